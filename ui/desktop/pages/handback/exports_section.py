"""Choosing calls and a format, exporting them, and the exports made so far."""

from functools import partial
from pathlib import Path
from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from cadfallback.agency.profiles import Profile
from cadfallback.errors import Problem
from cadfallback.progress import Canceled
from cadfallback.wording import counted
from sync.cad.exports.selection import ExportSelection, agencies_of, typed_selection
from sync.cad.exports.sent import past_exports
from sync.cad.exports.transaction import FORMATS, ExportRequest, selection_for
from ui.desktop.console.export_job import ask_where, start_export
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    button,
    choice_of,
    column,
    fill,
    line_edit,
    named,
    row,
    rule,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme
from ui.shared.exporting import PAST_HEADINGS, past_texts

_AFTER_TYPING_MS: Final = 250
_LEAD: Final = (
    "Files for a CAD or a records system that can import. They are not encrypted. "
    "A call counts as sent, at every position, until it changes."
)


class ExportsSection(Section):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console, "Exports", _LEAD)
        self._hand_back = hand_back
        what = self._outage_word
        self.scope = choice_of("Calls of", {"one": f"The {what} above", "": f"Every {what}"})
        self.start = line_edit("Received from", "Any time")
        self.end = line_edit("Received up to", "Any time")
        self.agency, self.profile = choice_of("Agency", {}), choice_of("Profile", {})
        self.not_sent = CheckBox("Only those not yet sent")
        self.format = choice_of("Format", {n: kind.description for n, kind in FORMATS.items()})
        self.is_copy = CheckBox("A copy: do not count as sent")
        self.go, self.count = button("Export…", self._ask_where, "primary"), Paragraph("strong")
        self.past = Grid("Past exports", "Nothing has been exported yet.")
        self._counting = JobBar(self._console)
        self._wanted: ExportSelection | None = None
        """The calls to count, or None while nothing needs counting."""
        self._is_stale = False
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_TYPING_MS)
        self._lay_out()
        self._timer.timeout.connect(self._recount)
        self._counting.idle.connect(self._count_again_if_stale)
        for choice in (self.scope, self.agency, self.format):
            choice.activated.connect(self._recount)
        for edit in (self.start, self.end):
            edit.textChanged.connect(lambda: self._timer.start())
        self.not_sent.clicked.connect(self._recount)
        self.format.activated.connect(self._offer_profiles)
        self._refresh_on(hand_back.changed)
        self._console.live.stopped.connect(self._timer.stop)

    def _lay_out(self) -> None:
        self._counting.setParent(self)
        self._counting.hide()
        rows = (
            _form_row(self.scope, self.start, self.end, self.agency, last=self.not_sent),
            _form_row(self.format, self.profile, last=self.is_copy),
        )
        page = column(
            *(self._heading(), self.lead, *rows),
            *(row(self.go, self.count, spacing=12, grow=[self.count]), self.job, rule()),
            *(Label("PAST EXPORTS", "caption"), self.past),
            spacing=8,
            grow=[self.past],
        )
        fill(self, page)

    def hideEvent(self, event: QHideEvent) -> None:
        self._wanted = None

    def _load(self) -> None:
        context = self._context
        self.agency.offer({"": "Every agency"} | agencies_of(context))
        rows = [past_texts(one, self._console.live.zone) for one in past_exports(context)]
        if rows != list(self.past.rows) or not rows:
            self.past.show_again(PAST_HEADINGS, rows, [])
        self._offer_profiles()
        self._recount()

    def _offer_profiles(self) -> None:
        options = {"": "This format takes none"}
        if FORMATS[self.format.currentData()].takes_profile:
            saved = {one.key: one.name for one in self._agency.records.all(Profile)}
            options = {"": "None: all our columns and codes"} | saved
        self.profile.offer(options)

    def _selection(self) -> ExportSelection | None:
        """Reads the choices. If they cannot be read, it says why and gives None."""
        outage = self._hand_back.outage if self.scope.currentData() else None
        typed = self.start.text(), self.end.text(), self.agency.currentData()
        try:
            selection = typed_selection(self._context, outage, *typed, self.not_sent.isChecked())
            return selection_for(self.format.currentData(), selection)
        except Problem as problem:
            self.count.say(str(problem), "warning")
            return None

    def _recount(self) -> None:
        before, self._wanted = self._wanted, self._selection() if self.isVisible() else None
        self._is_stale = self._counting.busy
        if self._wanted not in (None, before):
            self.count.say("Counting…", "quiet")
        if self._wanted is not None and not self._counting.busy:
            work = partial(self._count, self._wanted)
            self._counting.start("Counting calls…", work, partial(self._say_count, self._wanted))

    def _count_again_if_stale(self) -> None:
        if self._is_stale:
            self._recount()

    def _count(self, selection: ExportSelection, worker: Worker) -> int:
        def while_wanted(done: int, total: int) -> None:
            if selection != self._wanted:
                raise Canceled
            worker.progress(done, total)

        return selection.counted(worker.context, while_wanted)

    def _say_count(self, selection: ExportSelection, count: int) -> None:
        if selection == self._wanted:
            calls = counted(count, "drill call" if self._context.drill else "call")
            words = selection.words(self._context)
            self.count.say(
                f"{calls}: {words}" if count else f"{calls}, so there is nothing to export."
            )
            self.go.setEnabled(bool(count))

    def _ask_where(self) -> None:
        if (selection := self._selection()) is None:
            return
        name, is_copy = self.format.currentData(), self.is_copy.isChecked()
        profile = self.profile.currentData()

        def export(path: Path, replace: bool) -> None:
            order = ExportRequest(name, path, selection, profile, is_copy, replace)
            start_export(self._console, self.job, order)

        ask_where(self._console, self.job, name, export)


def _form_row(*parts: QWidget, last: CheckBox) -> QHBoxLayout:
    last.setFixedWidth(theme().px(224))
    fields = [named(part) for part in parts]
    return row(*fields, column(None, last), grow=fields)
