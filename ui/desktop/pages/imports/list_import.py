"""Importing one of the agency's lists from a file."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtCore import Signal

from cadfallback.agency.editing import ImportCount
from cadfallback.agency.list_files import ListFile
from cadfallback.errors import Refused
from cadfallback.list_import import LIST_KINDS, read_entries, save_entries
from cadfallback.wording import counted, shortened
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.table_file import Interpret, TableFile, TableReading
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Item, button, column, fill

_LONGEST_PROMPT: Final = 300


class ListImport(Section):
    finished = Signal(str)
    """Carries the receipt, which is blank if the import was canceled."""

    def __init__(self, console: Console, kind: str, title: str, *extra: Item) -> None:
        super().__init__(console)
        self._kind = kind
        self._kind_of_contact = ""
        self.file = TableFile(console, LIST_KINDS[kind], self._interpreter)
        self.go = button("Import", self._ask_or_import, "primary")
        back = button("Back", lambda: self.finished.emit(""))
        page = self.file.under_heading(f"Import {title.lower()}", self.go, back)
        fill(self, column(page, *extra, grow=[page]))
        self.setFocusProxy(self.file)

    def take_contacts_as(self, kind: str) -> None:
        """Sets the kind of the contacts that the file gives none. A blank has it worked out."""
        self._kind_of_contact = kind
        self.file.read_again()

    def _interpreter(self) -> Interpret[ListFile]:
        kind, of_contact = self._kind, self._kind_of_contact

        def interpret(r: TableReading, worker: Worker) -> tuple[ListFile, Sequence[str]]:
            found = read_entries(
                worker.context,
                kind,
                r.table,
                r.columns,
                r.priorities,
                of_contact,
                progress=worker.progress,
            )
            count = counted(len(found.entries), "entry", "entries")
            summary = f"{count}. Nothing changes until you choose Import."
            return found, [*(f"▲ {doubt}" for doubt in found.doubts), summary, *found.notes]

        return interpret

    def _ask_or_import(self) -> None:
        if (found := self.file.result) is None:
            return
        if not found.doubts:
            self._import(found)
            return

        def insist() -> None:
            if self.file.result is not found or not self.isVisible():
                raise Refused(
                    "stale-question", "That question was about an earlier reading. Cancel it."
                )
            self._import(found)

        prompt = f"{shortened(found.doubts[0], _LONGEST_PROMPT)} Is the file read rightly?"
        self._console.prompts.confirm(prompt, "Import anyway", insist)

    def _import(self, found: ListFile) -> None:
        """Imports the entries. Any doubts about them have been answered by now."""

        def work(worker: Worker) -> ImportCount:
            return save_entries(
                worker.context, self._kind, found, worker.progress, insist=bool(found.doubts)
            )

        self.file.job.start(
            "Importing…", work, lambda count: self.finished.emit(f"✓ Imported: {count}.")
        )
