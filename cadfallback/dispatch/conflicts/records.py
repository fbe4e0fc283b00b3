"""One field of a setting, a list's entry or an operator, changed twice."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Final

from cadfallback.agency.operators import write_account
from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.calls.timeline import source
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of
from cadfallback.dispatch.model.card import value_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event, Subject
from cadfallback.log.history import value_set
from cadfallback.wording import capitalized, listed

_FIELD_WORDS: Final = {"credential": "password", "timezone": "time zone"}
# It goes with the password, which has a conflict of its own.
_MINOR: Final = {"must_change"}
# How each is told when it is false and when it is true, and what the choice is then called.
_SWITCHES: Final = {
    "removed": (("kept", "removed"), ("Keep", "Remove")),
    "disabled": (("enabled", "disabled"), ("Enable", "Disable")),
}


def records_changed_twice(context: Context) -> Iterator[Conflict]:
    for kind in context.agency.records.kinds.values():
        if (name := kind.policy.conflict) is None:
            continue
        for record in context.agency.records.disputed(kind, context.drill):
            subject = Subject(context.drill, kind.topic, record.key)
            for field, events in context.journal.history(subject).rivals().items():
                if field in kind.__struct_fields__ and field not in _MINOR and not record.removed:
                    yield _conflict(subject, name.format(record.key), field, events)


def _conflict(subject: Subject, name: str, field: str, events: Sequence[Event]) -> Conflict:
    kind, words = "setting-changed-twice", _FIELD_WORDS.get(field, field.replace("_", " "))
    values = [value_set(event, field) for event in events]
    if field in _SWITCHES:
        done, verbs = _SWITCHES[field]
        said = [f"{done[bool(v)]} {source(e)}" for v, e in zip(values, events, strict=True)]
        text = f"{capitalized(name)} was {listed(said)}."
        labels = [f"{verbs[bool(value)]} {name}" for value in values]
    elif all(map(_can_be_shown, values)):
        shown = [_text(value) for value in values]
        said = [f"“{value}” {source(e)}" for value, e in zip(shown, events, strict=True)]
        text = f"The {words} of {name} was set to {listed(said)}."
        labels = [f"Use {value}" for value in shown]
    else:
        text = f"The {words} of {name} was set {listed(map(source, events))}."
        labels = [f"Use the one set {source(event)}" for event in events]
    settle = partial(_settle, subject=subject, field=field, receipt=f"Settle {name}")
    choices = tuple(
        Resolution(label, partial(settle, value=value))
        for label, value in zip(labels, values, strict=True)
    )
    key = key_of(kind, subject.topic, subject.key, field)
    return Conflict(key, kind, text, (), (), choices)


def _can_be_shown(value: object) -> bool:
    """Whether it is something typed. Bytes, and anything with parts, may be a secret."""
    parts = value if isinstance(value, list) else [value]
    return all(part is None or isinstance(part, str | int) for part in parts)


def _text(value: object) -> str:
    if isinstance(value, list):
        return value_text(tuple(map(str, value)))
    return value_text("" if value is None else value)


def _settle(context: Context, subject: Subject, field: str, value: object, receipt: str) -> Outcome:
    context.agency.require(Role.ADMINISTRATOR, "resolve a conflict in the settings or lists")
    replaces = context.journal.history(subject).replacing([field])
    change = FieldsSet({field: value}, replaces=replaces)
    if subject.topic == Operator.topic and not subject.drill:
        write_account(context.agency, subject.key, change)
    else:
        context.write_about(change, {subject.topic: subject.key}, None)
    return Outcome(receipt)
