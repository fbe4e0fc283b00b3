"""What has been added to a call that no dispatcher has acknowledged."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.clock import HOUR_MS
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.model.call import Call, Mark, Unacknowledged
from cadfallback.dispatch.model.card import RESPONSE_FIELDS, Card
from cadfallback.dispatch.model.changes import (
    CallClosed,
    CallMarked,
    CallOpened,
    NoteAdded,
    UnitSent,
)
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.log.changes import FieldsSet, TakenBack
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History, built

# What is added to a call later than this after its closing is record keeping.
_JUST_CLOSED_MS: Final = 2 * HOUR_MS


class _Addition(NamedTuple):
    event: Event
    field: str = ""
    """The field that it changed. Blank for a note or a closing."""


def unacknowledged_in(history: History, call: Call) -> Unacknowledged | None:
    """Finds what the `call-changed` alert is about: None if the call has nothing new."""
    if call.merged_into or not _may_have_changes(history, call):
        return None
    sendings = [history.get(assignment.id) for assignment in call.assignments]
    live = [history.get(assignment.id) for assignment in call.assignments if assignment.step]
    if not call.is_open:
        return _of_closed_call(history, call.card, sendings)
    if call.needs_disposition:
        return _summed(_since_sending(history, call.card, sendings[-1]))
    if live:
        return _of_units(history, call.card, live)
    unknown = history.unknown_to([*sendings, *_acknowledgments(history)])
    return _summed([_Addition(event) for event in unknown if _is_danger_note(event)])


def _may_have_changes(history: History, call: Call) -> bool:
    """Rules out most calls cheaply, without working out who knew what."""
    last = history.events[-1].change
    if not call.is_open and (not isinstance(last, CallClosed) or last.untold):
        return True
    return any(_is_alerting(event) or _untold(event) for event in history.events)


def _is_alerting(event: Event) -> bool:
    return _is_danger_note(event) or bool(_fields_set_by(event))


def _of_units(history: History, card: Card, sendings: Sequence[Event]) -> Unacknowledged | None:
    """Finds what is new to the units, once for all the units that were told the same, as a large
    fire's mostly are.
    """
    alerting = [e for e in history.events if _is_alerting(e) or isinstance(e.change, TakenBack)]
    answers, names = _acknowledgments(history), []
    found: dict[tuple[object, ...], list[_Addition]] = {}
    for sent in sendings:
        answered = (_is_for(history, answer, sent) for answer in answers)
        told = _untold(sent), *answered, *(history.knew(sent, event) for event in alerting)
        if told not in found:
            found[told] = _since_sending(history, card, sent)
        names += [_unit_of(sent)] if found[told] else []
    new = _summed([addition for some in found.values() for addition in some])
    return new and replace(new, units=tuple(dict.fromkeys(filter(None, names))))


def _since_sending(history: History, card: Card, sent: Event) -> list[_Addition]:
    """Lists what is new to one unit."""
    acknowledged = [event for event in _acknowledgments(history) if _is_for(history, event, sent)]
    told = [sent, *acknowledged]
    return [
        *(_Addition(sent, field) for field in (() if acknowledged else _untold(sent))),
        *_field_changes(history, card, told),
        *(_Addition(event) for event in history.unknown_to(told) if _is_danger_note(event)),
    ]


def _is_for(history: History, acknowledgment: Event, sent: Event) -> bool:
    """Whether the acknowledgment knew of the unit, and did not leave it to another dispatcher."""
    units = getattr(acknowledgment.change, "units", ())
    return history.knew(acknowledgment, sent) and (not units or _unit_of(sent) in units)


def _unit_of(sent: Event) -> str:
    return sent.change.unit if isinstance(sent.change, UnitSent) else ""


def _of_closed_call(
    history: History, card: Card, sendings: Sequence[Event]
) -> Unacknowledged | None:
    """Finds what came just after the closing, and a colleague's change that no unit was told.

    An officer who was never given the new address has found nothing at the old one.
    """
    closing = [event for event in history.effective if isinstance(event.change, CallClosed)][-1]
    answers = _acknowledgments(history)
    told = [closing, *answers]
    notes = (_Addition(e) for e in history.unknown_to(told) if isinstance(e.change, NoteAdded))
    untold = _since_sending(history, card, sendings[-1]) if sendings else []
    additions = [
        one
        for one in (
            *_field_changes(history, card, told),
            *notes,
            *(one for one in untold if not is_same_author(one.event, closing)),
        )
        if one.event.entered_at - closing.entered_at < _JUST_CLOSED_MS
    ]
    is_heard = any(history.knew(answer, closing) for answer in answers)
    if isinstance(closing.change, CallClosed) and closing.change.untold and not is_heard:
        return _summed([_Addition(closing), *additions])
    return _summed(additions, is_own=all(is_same_author(a.event, closing) for a in additions))


def _field_changes(history: History, card: Card, told: Sequence[Event]) -> Iterator[_Addition]:
    """Lists the edits, and the takings back, that leave a field unlike what those events knew.

    A field that was changed and then changed back counts, since it was on the board meanwhile.
    """
    unknown = history.unknown_to(told)
    edits = [(event, _fields_set_by(origin_of(history, event))) for event in unknown]
    if not any(fields for _, fields in edits):
        return
    known = card_of(History(e for e in history.events if any(history.knew(t, e) for t in told)))
    for event, fields in edits:
        after = built(Card, event.change.values) if isinstance(event.change, FieldsSet) else card
        yield from (_Addition(event, f) for f in fields if getattr(after, f) != getattr(known, f))


def origin_of(history: History, event: Event) -> Event:
    """Gives the event that this one takes back or restores, or else the event itself."""
    while isinstance(event.change, TakenBack):
        target = history.find(event.change.target)
        if target is None or log_order(target) >= log_order(event):
            break
        event = target
    return event


def _summed(additions: Sequence[_Addition], *, is_own: bool = False) -> Unacknowledged | None:
    if not additions:
        return None
    events = sorted({a.event.id: a.event for a in additions}.values(), key=log_order)
    changed = {addition.field for addition in additions}
    return Unacknowledged(
        fields=tuple(field for field in RESPONSE_FIELDS if field in changed),
        notes=tuple(event.id for event in events if isinstance(event.change, NoteAdded)),
        newest=events[-1].id,
        since=events[0].entered_at,
        by=tuple(dict.fromkeys(event.by for event in events)),
        is_own=is_own,
        is_withdrawn=any(isinstance(event.change, CallClosed) for event in events),
    )


def is_same_author(one: Event, other: Event) -> bool:
    """Whether one operator made both, at one position."""
    return (one.by, one.position) == (other.by, other.position)


def _acknowledgments(history: History) -> list[Event]:
    return [
        event
        for event in history.effective
        if isinstance(event.change, CallMarked) and event.change.mark == Mark.ACKNOWLEDGED
    ]


def _fields_set_by(event: Event) -> list[str]:
    change = event.change
    if not isinstance(change, FieldsSet) or isinstance(change, CallOpened):
        return []
    return [field for field in RESPONSE_FIELDS if field in change.values]


def _untold(event: Event) -> tuple[str, ...]:
    return event.change.untold if isinstance(event.change, UnitSent) else ()


def _is_danger_note(event: Event) -> bool:
    return isinstance(event.change, NoteAdded) and speaks_of_danger(event.change.text)
