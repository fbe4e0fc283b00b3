"""What has been added to a call that no dispatcher has acknowledged."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.clock import HOUR_MS
from cadfallback.dispatch.derived.assignment_state import is_plain_step
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.derived.involved_state import is_alarming
from cadfallback.dispatch.model.call import Call, Mark, Unacknowledged
from cadfallback.dispatch.model.card import RESPONSE_FIELDS, Card
from cadfallback.dispatch.model.changes import (
    CallClosed,
    CallMarked,
    CallOpened,
    NoteAdded,
    UnitCleared,
    UnitSent,
)
from cadfallback.log.changes import FieldsSet, TakenBack
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History, built, takes_corrections

# What is added to a call later than this after its closing is record keeping.
_JUST_CLOSED_MS: Final = 2 * HOUR_MS


class _Addition(NamedTuple):
    event: Event
    field: str = ""
    """The field that it changed. Blank for a note or a closing."""


class _Alerting(NamedTuple):
    """The events that can be news to a unit, as the history's bits."""

    notes: int = 0
    edits: int = 0


def unacknowledged_in(
    history: History, call: Call, before: Call | None, added: Sequence[Event]
) -> Unacknowledged | None:
    """Finds what the `call-changed` alert is about: None if the call has nothing new.

    `before` is the call as it was without the `added` events, as a `Part` is given it.
    """
    if before and before.is_open and call.is_open and _leave_it_alone(history, before, call, added):
        return before.unacknowledged
    if call.merged_into or not _may_have_changes(history, call):
        return None
    sendings = [history.get(assignment.id) for assignment in call.assignments]
    if not call.is_open:
        return _of_closed_call(history, call.card, sendings)
    if call.needs_disposition:
        return _summed(_new_to(history, call.card, sendings[-1:])[0])
    if live := [sent for sent, one in zip(sendings, call.assignments, strict=True) if one.step]:
        additions, names = _new_to(history, call.card, live)
        new = _summed(additions)
        return new and replace(new, units=tuple(dict.fromkeys(filter(None, names))))
    told = [*sendings, *_acknowledgments(history)]
    return _summed([*map(_Addition, history.unknown_to(told, history.part(_alerting).notes))])


def _leave_it_alone(history: History, before: Call, call: Call, added: Sequence[Event]) -> bool:
    """Whether these events are neither news to a unit, nor change which units have been told."""
    is_worked = before.has_units and call.has_units
    for event in added:
        match event.change:
            case NoteAdded():
                is_quiet = not is_alarming(history, event)
            case CallMarked():
                is_quiet = not is_acknowledgment(event)
            case FieldsSet():
                is_quiet = is_worked and not _fields_set_by(event)
            case UnitCleared() if before.unacknowledged:
                is_quiet = False
            case _:
                is_quiet = is_worked and is_plain_step(history, event) and not _untold(event)
        if not is_quiet:
            return False
    return True


def _may_have_changes(history: History, call: Call) -> bool:
    """Rules out most calls cheaply, without working out who knew what."""
    last = history.events[-1].change
    is_for_all = is_acknowledgment(history.events[-1]) and not getattr(last, "units", ())
    if is_for_all and history.knew_all(history.events[-1]):
        return False
    if not call.is_open and (not isinstance(last, CallClosed) or last.untold):
        return True
    if any(map(_untold, history.all_of_kind(UnitSent))):
        return True
    if not call.is_open and history.is_linear:
        # Its closer had it all, so only a colleague's entry since the last dispatch can be news.
        sent = call.assignments[-1].id if call.assignments else history.events[-1].id
        since = takewhile(lambda event: event.id != sent, reversed(history.events))
        return not all(is_same_author(event, history.events[-1]) for event in since)
    return any(history.part(_alerting))


@takes_corrections
def _alerting(history: History, before: _Alerting | None, added: Sequence[Event]) -> _Alerting:
    notes, edits = before or _Alerting()
    for place, event in enumerate(added, len(history.events) - len(added)):
        if isinstance(event.change, NoteAdded):
            notes |= is_alarming(history, event) << place
        elif isinstance(event.change, (FieldsSet, TakenBack)):
            edits |= bool(_fields_set_by(origin_of(history, event))) << place
    return _Alerting(notes, edits)


def _new_to(
    history: History, card: Card, sendings: Sequence[Event]
) -> tuple[list[_Addition], list[str]]:
    """Lists what is new to any of these units, and the names of those to which something is.

    The card is compared once for all the units that knew the same edits, as a large fire's do.
    """
    answers, notes = _acknowledgments(history), history.part(_alerting).notes
    notes &= ~history.bits_of(filter(None, map(history.find, history.withdrawn)))
    card_edits = history.bits_of(history.all_of_kind(FieldsSet, TakenBack))
    additions, names, new_notes = [], [], 0
    changes: dict[int, list[_Addition]] = {}
    for sent in sendings:
        told = _answers_for(history, answers, sent)
        known = history.bits_known_to([sent, *told])
        if (edits := known & card_edits) not in changes:
            changes[edits] = [*_field_changes(history, card, [sent, *told])]
            additions += changes[edits]
        if untold := () if told else _untold(sent):
            additions += [_Addition(sent, field) for field in untold]
        new_notes |= (unknown := notes & ~known)
        if unknown or untold or changes[edits]:
            names.append(_unit_of(sent))
    return [*additions, *map(_Addition, history.events_in(new_notes))], names


def _answers_for(history: History, answers: Sequence[Event], sent: Event) -> list[Event]:
    """Lists the acknowledgments that are for the unit, as far back as one that knew the rest."""
    found = []
    for answer in reversed(answers):
        if answer.depth < sent.depth:
            break
        if _is_for(history, answer, sent):
            found.append(answer)
            if history.knew_all(answer):
                break
    return found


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
    closing = history.of_kind(CallClosed)[-1]
    answers = _acknowledgments(history)
    told = [closing, *answers]
    notes = (_Addition(e) for e in history.unknown_to(told) if isinstance(e.change, NoteAdded))
    untold = _new_to(history, card, sendings[-1:])[0]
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
    if not (edits := history.unknown_to(told, history.part(_alerting).edits)):
        return
    every = history.all_of_kind(FieldsSet, TakenBack)
    known = card_of(History(e for e in every if any(history.knew(one, e) for one in told)))
    for event in edits:
        fields = _fields_set_by(origin_of(history, event))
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
    return history.having(is_acknowledgment, True)


def is_acknowledgment(event: Event) -> bool:
    return isinstance(event.change, CallMarked) and event.change.mark == Mark.ACKNOWLEDGED


def _fields_set_by(event: Event) -> list[str]:
    change = event.change
    if not isinstance(change, FieldsSet) or isinstance(change, CallOpened):
        return []
    return [field for field in RESPONSE_FIELDS if field in change.values]


def _untold(event: Event) -> tuple[str, ...]:
    return event.change.untold if isinstance(event.change, UnitSent) else ()
