"""Every call, open or closed: finding one, and exporting them all."""

from functools import partial
from pathlib import Path
from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.calls.disclosure import calls_found
from cadfallback.errors import Refused
from cadfallback.log.completeness import records_warning
from sync.cad.exports.transaction import FORMATS, ExportRequest
from ui.desktop.actions.call_actions import pop_up_call_menu
from ui.desktop.console.console import Console
from ui.desktop.console.export_job import ask_where, start_export
from ui.desktop.console.jobs import JobBar
from ui.desktop.console.view_watch import ViewWatch
from ui.desktop.pages.dispatch.board.call_detail import CallDetail
from ui.desktop.pages.dispatch.board.call_list import FoundCalls
from ui.desktop.widgets.controls import Label, MessageLabel, column, fill, line_edit, panel, row
from ui.desktop.widgets.menus import Menu, menu_button

MOST_FOUND: Final = 200


class RecordsPage(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.query = line_edit("Search", "Number, address, phone, name, plate, unit or any words")
        self.found = FoundCalls(console.live, "Calls found", "")
        self.detail = CallDetail(console, "Select a call to read, correct, reopen or print it.")
        self.job = JobBar(console)
        self.call_watch, self.list_watch = (
            ViewWatch(console.live, self),
            ViewWatch(console.live, self),
        )
        self.warning = MessageLabel()
        self._count = Label("", "quiet")
        export = menu_button("Export all calls", self._build_export_menu)
        heading = row(Label("Search", "title"), self._count, None, export, spacing=10)
        left = panel(
            column(heading, self.query, self.warning, self.found, self.job, grow=[self.found])
        )
        right = panel(column(self.detail))
        fill(self, row(left, right, grow=[left] * 6 + [right] * 5))
        self.query.textChanged.connect(self._search)
        self.query.returnPressed.connect(self.found.take_focus)
        self.found.chosen.connect(self._show_detail)
        self.found.menu_requested.connect(partial(pop_up_call_menu, console, self))
        console.live.changed.connect(self._on_update)
        console.live.after_paint.follow(console.live.changed, self._search)

    def showEvent(self, event: QShowEvent) -> None:
        self._search()
        if self.detail.call is not None:
            self.detail.show_call(self.detail.call.id)
        self.call_watch.show_call(self.detail.call)

    def show_call(self, call_id: str) -> None:
        self.query.setText(self._console.context.call(call_id).number)
        self.found.mark(call_id, scroll=True)
        self._show_detail(call_id)

    def export(self, format_name: str, path: Path, replace: bool = False) -> None:
        start_export(self._console, self.job, ExportRequest(format_name, path, replace=replace))

    def _on_update(self, update: BoardUpdate) -> None:
        if self.isVisible():
            self.detail.show_update(update)

    def _show_detail(self, call_id: str) -> None:
        self.detail.show_call(call_id)
        self.call_watch.show_call(self.detail.call)

    def _search(self) -> None:
        if not self.isVisible():
            return
        context, text = self._console.context, self.query.text()
        self.warning.say(records_warning(context.agency.log), "warning")
        try:
            calls = calls_found(context, text, MOST_FOUND)
        except Refused as refusal:
            self.found.when_empty = str(refusal)
            self.found.show_calls([])
            return
        self.found.when_empty = (
            "No call has all of those words. Try fewer."
            if text.strip()
            else "No calls yet. F2 starts a card."
        )
        self.found.show_calls(calls)
        if not all(call.is_open for call in calls):
            self.list_watch.show_list("in Records", text)
        self._count.say(
            f"the newest {MOST_FOUND}" if len(calls) == MOST_FOUND else f"{len(calls)} found"
        )

    def _build_export_menu(self, menu: Menu) -> None:
        for name, kind in FORMATS.items():
            ask = partial(ask_where, self._console, self.job, name, partial(self.export, name))
            menu.item(f"{kind.description}…", ask)
