"""Every call's state in the hand-back, held in memory and kept up to date from the log."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from operator import attrgetter
from typing import Final, NamedTuple

from cadfallback.clock import Instant
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import CALL
from cadfallback.handback.handover import content_for_cad, handover_of
from cadfallback.handback.records import Handover
from cadfallback.log.changes import TRUST_CHANGES
from cadfallback.log.history import History
from cadfallback.outages.outage import Outage
from cadfallback.progress import Progress, no_progress
from cadfallback.retention.records import ErasureDone

_MOST_EVENTS_FOLLOWED: Final = 2000


class HandbackState(StrEnum):
    WAITING = "waiting"
    CHANGED = "changed"
    """CAD has it, but not as it is now."""
    DOUBTED = "doubted"
    """It was recorded as entered, but CAD's own export does not bear that out."""
    ENTERED = "entered"
    MATCHED = "matched"
    WAIVED = "waived"
    NEEDLESS = "needless"
    """It was merged into another call, entered in error, or only taken for a partner."""

    @property
    def is_owed(self) -> bool:
        return self in (HandbackState.WAITING, HandbackState.CHANGED, HandbackState.DOUBTED)


class LedgerEntry(NamedTuple):
    call_id: str
    number: str
    received_at: Instant
    is_open: bool
    summary: str
    state: HandbackState
    cad_number: str = ""
    reason: str = ""
    """Why it was waived, or is needless or doubted."""
    by: str = ""
    activation: str = ""
    untimed: bool = False

    @property
    def known_received_at(self) -> Instant | None:
        return None if self.untimed else self.received_at

    @property
    def state_text(self) -> str:
        return f"{self.state}, open" if self.is_open else self.state


def entry_of(context: Context, call: Call, handover: Handover | None) -> LedgerEntry:
    entry = LedgerEntry(
        call.id,
        call.number,
        call.received_at,
        call.is_open,
        call.card.summary,
        HandbackState.WAITING,
    )._replace(activation=call.activation, untimed=call.untimed)
    if handover is not None:
        is_changed = handover.heads != call.heads and _differs(call, as_handed(context, handover))
        state = HandbackState.CHANGED if is_changed else HandbackState(handover.way)
        return entry._replace(
            state=HandbackState.DOUBTED if handover.doubt else state,
            cad_number=handover.cad_number,
            reason=handover.doubt or handover.reason,
            by=handover.by,
        )
    survivor = context.find_call(call.merged_into) if call.merged_into else None
    # It is still owed if the other was concurrently merged into this one, or will never be keyed.
    if survivor and survivor.merged_into != call.id and survivor.disposition != ENTERED_IN_ERROR:
        return entry._replace(state=HandbackState.NEEDLESS, reason=f"Merged into {survivor.number}")
    if call.disposition == ENTERED_IN_ERROR:
        return entry._replace(state=HandbackState.NEEDLESS, reason="Entered in error")
    if call.is_partners_alone:
        return entry._replace(state=HandbackState.NEEDLESS, reason=f"Taken for {call.card.partner}")
    return entry


def history_as_handed(context: Context, handover: Handover) -> History:
    history = context.call_history(handover.key)
    heads = [head for head in map(history.find, handover.heads) if head is not None]
    return History(e for e in history.events if any(history.knew(head, e) for head in heads))


def as_handed(context: Context, handover: Handover) -> Call | None:
    """Returns the call as CAD got it."""
    return call_from(history_as_handed(context, handover))


def _differs(call: Call, handed: Call | None) -> bool:
    return handed is None or content_for_cad(call) != content_for_cad(handed)


