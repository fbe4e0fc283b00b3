"""The queue of telephone reports."""

from collections.abc import Sequence
from typing import Final

from cadfallback.dispatch.calls import lifecycle, marking
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark, TelephoneReport
from cadfallback.side_desks import telephone
from cadfallback.side_desks.report_numbers import own_shares
from cadfallback.typed_times import coming_time
from cadfallback.wording import shortened
from ui.desktop.actions.call_actions import CallActions
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import row

_Queued = tuple[Call, TelephoneReport]

TELEPHONE: Final = "Telephone reports"

_HEADINGS: Final = (
    "Call",
    "Call back",
    "Due by",
    "Type",
    "Caller",
    "Number",
    "Received",
    "Location",
)
_EMPTY: Final = (
    "No telephone report is waiting.\n"
    "To queue one, select its call on the board and choose More, Telephone report."
)
_NOTE_CHARACTERS: Final = 400


class TelephoneSection(TableSection[_Queued]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, TELEPHONE, _HEADINGS, _EMPTY)
        self.lead.say(
            "Each is due by the end of the shift. One that turns urgent returns to dispatch."
        )
        actions = {
            "Report taken…": self._ask_for_number,
            "Add a note…": lambda queued: CallActions(console, queued[0]).ask_for_note(),
            "I called…": self._ask_for_outcome,
            "Call at another time…": self._ask_for_time,
            "Return to dispatch": self._release,
        }
        self._lay_out(row(*map(self._row_button, actions, actions.values()), None))
        self._refresh_on(console.live.ticked)

    def read(self) -> dict[str, _Queued]:
        return {
            queued[0].id: queued
            for queued in telephone.queue_of(self._console.board.calls.values())
        }

    def texts(self, item: _Queued) -> Sequence[str]:
        (call, report), now = item, self._console.live.now
        card, has_come = call.card, report.call_back_at is not None and report.needs_calling(now)
        return (
            call.short_number,
            f"{self._time(report.call_back_at) or 'Called'}{' ▲ now' if has_come else ''}",
            f"{self._time(report.due_at)}{' ▲ overdue' if now >= report.due_at else ''}",
            *(card.type, card.caller_name, card.caller_phone),
            *(self._time(call.known_received_at), card.location),
        )

    def in_full(self, item: _Queued) -> str:
        notes = " ".join(" · ".join(n.text for n in item[0].notes if not n.struck).split())
        return shortened(notes, _NOTE_CHARACTERS)

    def _ask_for_number(self, queued: _Queued) -> None:
        call = queued[0]
        number = call.card.report_number or next(
            (h.next_number for h in own_shares(self._context)), ""
        )
        prompt = f"Report number for {call.short_number}{f', if not {number}' if number else ''}"
        self._console.ask(
            prompt,
            "Close the call",
            lambda context, typed: telephone.finish_report(context, call.id, typed),
        )

    def _ask_for_outcome(self, queued: _Queued) -> None:
        call = queued[0]
        self._console.ask(
            f"What came of calling about {call.short_number}",
            "Record",
            lambda context, text: marking.mark_call(context, call.id, Mark.CALLBACK, text),
        )

    def _ask_for_time(self, queued: _Queued) -> None:
        def move(context: Context, typed: str) -> Outcome:
            at = coming_time(typed, context.agency.zone, context.now())
            return telephone.queue_report(context, queued[0].id, at)

        self._console.ask(
            f"When to call about {queued[0].short_number}: 16:30, or +20", "Set", move
        )

    def _release(self, queued: _Queued) -> None:
        self._console.attempt(lambda context: lifecycle.reopen_call(context, queued[0].id))
