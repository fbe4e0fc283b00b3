"""Keying a unit log in, a line at a time."""

from itertools import pairwise
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.clock import Instant, local
from cadfallback.errors import Problem
from cadfallback.paper.times import dated_time
from cadfallback.paper.unit_log import CODE_WORDS, key_line
from ui.desktop.console.console import Console
from ui.desktop.pages.handback.paper.paper_fields import narrow_edit
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import button, captioned, column, fill, line_edit, row
from ui.desktop.widgets.grid import Grid

_WIDTHS: Final = {"Sheet": 112, "Date": 96, "Time": 66, "Unit": 90, "Status": 66, "Card": 130}
_EMPTY: Final = (
    "Start with the number printed on the sheet.\nEach line that you key is listed here."
)
_LEAD: Final = (
    "Each line is history, and changes no unit's status now. Key the cards first: a line about a "
    "call fills in a time that its card lacks.\nStatus: "
    + ", ".join(f"{code} {words}" for code, words in CODE_WORDS.items())
)


class LogKeying(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, lead=_LEAD)
        self._last_at: Instant | None = None
        self.edits = {name: narrow_edit(name, "", width) for name, width in _WIDTHS.items()}
        self.edits["Remark"] = line_edit("Remark")
        self.edits["Date"].setPlaceholderText("mm/dd")
        self.edits["Time"].setPlaceholderText("hhmm")
        self.keyed = Grid("Lines keyed", _EMPTY)
        *fields, remark = (captioned(name, edit) for name, edit in self.edits.items())
        go = column(None, button("Key the line", self.send, "primary"))
        form = fill(QWidget(), row(*fields, remark, go, grow=[remark]))
        page = column(self.lead, form, self.keyed, spacing=10, grow=[self.keyed])
        fill(self, page)
        for edit, following in pairwise(self.edits.values()):
            edit.returnPressed.connect(following.setFocus)
        self.edits["Remark"].returnPressed.connect(self.send)
        self.setFocusProxy(self.edits["Sheet"])

    def send(self) -> None:
        console = self._console
        sheet, date, time, *line = (edit.text() for edit in self.edits.values())
        try:
            at = dated_time(date, time, console.live.zone, console.context.now(), self._last_at)
            outcome = console.carry_out(lambda context: key_line(context, sheet, at, *line))
        except Problem as problem:
            console.prompts.complain(problem)
            return
        self._last_at, moment = at, local(at, console.live.zone)
        keyed = f"{moment:%a %m/%d/%Y %H:%M}", f"{outcome.text}. {outcome.warning}"
        self.keyed.show_texts(("When", "Keyed here"), [keyed, *self.keyed.rows])
        for edit in list(self.edits.values())[1:]:
            edit.clear()
        self.edits["Date"].setPlaceholderText(f"{moment:%m/%d}")
        self.edits["Time"].setFocus()
