"""The timers that ran out, found by going through each call's events under today's rules."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import partial
from itertools import pairwise
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.after_action.timings import is_transcribed
from cadfallback.agency.entries import RosterUnit
from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.calls.holding import kind_text
from cadfallback.dispatch.calls.trips import step_of
from cadfallback.dispatch.calls.unfinished import is_unfinished
from cadfallback.dispatch.derived.assignment_state import is_timed, phase_of
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.model.assignment import (
    STEP_WORDS,
    ZONE_EXCEPTION_WORDS,
    Assignment,
    Step,
    ZoneException,
)
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import (
    CALL_STATE_CHANGES,
    CallOpened,
    CallQueued,
    UnitChecked,
    UnitCleared,
    UnitMoved,
    UnitSent,
)
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.slots import Responses
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event
from cadfallback.log.history import History, value_set
from cadfallback.side_desks.shift_report import TimeSpan
from cadfallback.wording import listed

URGENT_GRACE_MS: Final = MINUTE_MS
"""Every call waits a moment, so an urgent one that is due at once counts only after this."""


class Timer(StrEnum):
    """The timers that can run out. The values are the kinds of their alerts."""

    URGENT = "urgent-waiting"
    OVERDUE = "overdue"
    NO_ANSWER = "no-answer"
    CHECK = "status-check"
    BACKUP = "needs-backup"
    ZONE = "out-of-zone"


TIMER_WORDS: Final = {
    Timer.URGENT: "Urgent calls that waited",
    Timer.OVERDUE: "Overdue calls",
    Timer.NO_ANSWER: "Unanswered dispatches",
    Timer.CHECK: "Late status checks",
    Timer.BACKUP: "Missing or late backups",
    Timer.ZONE: "Units sent out of their zones",
}


class Breach(NamedTuple):
    kind: Timer
    call: str
    priority: int
    at: Instant
    """When the wait began."""
    lasted_ms: int | None
    detail: str
    unit: str = ""
    is_answered: bool = False
    """The rules' own remedy is on record: the callback and the notice, or a zone's exception."""


class _Wait(NamedTuple):
    began_at: Instant
    ended_at: Instant
    priority: int


class BreachFinder:
    """Finds the timers that ran out on a call. What is still going on is timed `until` then."""

    def __init__(self, rulebook: Rulebook, holds: Sequence[TimeSpan], until: Instant) -> None:
        self._rulebook, self._responses = rulebook, Responses(rulebook)
        self._holds, self._until = holds, until

    def breaches(self, call: Call, history: History) -> Iterator[Breach]:
        yield from self._long_waits(call, history)
        yield from self._missing_backup(call, history)
        is_copy = is_transcribed(call, history)
        for trip in call.assignments:
            silences = (
                self._unanswered(call, trip) if is_copy else self._silences(call, trip, history)
            )
            yield from silences
            if exception := call.zone_exception(trip):
                at = trip.times.get(Step.DISPATCHED, call.received_at)
                is_allowed = exception != ZoneException.UNSTATED
                why = ZONE_EXCEPTION_WORDS.get(exception, exception)
                detail = f"Allowed: {why}" if is_allowed else "No exception is on record"
                yield _breach(Timer.ZONE, call, at, None, detail, trip.unit, is_allowed)

    def _long_waits(self, call: Call, history: History) -> Iterator[Breach]:
        """Yields the longest urgent wait and the last overdue one."""
        urgent, overdue = [], []
        for wait in _waits(call, history, self._until):
            if call.untimed and wait.began_at == call.received_at:
                continue
            level = self._rulebook.level(wait.priority)
            due_at = max(wait.began_at, call.received_at + level.wait_minutes * MINUTE_MS)
            if level.is_urgent:
                if wait.ended_at > max(due_at, wait.began_at + URGENT_GRACE_MS):
                    urgent.append(wait)
            elif level.wait_minutes and not self._is_held(call, wait._replace(began_at=due_at)):
                overdue.append(wait)
        if urgent:
            began, ended, priority = max(urgent, key=lambda wait: wait.ended_at - wait.began_at)
            detail = "" if began == call.received_at else "After it was raised, or lost its unit"
            yield Breach(Timer.URGENT, call.number, priority, began, ended - began, detail)
        if overdue:
            yield self._overdue(call, overdue[-1])

    def _overdue(self, call: Call, wait: _Wait) -> Breach:
        """Describes an overdue wait, and whether the caller and a supervisor were told.

        As in the alert, what was done in the first half of the wait was about something else.
        """
        began = call.received_at
        halfway = began + self._rulebook.level(wait.priority).wait_minutes * MINUTE_MS / 2
        done = {marked.mark for marked in call.marks if not began <= marked.at < halfway}
        called, told = Mark.CALLBACK in done, Mark.SUPERVISOR_TOLD in done
        detail = (
            f"{'Called back' if called else 'No callback'}; "
            f"supervisor {'told' if told else 'not told'}"
        )
        lasted_ms, is_answered = wait.ended_at - began, called and told
        return Breach(
            Timer.OVERDUE,
            call.number,
            wait.priority,
            began,
            lasted_ms,
            detail,
            is_answered=is_answered,
        )

    def _is_held(self, call: Call, wait: _Wait) -> bool:
        """Tells whether all of the wait was spent under a hold on its kind of call."""
        kinds, at = (call.card.type.upper(), kind_text(f"P{wait.priority}")), wait.began_at
        released = call.marked(Mark.RELEASED)
        for hold in sorted(self._holds, key=lambda hold: hold.began_at):
            if hold.subject in kinds and hold.began_at <= at:
                ends = hold.ended_at or self._until, released.at if released else self._until
                at = max(at, min(ends))
        return at >= wait.ended_at

    def _missing_backup(self, call: Call, history: History) -> Iterator[Breach]:
        grace_ms = self._rulebook.rules.backup_seconds * SECOND_MS
        sent = sorted(
            a.times[Step.DISPATCHED] for a in call.assignments if Step.DISPATCHED in a.times
        )
        if not (grace_ms and sent) or len(sent) < len(call.assignments):
            return
        enough = call.marked(Mark.ENOUGH)
        left_at = max((e.at for e in history.effective if is_unfinished(e.change)), default=sent[0])
        ends = (
            a.times.get(Step.CLEARED, left_at if a.ended else self._until) for a in call.assignments
        )
        ended_at, before = min(max(ends), enough.at if enough else self._until), None
        for began, card in _cards_since(call, history, sent[0]):
            due_at, added = began + grace_ms, partial(self._lacking_since, call, before, card)
            before = card
            if ended_at <= due_at or not (lacking := added(due_at)):
                continue
            filled_at = next((at for at in sent if at > due_at and not added(at)), None)
            outcome = "sent late" if filled_at else "then called off" if enough else "never sent"
            detail = f"Lacked {listed(lacking)}: {outcome}"
            yield _breach(Timer.BACKUP, call, began, (filled_at or ended_at) - began, detail)

    def _lacking_since(self, call: Call, before: Card | None, card: Card, at: Instant) -> list[str]:
        """Names the units lacking at that time that `card` added, and no later edit took away."""
        lacking = self._lacking(call, card, at) & self._lacking(call, call.card, at)
        earlier = self._lacking(call, before, at) if before else Counter[str]()
        return list((lacking - earlier).elements())

    def _lacking(self, call: Call, card: Card, at: Instant) -> Counter[str]:
        sent = (a for a in call.assignments if a.times[Step.DISPATCHED] <= at)
        trips = tuple(
            replace(a, ended=False, pulled=a.pulled and a.times.get(Step.CLEARED, at) <= at)
            for a in sent
        )
        then = replace(
            call, card=card, status=CallStatus.ACTIVE, assignments=trips, marks=(), incident=None
        )
        return Counter(slot.noun for slot in self._responses.lacking(then))

    def _unanswered(self, call: Call, trip: Assignment) -> Iterator[Breach]:
        """Yields a late answer on a call from paper or from CAD's file.

        Those have no status checks, and may leave out a time that was given.
        """
        limit_ms = self._rulebook.rules.answer_seconds * SECOND_MS
        sent, going = trip.times.get(Step.DISPATCHED), trip.times.get(Step.ENROUTE)
        if limit_ms and sent is not None and going is not None and going - sent > limit_ms:
            yield _breach(Timer.NO_ANSWER, call, sent, going - sent, "Then en route", trip.unit)

    def _silences(self, call: Call, trip: Assignment, history: History) -> Iterator[Breach]:
        rulebook, answer_ms = self._rulebook, self._rulebook.rules.answer_seconds * SECOND_MS
        unit = rulebook.roster.get(trip.unit, RosterUnit(trip.unit))
        label, words = "", STEP_WORDS[Step.DISPATCHED]
        for event, following in pairwise([*_heard(trip, history), None]):
            assert event is not None
            if isinstance(change := event.change, UnitCleared):
                return
            if isinstance(change, UnitMoved):
                label, words = (
                    change.label,
                    change.label or STEP_WORDS[phase_of(change) or change.step],
                )
            if not all(_has_time(history, one) for one in (event, following) if one):
                continue
            at = history.time_of(event)
            lasted = (history.time_of(following) if following else self._until) - at
            if answer_ms and isinstance(change, UnitSent):
                if lasted > answer_ms:
                    yield _breach(Timer.NO_ANSWER, call, at, lasted, _then(following), trip.unit)
            elif 0 < (minutes := rulebook.check_minutes(unit, call, label)) * MINUTE_MS < lasted:
                detail = f"Was {words}; a check is due every {minutes} min"
                yield _breach(Timer.CHECK, call, at, lasted, detail, trip.unit)


def _breach(
    kind: Timer,
    call: Call,
    at: Instant,
    lasted_ms: int | None,
    detail: str,
    unit: str = "",
    is_answered: bool = False,
) -> Breach:
    return Breach(kind, call.number, call.card.priority, at, lasted_ms, detail, unit, is_answered)


def _cards_since(call: Call, history: History, start: Instant) -> Iterator[tuple[Instant, Card]]:
    """Yields the card as it was at `start`, and after each later edit."""
    edited_at = {
        event.id: history.time_of(event)
        for event in history.effective
        if isinstance(event.change, FieldsSet) and not isinstance(event.change, CallOpened)
    }
    *earlier, last = sorted({start, *(at for at in edited_at.values() if at > start)})
    for at in earlier:
        yield at, card_of(History(e for e in history.events if edited_at.get(e.id, at) <= at))
    yield last, call.card


def _has_time(history: History, event: Event) -> bool:
    """Tells whether the event's time is known, as that of leaving the board unfinished is."""
    return is_timed(history, event) or is_unfinished(event.change)


