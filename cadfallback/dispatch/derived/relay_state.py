"""How much of a partner's call the partner has been told, as the call's events add up."""

from collections.abc import Sequence
from typing import Final

from cadfallback.dispatch.model.call import Mark, Relay
from cadfallback.dispatch.model.card import CALLER_FIELDS, SAFETY_FLAGS, SHARED_DETAILS
from cadfallback.dispatch.model.changes import CallMarked, CallOpened, NoteAdded
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event
from cadfallback.log.history import History

_PASSING: Final = (Mark.RELAYED, Mark.TRANSFERRED)
_SETTLING: Final = (*_PASSING, Mark.RELAY_ENDED, Mark.REFERRED)
_READ_OUT: Final = ("location", "type", "priority", *SHARED_DETAILS, *CALLER_FIELDS, *SAFETY_FLAGS)


def relay_of(history: History) -> Relay:
    """Works out what the partner has been told.

    What was passed on before the call changed hands went to the wrong center.
    """
    handings = list(filter(_changes_hands, history.of_kind(FieldsSet)))
    marks = [
        event
        for event in history.of_kind(CallMarked)
        if _mark_of(event) in _SETTLING and all(history.knew(event, one) for one in handings)
    ]
    since = history.unknown_to(marks) if marks else ()
    unheard = (name for event in since for name in _relayed_changes_in(event))
    return Relay(
        is_settled=bool(marks),
        is_passed=any(_mark_of(event) in _PASSING for event in marks),
        unheard=tuple(dict.fromkeys(unheard)),
    )


def is_wanted_again(history: History, closings: Sequence[Event], partner: str) -> bool:
    """Whether, since it closed, it has changed center or gained something for its partner."""
    return any(
        _changes_hands(event) or (partner and _relayed_changes_in(event))
        for event in history.unknown_to(closings)
    )


def _mark_of(event: Event) -> str:
    return event.change.mark if isinstance(event.change, CallMarked) else ""


def _changes_hands(event: Event) -> bool:
    change = event.change
    is_edit = isinstance(change, FieldsSet) and "partner" in change.values
    return is_edit and not isinstance(change, CallOpened)


def _relayed_changes_in(event: Event) -> list[str]:
    match change := event.change:
        case NoteAdded():
            return [event.id]
        case CallMarked(mark=Mark.CALLBACK):
            return [change.mark]
        case FieldsSet() if not isinstance(change, CallOpened):
            return [field for field in _READ_OUT if field in change.values]
    return []
