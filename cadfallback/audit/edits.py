"""Changes to settings, lists, accounts and positions, in words."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Final, NamedTuple

from cadfallback.agency.people import Position, Role
from cadfallback.features import RECORDS
from cadfallback.log.changes import (
    FieldsSet,
    HeldRuled,
    PositionEnrolled,
    PositionRevoked,
    TakenBack,
)
from cadfallback.log.event import Event, log_order
from cadfallback.log.identity import position_id
from cadfallback.log.policy import Audit, AuditKind
from cadfallback.log.records import Record
from cadfallback.wording import counted, shortened

_LABELS: Final = {
    "credential": "password",
    "timezone": "time zone",
    "viewer_credential": "password",
    "viewer_disabled": "disabled",
}
_MOVED: Final = {"disabled", "credential", "viewer_disabled", "viewer_credential"}
_LONGEST_VALUE: Final = 200


class AuditedRecord(NamedTuple):
    record: type[Record]
    audit: Audit


TOPICS: Final = {
    topic: AuditedRecord(kind, kind.policy.audit)
    for topic, kind in RECORDS.items()
    if kind.policy.audit
}


class EditDescriber:
    """Puts changes into words. It needs all of them, since each only names what it replaced."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._by_id = {event.id: event for event in events}
        self._about: dict[tuple[str, str], list[Event]] = defaultdict(list)
        for event in self._by_id.values():
            for subject in event.about.items():
                self._about[subject].append(event)

    def words(self, event: Event) -> tuple[AuditKind, str]:
        match event.change:
            case PositionEnrolled(public_key=public_key, moved=moved):
                verb = "Took a new key as" if moved else "Enrolled"
                return (
                    AuditKind.POSITION,
                    f"{verb} {self._position(position_id(public_key), event)}",
                )
            case PositionRevoked(position=position):
                return AuditKind.POSITION, f"Revoked {self._position(position, event)}"
            case HeldRuled(events=events, accepted=accepted, reconsidered=reconsidered):
                verb = "Reopened" if reconsidered else "Accepted" if accepted else "Rejected"
                return AuditKind.POSITION, f"{verb} {counted(len(events), 'held event')}"
        topic, key = next((TOPICS[t], key) for t, key in event.about.items() if t in TOPICS)
        name = self._name(topic, key, event)
        match event.change:
            case FieldsSet() as change:
                return topic.audit.kind, self._edit(topic, key, name, change)
            case TakenBack():
                return topic.audit.kind, f"Took back a change to {name}"
        return topic.audit.kind, f"Changed {name}, in a way that only a newer version can show"

    def _position(self, position: bytes, event: Event) -> str:
        return self._name(TOPICS[Position.topic], position.hex(), event)

    def _name(self, topic: AuditedRecord, key: str, event: Event) -> str:
        """Names a record as it was called at the time, or else as it first was."""
        if topic.audit.named_by in ("", "key"):
            return f"{topic.audit.noun} {key if topic.audit.named_by else ''}".rstrip()
        names = [
            (other.depth, other.change.values[topic.audit.named_by])
            for other in sorted(self._about[topic.record.topic, key], key=log_order)
            if isinstance(other.change, FieldsSet) and topic.audit.named_by in other.change.values
        ]
        known = [name for depth, name in names if depth <= event.depth] or [n for _, n in names[:1]]
        return f"{topic.audit.noun} {known[-1] if known and _is_plain(known[-1]) else key[:8]}"

    def _edit(self, topic: AuditedRecord, key: str, name: str, change: FieldsSet) -> str:
        if change.values.get("removed"):
            return f"Removed {name}"
        fields = [f for f in change.values if f != "removed"]
        if {"role", "viewer_credential"} <= set(fields):
            # Becoming a viewer, or ceasing to be one, moves these without changing them.
            is_new = change.values["role"] == Role.VIEWER and not change.replaces
            fields = [f for f in fields if f not in _MOVED or (is_new and f.startswith("viewer"))]
        if key and "removed" in change.values and not change.replaces:
            told = [f for f in fields if f != topic.audit.named_by and _may_show(topic, f)]
            return _joined(
                f"{topic.audit.adding} {name}", [_set_words(f, change.values[f]) for f in told]
            )
        verb = "Put back" if key and "removed" in change.values else "Changed"
        return _joined(f"{verb} {name}", [self._change_words(topic, f, change) for f in fields])

    def _change_words(self, topic: AuditedRecord, field: str, change: FieldsSet) -> str:
        new, olds = change.values[field], self._replaced(topic, field, change)
        if not (_may_show(topic, field) and all(map(_is_plain, (new, *olds)))):
            return f"{_label(field)} changed"
        was = f" from {' or '.join(dict.fromkeys(map(_value_words, olds)))}" if olds else ""
        return f"{_label(field)}{was} to {_value_words(new)}"

    def _replaced(self, topic: AuditedRecord, field: str, change: FieldsSet) -> list[object]:
        """Returns a field's old values.

        There are several if they were set concurrently, and none if the old one has not arrived
        here.
        """
        earlier = [self._by_id.get(one) for one in change.replaces]
        changes = [one.change for one in earlier if one and isinstance(one.change, FieldsSet)]
        olds = [one.values[field] for one in changes if field in one.values]
        if olds or None in earlier or field not in topic.record.__struct_fields__:
            return olds
        return [getattr(topic.record(""), field)]


def _may_show(topic: AuditedRecord, field: str) -> bool:
    return topic.audit.shown is None or field in topic.audit.shown


def _is_plain(value: object) -> bool:
    """Says whether a value may be shown. Every secret is bytes or holds some, and so may not."""
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | int | float)


def _joined(lead: str, parts: list[str]) -> str:
    return f"{lead}: {'; '.join(parts)}" if parts else lead


def _label(field: str) -> str:
    return _LABELS.get(field, field.replace("_", " "))


def _set_words(field: str, value: object) -> str:
    return f"{_label(field)} {_value_words(value) if _is_plain(value) else 'set'}"


def _value_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return str(value)
    text = _flat(value)
    return f"“{shortened(text, _LONGEST_VALUE)}”" if text else "blank"


def _flat(value: object, between: str = ", ") -> str:
    if isinstance(value, list | tuple):
        return between.join(filter(None, (_flat(part, " ") for part in value)))
    return "" if value is None else str(value)