def _waits(call: Call, history: History, until: Instant) -> Iterator[_Wait]:
    """Yields each stretch in which the call was pending at one priority, if its end is known."""
    began: Instant | None = None
    priority, on_it = 0, set[str]()
    for event in sorted(history.effective, key=lambda e: max(history.time_of(e), call.received_at)):
        change, at = event.change, max(history.time_of(event), call.received_at)
        level = value_set(event, "priority")
        level = level if isinstance(level, int) else priority
        is_pending = began is not None
        if isinstance(change, UnitSent):
            on_it.add(event.id)
            is_pending = False
        elif isinstance(change, UnitCleared):
            on_it.discard(change.assignment)
            is_pending = change.pulled and not on_it
        elif isinstance(change, (CallOpened, *CALL_STATE_CHANGES)):
            is_pending = isinstance(change, CallOpened | CallQueued) and not on_it
        if began is not None and (not is_pending or level != priority):
            if _has_time(history, event):
                yield _Wait(began, at, priority)
            began = None
        began, priority = at if is_pending and began is None else began, level
    if began is not None and call.is_open:
        yield _Wait(began, until, priority)


def _heard(trip: Assignment, history: History) -> list[Event]:
    """Lists a unit's dispatch and each report from it after that, in order of time."""
    sent_at = history.time_of(history.get(trip.id))

    def is_its(event: Event) -> bool:
        if isinstance(event.change, UnitChecked):
            return event.change.unit == trip.unit and history.time_of(event) >= sent_at
        return (step := step_of(event)) is not None and step[0] == trip.id

    return sorted(filter(is_its, history.effective), key=history.time_of)


def _then(event: Event | None) -> str:
    match event.change if event else None:
        case UnitCleared() as cleared if is_unfinished(cleared):
            return "Had not answered when the call left the board"
        case UnitMoved() as moved:
            return f"Then {STEP_WORDS[phase_of(moved) or moved.step]}"
        case UnitCleared(pulled=pulled):
            return "Then taken off the call" if pulled else "Then clear"
        case UnitChecked():
            return "Then answered"
    return "Has not answered"