class Ledger:
    """The hand-back state of every call, or `only` of one outage's.

    It keeps no context, so it can be read on one thread and then followed on another.
    """

    def __init__(
        self, context: Context, progress: Progress = no_progress, only: Outage | None = None
    ) -> None:
        journal = context.journal
        self.entries: dict[str, LedgerEntry] = {}
        self.partners_calls: set[str] = set()
        """The ids of the calls that are, or have been, another center's."""
        self._survivors: dict[str, str] = {}
        # The window lists these after each command, and a year has too many calls to go through.
        self._owed: dict[str, LedgerEntry] = {}
        self._last_listed: tuple[Outage | None, dict[str, LedgerEntry]] | None = None
        with journal.reading():
            self._arrival, total = journal.last_arrival, context.calls.count(context.drill)
            handovers = {
                one.key: one for one in context.agency.records.all(Handover, context.drill)
            }
            calls = only.calls(context) if only else context.calls.every(context.drill)
            for done, call in enumerate(calls):
                progress(done, total)
                self._enter(context, call, handovers.get(call.id))

    def follow(self, context: Context) -> bool:
        """Catches up with the log.

        Returns False if so much has happened that another must be read.
        """
        journal = context.journal
        with journal.reading():
            arrival = journal.last_arrival
            if not 0 <= arrival - self._arrival <= _MOST_EVENTS_FOLLOWED:
                return False
            events = journal.latest(arrival - self._arrival, self._arrival)
            if any(
                isinstance(e.change, TRUST_CHANGES) or ErasureDone.topic in e.about for e in events
            ):
                return False
            ours = (event.about for event in events if event.drill == context.drill)
            ids = {
                about[topic] for about in ours for topic in (CALL, Handover.topic) if topic in about
            }
            duplicates = {one for one, survivor in self._survivors.items() if survivor in ids}
            for call_id in ids | duplicates | context.calls.namesakes(context.drill, ids):
                if call := context.find_call(call_id):
                    self._enter(context, call, handover_of(context, call_id))
        self._arrival = arrival
        return True

    def of(self, outage: Outage | None) -> list[LedgerEntry]:
        """Returns an outage's entries in order of receipt, or with no outage all entries."""
        if self._last_listed is None or self._last_listed[0] != outage:
            found = {key: entry for key, entry in self.entries.items() if _is_of(outage, entry)}
            self._last_listed = outage, found
        found = self._last_listed[1]
        return sorted(found.values(), key=attrgetter("received_at", "number"))

    def queue(self) -> list[LedgerEntry]:
        """Returns what CAD still lacks: open calls first, and each kind in order of receipt."""
        owed = self._owed.values()
        return sorted(owed, key=lambda entry: (not entry.is_open, entry.received_at, entry.number))

    def _enter(self, context: Context, call: Call, handover: Handover | None) -> None:
        if not call.card.routine:
            self.entries[call.id] = entry = entry_of(context, call, handover)
            _keep_if(entry.state.is_owed, entry, self._owed)
            if self._last_listed is not None:
                outage, found = self._last_listed
                _keep_if(_is_of(outage, entry), entry, found)
        if call.card.partner:
            self.partners_calls.add(call.id)
        if call.merged_into:
            self._survivors[call.id] = call.merged_into


def _is_of(outage: Outage | None, entry: LedgerEntry) -> bool:
    return outage is None or outage.holds(entry.received_at, entry.activation)


def _keep_if(is_kept: bool, entry: LedgerEntry, among: dict[str, LedgerEntry]) -> None:
    if is_kept:
        among[entry.call_id] = entry
    else:
        among.pop(entry.call_id, None)


def outage_status(outage: Outage, entries: Sequence[LedgerEntry]) -> str:
    """Returns `running`, `ended`, `closed` or `reopened`.

    A closed outage is reopened while a call is owed, and by a late call until it is closed again.
    """
    if outage.closing is None:
        return "running" if outage.ended_at is None else "ended"
    has_more = len(entries) > outage.closing.closed_calls
    return "reopened" if has_more or any(entry.state.is_owed for entry in entries) else "closed"


def counts_text(entries: Iterable[LedgerEntry]) -> str:
    """Counts the entries by state: `3 waiting, 40 entered, 1 waived`."""
    counts = Counter(entry.state for entry in entries)
    return (
        ", ".join(f"{counts[state]:,} {state}" for state in HandbackState if counts[state])
        or "no calls"
    )
