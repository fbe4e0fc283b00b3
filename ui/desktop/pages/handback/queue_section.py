"""The catch-up queue: what is left, who is keying what, and what has been done."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from cadfallback.clock import minute_text
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.handback import handover
from cadfallback.handback.handover import cad_key
from cadfallback.wording import counted
from sync.cad.handback.catch_up import CALLS_IN_A_COMMAND, claims_on, for_each_call
from sync.cad.handback.ledger import LedgerEntry, counts_text
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.handback.keying_window import KeyingWindow
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import DropDown, button, column, fill, line_edit, row
from ui.desktop.widgets.grid import Grid

_HEADINGS: Final = ("Call", "Received", "State", "CAD number", "What and where", "Remark")
_VIEWS: Final = ("What CAD still lacks", "Every call of this outage")
_DONE: Final = (
    "No call waits to be keyed into CAD.\nOnce an outage is over, go on to Close the outage."
)
_NO_CALLS: Final = "There are no calls to show."
_NO_MATCH: Final = "No call here has those words."
_MOST_SHOWN: Final = 2000
# Claims are on the calls at the head of the queue.
_MOST_CLAIMED: Final = 60


class QueueSection(Section):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console, "Catch-up queue")
        self._hand_back = hand_back
        self._entries: list[LedgerEntry] = []
        self.keying: KeyingWindow | None = None

        self.view, self.query = (
            DropDown("Calls to show"),
            line_edit("Find", "Find a number or a place"),
        )
        self.view.addItems(_VIEWS)
        self.view.setMinimumContentsLength(22)
        self.grid = Grid("Catch-up queue")
        self.start = button("Start keying", self.start_keying, "primary")
        self._for_one = (
            button("Key this one", lambda: self.start_keying(self._chosen[0].call_id)),
            button("Its CAD number is…", self._ask_for_number),
        )
        self._waive = button("Waive…", self._ask_to_waive)
        self._requeue = button("Return to the queue", self._return_to_queue)
        order = button("Keying order…", lambda: hand_back.section_requested.emit("Profiles"))
        page = column(
            *(self._heading(order, self.start), self.lead),
            *(row(self.view, self.query, grow=[self.query]), self.grid),
            row(*self._for_one, self._waive, self._requeue, None),
            self.job,
            grow=[self.grid],
        )
        fill(self, page)
        self._refresh_on(self.view.activated, self.query.textChanged, hand_back.changed)
        self.grid.selectionModel().selectionChanged.connect(self._enable)

    def start_keying(self, call_id: str = "") -> None:
        if self.keying is None:
            self.keying = KeyingWindow(self._hand_back, self)
        self.keying.begin(call_id)

    @property
    def _chosen(self) -> list[LedgerEntry]:
        return [self._entries[place] for place in self.grid.chosen_rows]

    def _load(self) -> None:
        ledger, words = self._hand_back.ledger, self.query.text().casefold().split()
        queue = ledger.queue() if ledger else []
        listed = ledger.of(self._hand_back.outage) if ledger and self.view.currentIndex() else queue
        if words:
            listed = [entry for entry in listed if all(w in _text(entry) for w in words)]
        chosen, self._entries = {entry.call_id for entry in self._chosen}, listed[:_MOST_SHOWN]
        rows = [self._row(place, entry) for place, entry in enumerate(self._entries)]
        if rows != self.grid.rows or not rows:
            again = (n for n, entry in enumerate(self._entries) if entry.call_id in chosen)
            self.grid.show_again(_HEADINGS, rows, again)
        self.grid.empty = _NO_MATCH if words else _NO_CALLS if self.view.currentIndex() else _DONE
        cut = f" The first {_MOST_SHOWN:,} are listed." if listed[_MOST_SHOWN:] else ""
        self.lead.say(f"{_lead(queue)}{cut}" if ledger else "")
        self.start.setEnabled(bool(queue))
        self._enable()

    def _row(self, place: int, entry: LedgerEntry) -> Sequence[str]:
        may_be_claimed = entry.state.is_owed and place < _MOST_CLAIMED
        claims = claims_on(self._context, entry.call_id) if may_be_claimed else []
        done = " · ".join(filter(None, (entry.reason, entry.by and f"by {entry.by}")))
        remark = f"{claims[0].holder} is keying it" if claims else done
        received = minute_text(entry.known_received_at, self._console.live.zone)
        return entry.number, received, entry.state_text, entry.cad_number, entry.summary, remark

    def _enable(self) -> None:
        chosen = self._chosen
        for made in self._for_one:
            made.setEnabled(len(chosen) == 1)
        self._waive.setEnabled(bool(chosen))
        self._requeue.setEnabled(bool(chosen) and all(entry.by for entry in chosen))

    def _ask_for_number(self) -> None:
        entry = self._chosen[0]
        call = self._context.call(entry.call_id)
        shown = handover.handover_of(self._console.context, call.id)

        def record(context: Context, number: str) -> Outcome:
            if shown and shown.cad_number and cad_key(shown.cad_number) != cad_key(number):
                return handover.correct_cad_number(context, call, number, shown)
            return handover.record_in_cad(context, call, number, shown=shown)

        self._console.ask(f"CAD's number for {call.number}", "Record", record, entry.cad_number)

    def _ask_to_waive(self) -> None:
        chosen = self._chosen
        what = chosen[0].number if len(chosen) == 1 else counted(len(chosen), "call")

        def waive_all(context: Context, reason: str) -> Outcome:
            def waive(context: Context, call_id: str) -> Outcome:
                return handover.waive(context, context.call(call_id), reason)

            return self._for_each(chosen, waive, context)

        self._console.ask(f"Why {what} will not be entered in CAD", "Waive", waive_all)

    def _return_to_queue(self) -> None:
        self._console.attempt(partial(self._for_each, self._chosen, handover.return_to_queue))

    def _for_each(
        self,
        entries: Sequence[LedgerEntry],
        operation: Callable[[Context, str], Outcome],
        context: Context,
    ) -> Outcome:
        """Runs the operation on a few calls at once, and on more as a job."""
        ids = [entry.call_id for entry in entries]
        if len(ids) <= CALLS_IN_A_COMMAND:
            return for_each_call(context, ids, operation)
        # A reason or a role that is refused is then told at the question, as it is for a few.
        with context.rehearsal():
            operation(context, ids[0])

        def work(worker: Worker) -> Outcome:
            return for_each_call(worker.context, ids, operation, worker.progress)

        self.grid.clearSelection()
        self.job.start("Saving…", work, lambda outcome: self._console.attempt(lambda _: outcome))
        return Outcome(f"Working through {len(ids):,} calls.", is_answer=True)


def _text(entry: LedgerEntry) -> str:
    return f"{entry.number} {entry.cad_number} {entry.summary} {entry.state}".casefold()


def _lead(queue: Sequence[LedgerEntry]) -> str:
    if not queue:
        return "✓ Nothing is left to enter."
    still_open = sum(entry.is_open for entry in queue)
    first = f" The {still_open:,} still open come first." if still_open else ""
    return f"Left, from all outages: {counts_text(queue)}.{first} Several people can key at once."
