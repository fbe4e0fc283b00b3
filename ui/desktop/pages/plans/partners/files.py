"""Sending a partner its records, and taking in those that a partner has kept for us."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final, cast

from PySide6.QtWidgets import QLayout

from cadfallback.agency.editing import ImportCount
from cadfallback.outages.outage import outages_of
from cadfallback.partners import receiving
from cadfallback.partners.conflicts import duplicates_text
from cadfallback.partners.records import DISCLOSURE, PartnerNotice
from sync.cad.exports.selection import ExportSelection
from sync.cad.exports.transaction import ExportRequest
from sync.cad.partner_files import PartnerFile, read_partner_file
from ui.desktop.console.console import Console
from ui.desktop.console.export_job import ask_where, start_export
from ui.desktop.console.jobs import JobBar, T, Worker
from ui.desktop.widgets.controls import button
from ui.desktop.widgets.file_dialogs import choose_file, choose_folder
from ui.desktop.widgets.menus import Menu

_FORMATS: Final = {"pdf": "PDF cards, to read…", "csv": "CSV, to import…", "eido": "NENA EIDO…"}
_MOST_IN_A_MENU: Final = 12


class PartnerFiles(JobBar):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._context, self._found = console.context, PartnerFile([], [])
        self.confirm = button("Import them as our own", self._import, "primary")
        cast(QLayout, self.layout()).addWidget(self.confirm)
        self.confirm.hide()

    def offer_exports(self, menu: Menu, partner: str) -> None:
        outages = outages_of(self._context.agency, self._context.drill)
        if outages:
            what = "drill" if self._context.drill else "outage"
            menu.remark(f"Of the {what} of {outages[-1].span_text(self._console.live.zone)}")
            self._offer_formats(menu, ExportSelection(outages[-1], partner=partner))
            menu.addSeparator()
        self._offer_formats(
            menu.branch("Not yet sent"), ExportSelection(not_sent=True, partner=partner)
        )
        self._offer_formats(menu.branch("All its calls"), ExportSelection(partner=partner))
        self._offer_notices(menu, partner)

    def offer_imports(self, menu: Menu) -> None:
        menu.remark("That a partner took for us")
        table = partial(choose_file, self, "Calls", ".csv .json", self._read)
        menu.item("A CSV file, or one EIDO…", table)
        menu.item("A folder of EIDOs…", partial(choose_folder, self, self._read))

    def _offer_formats(self, menu: Menu, selection: ExportSelection) -> None:
        def ask(name: str) -> None:
            def write(path: Path, replace: bool) -> None:
                start_export(
                    self._console, self, ExportRequest(name, path, selection, replace=replace)
                )

            ask_where(self._console, self, name, write, selection.partner)

        for name, text in _FORMATS.items():
            menu.item(text, partial(ask, name))

    def _offer_notices(self, menu: Menu, partner: str) -> None:
        context = self._context
        notices = sorted(context.rulebook().recorded(PartnerNotice), key=lambda one: -one.at)
        its = [one for one in notices if (one.partner, one.kind) == (partner, DISCLOSURE)]
        for notice in its[:_MOST_IN_A_MENU]:
            if call := context.calls.get(context.drill, notice.call):
                menu.item(
                    f"Print the disclosure notice of {call.number}…", partial(self._print, notice)
                )

    def _print(self, notice: PartnerNotice) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        PrintWindow(self._console, printouts.disclosure_notice(self._context, notice), self).show()

    def _read(self, path: Path) -> None:

        def work(worker: Worker) -> PartnerFile:
            found = read_partner_file(path, worker.progress)
            receiving.check_receivable(worker.context, found.calls)
            return found

        self.start(f"Reading {path.name}…", work, self._offer_to_import)

    def _offer_to_import(self, found: PartnerFile) -> None:
        """Offers a button and asks no question, since the operator may be typing elsewhere."""
        self._found = found
        said = f"The file has {receiving.contents_text(found.calls)}.", *found.warnings
        self.message.say(" ".join(said), "warning" if found.warnings else "")
        self.confirm.show()

    def _import(self) -> None:
        calls = self._found.calls

        def work(worker: Worker) -> ImportCount:
            return receiving.receive_calls(worker.context, calls, worker.progress)

        def then(count: ImportCount) -> None:
            self._console.live.refresh()
            doubles = duplicates_text(self._context)
            receipt = f"✓ Imported {receiving.contents_text(calls)}: {count}. {doubles}"
            self.message.say(receipt.strip(), "warning" if doubles else "good")

        self.start("Importing…", work, then)

    def start(self, label: str, work: Callable[[Worker], T], then: Callable[[T], object]) -> None:
        self.confirm.hide()
        super().start(label, work, then)
