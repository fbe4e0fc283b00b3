"""The supervisor's running log, and printing a shift's report."""

from collections.abc import Sequence
from typing import Final

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.side_desks import shift_log
from cadfallback.side_desks.records import LOG_KINDS, LogEntry
from cadfallback.side_desks.shift_log import ShiftPeriod
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryFields, EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, choice_of, row

SHIFT_REPORT: Final = "Shift report"

_HEADINGS: Final = ("No.", "Time", "Kind", "Ticket", "By", "Entry")
_EMPTY: Final = "Nothing is logged for this shift.\nAdd equipment faults, alarms and actions below."
_WIRELESS: Final = "Wireless call, no location"


class ReportSection(TableSection[LogEntry]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, SHIFT_REPORT, _HEADINGS, _EMPTY)
        self.lead.say(
            "On paper it also has the roster, time out of service, holds and officer emergencies."
        )
        self._periods: list[ShiftPeriod] = []
        self.shifts = choice_of("Shift", {})
        self.shifts.setMinimumContentsLength(34)
        self.shifts.activated.connect(self.refresh)
        kind = choice_of("Kind of entry", {k: t for k, t in LOG_KINDS.items() if k != "wireless"})
        fields: EntryFields = {"Kind": kind, "What happened": 4, "Repair ticket": 1}
        self.form = EntryForm(console, "Add", fields, shift_log.add_entry)
        self.wireless = EntryForm(
            console, "Log the call", {_WIRELESS: 1, "Remark": 2}, _log_wireless
        )
        self.wireless.edit(_WIRELESS).setPlaceholderText("Its phone number")
        ticket = row(self._row_button("Add a repair ticket…", self._ask_for_ticket), None)
        self._lay_out(
            ticket, self.form, self.wireless, beside=[self.shifts, button("Print…", self.print)]
        )

    def read(self) -> dict[str, LogEntry]:
        """Lists the chosen shift's entries.

        The first choice is the present shift, where entries go.
        """
        self._periods = shift_log.periods_of(self._context)
        names = [period.name(self._agency.zone) for period in self._periods]
        keys = ["", *(p.starts[0].key if p.starts else "before" for p in self._periods[1:])]
        self.shifts.offer(dict(zip(keys, names, strict=True)))
        return {entry.key: entry for entry in reversed(self._period.entries)}

    def texts(self, item: LogEntry) -> Sequence[str]:
        return item.number, self._time(item.at), item.kind_text, item.ticket, item.by, item.summary

    def in_full(self, item: LogEntry) -> str:
        return item.summary

    def print(self) -> None:
        from ui.shared import printouts

        printout = printouts.deferred_shift_report(self._session, self._context.drill, self._period)
        self._open_preview(printout)

    @property
    def _period(self) -> ShiftPeriod:
        return self._periods[self.shifts.currentIndex()]

    def _ask_for_ticket(self, entry: LogEntry) -> None:
        self._console.ask(
            f"Repair ticket for {entry.number}",
            "Record",
            lambda context, ticket: shift_log.add_ticket(context, entry.key, ticket),
            entry.ticket,
        )


def _log_wireless(context: Context, phone: str, remark: str) -> Outcome:
    return shift_log.add_entry(context, "wireless", remark, phone=phone)
