"""Adding a call's edits up to its card."""

from collections.abc import Callable
from typing import Any, Final

from cadfallback.dispatch.model.card import SAFETY_FLAGS, Card
from cadfallback.dispatch.model.changes import PRIORITY_UNSET
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event
from cadfallback.log.history import History, built, value_set


def _most_urgent(rivals: list[Any]) -> Any:
    return min((level for level in rivals if isinstance(level, int)), default=0)


def _highest(rivals: list[Any]) -> Any:
    return max((level for level in rivals if isinstance(level, int)), default=0)


def _everyone_asked_for(rivals: list[Any]) -> Any:
    if not all(isinstance(names, list) and names for names in rivals):
        return []
    return sorted({str(name) for names in rivals for name in names})


# Which of two values shows when they were set without knowledge of each other.
_SAFER: Final[dict[str, Callable[[list[Any]], Any]]] = {
    "priority": _most_urgent,
    "alarm_level": _highest,
    "disciplines": _everyone_asked_for,
    **dict.fromkeys((*SAFETY_FLAGS, "no_ani_ali"), any),
}


def card_of(history: History) -> Card:
    return built(Card, history.values(_SAFER))


def is_priority_unset(history: History) -> bool:
    """Whether the call was given an unknown type, and nobody has set its priority since."""

    edits = history.of_kind(FieldsSet)

    def is_answered(doubt: Event) -> bool:
        setters = (e for e in edits if e is not doubt and value_set(e, "priority"))
        return any(history.knew(setter, doubt) for setter in setters)

    return any(value_set(e, PRIORITY_UNSET) and not is_answered(e) for e in edits)


def former_words(history: History, card: Card) -> tuple[str, ...]:
    """Lists what was typed for the call's earlier types, where that was not a listed type's name.

    Such words are an unlisted type itself, or come before a listed one's description in brackets.
    """
    found = []
    for event in history.of_kind(FieldsSet):
        kind, text = value_set(event, "type"), value_set(event, "type_description") or ""
        if kind and (kind, text) != (card.type, card.type_description):
            found.append(str(text).rpartition(" (")[0] if text else str(kind))
    return tuple(dict.fromkeys(filter(None, found)))


def former_types(history: History, card: Card) -> tuple[str, ...]:
    """Lists the other types that the call has had."""
    types = (value_set(event, "type") for event in history.of_kind(FieldsSet))
    return tuple(dict.fromkeys(t for t in types if t and isinstance(t, str) and t != card.type))
