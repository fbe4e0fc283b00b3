"""Where every call stands in the hand-back, held in memory and kept up to date from the log."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.clock import Instant
from cadfallback.continuity.outages import Outage
from cadfallback.continuity.retention.erasing import Erased
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.changes import CALL
from cadfallback.dispatch.corrections import ENTERED_IN_ERROR
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.handover import Handover, handover_of, substance
from cadfallback.log.changes import TRUST_CHANGES
from cadfallback.log.history import History
from cadfallback.progress import Progress, unwatched

_MOST_EVENTS_FOLLOWED: Final = 2000


class State(StrEnum):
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
        return self in (State.WAITING, State.CHANGED, State.DOUBTED)


class Entry(NamedTuple):
    call_id: str
    number: str
    received_at: Instant
    is_open: bool
    summary: str
    state: State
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


def entry_of(desk: Desk, call: Call, handover: Handover | None) -> Entry:
    entry = Entry(
        call.id, call.number, call.received_at, call.is_open, call.card.summary, State.WAITING
    )._replace(activation=call.activation, untimed=call.untimed)
    if handover is not None:
        is_changed = handover.heads != call.heads and _differs(call, as_handed(desk, handover))
        state = State.CHANGED if is_changed else State(handover.way)
        return entry._replace(
            state=State.DOUBTED if handover.doubt else state,
            cad_number=handover.cad_number,
            reason=handover.doubt or handover.reason,
            by=handover.by,
        )
    survivor = desk.find_call(call.merged_into) if call.merged_into else None
    # Owed all the same if the other was merged into this one apart, or will never be keyed.
    if survivor and survivor.merged_into != call.id and survivor.disposition != ENTERED_IN_ERROR:
        return entry._replace(state=State.NEEDLESS, reason=f"Merged into {survivor.number}")
    if call.disposition == ENTERED_IN_ERROR:
        return entry._replace(state=State.NEEDLESS, reason="Entered in error")
    if call.is_partners_alone:
        return entry._replace(state=State.NEEDLESS, reason=f"Taken for {call.card.partner}")
    return entry


def history_as_handed(desk: Desk, handover: Handover) -> History:
    history = desk.call_history(handover.key)
    heads = [head for head in map(history.find, handover.heads) if head is not None]
    return History(e for e in history.events if any(history.knew(head, e) for head in heads))


def as_handed(desk: Desk, handover: Handover) -> Call | None:
    """The call as CAD got it."""
    return call_from(history_as_handed(desk, handover))


def _differs(call: Call, handed: Call | None) -> bool:
    return handed is None or substance(call) != substance(handed)


class Ledger:
    """It keeps no desk, so it can be read on one thread and then followed on another."""

    def __init__(self, desk: Desk, progress: Progress = unwatched) -> None:
        journal = desk.log.journal
        self.entries: dict[str, Entry] = {}
        self.partners_calls: set[str] = set()
        """The ids of those that are, or have been, another center's."""
        self._survivors: dict[str, str] = {}
        with journal.store.reading():
            self._arrival, total = journal.last_arrival, desk.calls.count(desk.drill)
            handovers = {one.key: one for one in desk.agency.records.all(Handover, desk.drill)}
            for done, call in enumerate(desk.calls.every(desk.drill)):
                progress(done, total)
                self._enter(desk, call, handovers.get(call.id))

    def follow(self, desk: Desk) -> bool:
        """False if too much has happened, and another must be read."""
        journal = desk.log.journal
        with journal.store.reading():
            arrival = journal.last_arrival
            if not 0 <= arrival - self._arrival <= _MOST_EVENTS_FOLLOWED:
                return False
            events = journal.latest(arrival - self._arrival, self._arrival)
            if any(isinstance(e.change, TRUST_CHANGES) or Erased.topic in e.about for e in events):
                return False
            ours = (event.about for event in events if event.drill == desk.drill)
            ids = {
                about[topic] for about in ours for topic in (CALL, Handover.topic) if topic in about
            }
            duplicates = {one for one, survivor in self._survivors.items() if survivor in ids}
            for call_id in ids | duplicates | desk.calls.namesakes(desk.drill, ids):
                if call := desk.find_call(call_id):
                    self._enter(desk, call, handover_of(desk, call_id))
        self._arrival = arrival
        return True

    def of(self, outage: Outage | None) -> list[Entry]:
        """In order of receipt. With no outage, those of all."""
        every = self.entries.values()
        found = (e for e in every if outage is None or outage.holds(e.received_at, e.activation))
        return sorted(found, key=lambda entry: (entry.received_at, entry.number))

    def queue(self) -> list[Entry]:
        """What CAD still lacks: open calls first, and each kind in order of receipt."""
        owed = (entry for entry in self.entries.values() if entry.state.is_owed)
        return sorted(owed, key=lambda entry: (not entry.is_open, entry.received_at, entry.number))

    def _enter(self, desk: Desk, call: Call, handover: Handover | None) -> None:
        if not call.card.routine:
            self.entries[call.id] = entry_of(desk, call, handover)
        if call.card.partner:
            self.partners_calls.add(call.id)
        if call.merged_into:
            self._survivors[call.id] = call.merged_into


def standing_of(outage: Outage, entries: Sequence[Entry]) -> str:
    """A closed outage is `reopened` while a call is owed, and by a late one until it is closed."""
    if outage.closing is None:
        return "running" if outage.ended_at is None else "ended"
    has_more = len(entries) > outage.closing.closed_calls
    return "reopened" if has_more or any(entry.state.is_owed for entry in entries) else "closed"


def tally_text(entries: Iterable[Entry]) -> str:
    """`3 waiting, 40 entered, 1 waived`."""
    counts = Counter(entry.state for entry in entries)
    return ", ".join(f"{counts[state]:,} {state}" for state in State if counts[state]) or "no calls"
