"""The tests and reviews that have been done, and recording one."""

from collections.abc import Sequence
from typing import Final

from cadfallback.clock import date_text, local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.readiness.routines import (
    RECORDABLE,
    RoutineDone,
    record_done,
    routines_done,
    take_back,
)
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import choice_of

DONE: Final = "Tests and reviews"

_HEADINGS: Final = ("Day", "What", "Shift", "From", "Remark")
_EMPTY: Final = (
    "No test or review is on record.\n"
    "Finishing its checklist or its drill records one. Or enter the day of the last one below."
)


class DoneList(TableSection[RoutineDone]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, DONE, _HEADINGS, _EMPTY)
        self.lead.say("These are real, and count even when entered during a drill.")
        self._what = choice_of("What was done", RECORDABLE)
        self._what.setMinimumContentsLength(20)
        self.form = EntryForm(
            console, "Record", {"What": self._what, "Day": 2, "Shift": 2, "Remark": 4}, _record
        )
        self.form.edit("Day").setPlaceholderText("Blank for today")
        self.form.edit("Shift").setPlaceholderText("For a full load")
        self._lay_out(self.form, beside=[self._row_button("Take back…", self._ask_to_take_back)])
        self.setFocusProxy(self.form.edit("Day"))

    def begin(self, what: str) -> None:
        self._what.choose(what)
        self.setFocus()

    def read(self) -> dict[str, RoutineDone]:
        occasions = routines_done(self._context.on(drill=False))
        return {one.record or f"{one.what} {one.at}": one for one in occasions}

    def texts(self, item: RoutineDone) -> Sequence[str]:
        day = date_text(local(item.at, self._console.live.zone).date())
        return day, RECORDABLE.get(item.what, item.what), item.shift, item.source, item.remark

    def in_full(self, item: RoutineDone) -> str:
        return item.remark

    def _ask_to_take_back(self, item: RoutineDone) -> None:
        day, what, *_ = self.texts(item)
        prompt = f"Take back “{what}” of {day}?"
        self._console.ask(
            prompt, "Take back", lambda context, _: take_back(context.agency, item), None
        )


def _record(context: Context, what: str, day: str, shift: str, remark: str) -> Outcome:
    return record_done(context.agency, what, day, shift, remark)
