"""Adding a call's alarms, commands and PARs up to its incident."""

from collections.abc import Iterator, Sequence

from cadfallback.clock import Instant
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.changes import CallMarked, UnitSent
from cadfallback.dispatch.model.incident import (
    HIGHEST_ALARM,
    NO_ANSWER,
    TIMER_STOPPED,
    Alarm,
    Incident,
    Roll,
)
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History, value_set


def incident_of(history: History, call: Call) -> Incident | None:
    """Gives None for an ordinary call, with no further alarm, command or PAR."""
    is_large = call.card.alarm_level > 1 or call.card.command
    if is_large or (call.marks and history.having(_mark_of, Mark.PAR)):
        return history.part(_incident)
    return None


def _incident(history: History, before: Incident | None, added: Sequence[Event]) -> Incident:
    if before is not None and not any(_bears_on(before, event) for event in added):
        return before
    card, pars = card_of(history), history.having(_mark_of, Mark.PAR)
    raisings = _raisings(history, card.alarm_level)
    answers = [event for event in pars if _about(event).isdecimal()]
    # Police and EMS take command too, and most of them call no roll.
    is_at_fire = card.command and "fire" in (card.disciplines or ["fire"])
    commands = (e for e in history.of_kind(FieldsSet) if is_at_fire and value_set(e, "command"))
    calls = (event for event in pars if _about(event) != TIMER_STOPPED)
    stops = [event for event in pars if _about(event) == TIMER_STOPPED]
    stops += (e for e in history.of_kind(FieldsSet) if value_set(e, "command") == "")
    starts = _unknown_to(history, stops, [*raisings.values(), *commands, *calls])
    return Incident(
        alarms=tuple(_alarms(history, raisings)),
        timed_since=min(map(history.time_of, starts), default=None),
        roll=_latest_roll(history, answers),
        accounted_at=_accounted(history, answers),
        unanswered_at=_unanswered(history, pars, answers),
    )


def _bears_on(incident: Incident, event: Event) -> bool:
    if isinstance(event.change, UnitSent):
        return event.at < event.entered_at or event.change.unit in incident.unanswered_at
    return isinstance(event.change, FieldsSet) or _mark_of(event) in (Mark.PAR, Mark.ENOUGH)


def _raisings(history: History, level: int) -> dict[int, Event]:
    """Gives, for each level above the first, the edit since which the call has had it."""
    edits = history.of_kind(FieldsSet)
    given = [(e, n) for e in edits if isinstance(n := value_set(e, "alarm_level"), int)]
    found = {}
    for one in range(2, min(level, HIGHEST_ALARM) + 1):
        lowerings = [event for event, to in given if to < one]
        if standing := _unknown_to(history, lowerings, [e for e, to in given if to >= one]):
            found[one] = standing[0]
    return found


def _alarms(history: History, raisings: dict[int, Event]) -> Iterator[Alarm]:
    enough, sendings = history.having(_mark_of, Mark.ENOUGH), history.all_of_kind(UnitSent)
    for level, raised in raisings.items():
        if _unknown_to(history, enough, [raised]):
            before = tuple(sent.id for sent in sendings if _is_before(history, sent, raised))
            yield Alarm(level, history.time_of(raised), raised.position, before)


def _latest_roll(history: History, answers: Sequence[Event]) -> Roll | None:
    """Gives the roll of the highest number. Two positions that are apart then work on one."""
    if not (number := max(map(_roll_number, answers), default=0)):
        return None
    own = [event for event in answers if _roll_number(event) == number]
    answered = dict.fromkeys(name for event in own for name in _units(event))
    awaited = (
        sent.id
        for sent in history.all_of_kind(UnitSent)
        if getattr(sent.change, "unit", "") not in answered
        if not _is_before(history, own[-1], sent)
    )
    return Roll(number, history.time_of(own[-1]), tuple(answered), tuple(awaited))


def _accounted(history: History, answers: Sequence[Event]) -> dict[str, Instant]:
    """Gives each unit's last answer. One that was entered late never moves that back."""
    found: dict[str, Instant] = {}
    for event in answers:
        at, is_late = history.time_of(event), _is_backdated(history, event)
        for name in _units(event):
            found[name] = max(at, found.get(name, at)) if is_late else at
    return found


def _unanswered(
    history: History, pars: Sequence[Event], answers: Sequence[Event]
) -> dict[str, Instant]:
    """Gives the units that did not answer, unless someone who knew that has since accounted for
    them, or sent them to the call again.
    """
    found: dict[str, Instant] = {}
    for missed in (event for event in pars if _about(event) == NO_ANSWER):
        later = [answer for answer in answers if _is_before(history, missed, answer)]
        sent_again = {
            getattr(sent.change, "unit", "")
            for sent in history.of_kind(UnitSent)
            if history.knew(sent, missed) and _is_before(history, missed, sent)
        }
        for name in _units(missed):
            if name not in sent_again and not any(name in _units(answer) for answer in later):
                found.setdefault(name, history.time_of(missed))
    return found


def _is_before(history: History, one: Event, other: Event) -> bool:
    """Whether the other's writer had it. Times decide only where somebody typed one."""
    if _is_backdated(history, one) or _is_backdated(history, other):
        at, other_at = history.time_of(one), history.time_of(other)
        if at != other_at:
            return at < other_at
    return history.knew(other, one)


def _is_backdated(history: History, event: Event) -> bool:
    return history.time_of(event) < event.entered_at


def _unknown_to(history: History, enders: Sequence[Event], events: Sequence[Event]) -> list[Event]:
    kept = (event for event in events if not any(history.knew(end, event) for end in enders))
    return sorted(kept, key=log_order)


def _mark_of(event: Event) -> str:
    return event.change.mark if isinstance(event.change, CallMarked) else ""


def _about(event: Event) -> str:
    return event.change.about if isinstance(event.change, CallMarked) else ""


def _units(event: Event) -> tuple[str, ...]:
    return event.change.units if isinstance(event.change, CallMarked) else ()


def _roll_number(answer: Event) -> int:
    return int(_about(answer)[:9])
