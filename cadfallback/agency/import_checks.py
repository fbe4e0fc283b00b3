"""What importing a list would write over, and which of that must be agreed to first."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import DISCIPLINES, CallType, RosterUnit
from cadfallback.agency.response_plans import planned_units
from cadfallback.agency.rules import type_in_full
from cadfallback.agency.type_matching import standard_matcher, urgent_levels
from cadfallback.errors import Refused
from cadfallback.log.records import Record
from cadfallback.tables.disciplines import discipline_of_kind
from cadfallback.wording import listed

_ALWAYS_URGENT: Final = frozenset(
    ("CARDIAC ARREST", "CHOKING", "DROWNING", "UNCONSCIOUS", "CHEST PAIN", "STROKE")
) | {"STRUCTURE FIRE", "ACTIVE SHOOTER", "SHOOTING", "STABBING", "OFFICER HELP"}
_OVER: Final = re.compile(r"\b(?:report|rpt|cold|past|earlier|info\w*)\b", re.IGNORECASE)
_MOST_NAMED: Final = 5

_DEMOTED: Final = "Urgent types would stop being urgent"
_NOT_URGENT: Final = "New types that read as urgent would not be"
_FEWER_NEEDS: Final = "Types would stop needing a discipline"
_FEWER_UNITS: Final = "Responses would lose units"
_LESS_HELP: Final = "New types would get less help than the standard type"
_SAME_RESPONSE: Final = "New types take the standard type's response"
_OTHER_DISCIPLINE: Final = "Units would change discipline"
_OTHER_CHANGE: Final = "These change too"
_OTHER_WAY: Final = (
    "Here 1 is the most urgent. If the file counts the other way, give its levels with "
    "--priority TEXT=LEVEL."
)


class Overwritten(NamedTuple):
    doubts: tuple[str, ...]
    """Changes toward less help, which is what a misread file makes. They must be agreed to."""
    notes: tuple[str, ...]
    """The other changes to priorities, disciplines and responses."""


def overwritten_by(agency: Agency, entries: Sequence[Record]) -> Overwritten:
    urgent, changes = urgent_levels(agency), dict[str, list[str]]()
    new_types = []
    for entry in entries:
        if not isinstance(entry, CallType | RosterUnit):
            continue
        before = agency.entry(type(entry), entry.key)
        if isinstance(entry, CallType) and not (isinstance(before, CallType) and before.priority):
            new_types.append(entry)
        for heading, text in _changes(before, entry, urgent):
            changes.setdefault(heading, []).append(text)
    changes[_NOT_URGENT] = _new_and_not_urgent(new_types, urgent)
    noted = {_OTHER_CHANGE: changes.pop(_OTHER_CHANGE, [])}
    for entry in new_types:
        for heading, text, is_doubt in _beside_standard(agency, entry):
            (changes if is_doubt else noted).setdefault(heading, []).append(text)
    doubts = [_sentence(heading, texts) for heading, texts in changes.items() if texts]
    doubts += [_OTHER_WAY] if changes.get(_DEMOTED) or changes[_NOT_URGENT] else []
    notes = (_sentence(heading, texts) for heading, texts in noted.items() if texts)
    return Overwritten(tuple(doubts), tuple(notes))


def inherited_plan(agency: Agency, entry: CallType) -> str:
    """Gives the response that a new code takes from the standard type that it plainly means.

    It takes none if it has its own, or if that response has no unit of the code's disciplines.
    """
    standard = None if entry.plan else _standard_meant(agency, entry)
    if standard is None or not standard.plan:
        return ""
    leading = "".join(standard.disciplines[:1])
    planned = {_discipline_of(unit) or leading for unit in planned_units(standard.plan)}
    return standard.plan if planned & {*entry.disciplines} or not entry.disciplines else ""


def _discipline_of(planned_unit: str) -> str:
    return planned_unit if planned_unit in DISCIPLINES else discipline_of_kind(planned_unit)


def _standard_meant(agency: Agency, entry: CallType) -> CallType | None:
    """Gives the standard type, as the agency has it, that a new code's description plainly is."""
    words = entry.description or entry.key
    if entry.key in standard_types() or agency.entry(CallType, entry.key) or _OVER.search(words):
        return None
    named = standard_matcher().named_by(words)
    return type_in_full(agency.entry(CallType, named.key) or named) if named else None


def _beside_standard(agency: Agency, entry: CallType) -> Iterator[tuple[str, str, bool]]:
    """Yields how a new code compares with its standard type: heading, text, and if it is a doubt.

    Less help is a doubt only for the gravest types, and only where the file asks for it.
    """
    if (standard := _standard_meant(agency, entry)) is None:
        return
    if inherited := inherited_plan(agency, entry):
        yield _SAME_RESPONSE, f"{entry.key} ({inherited})", False
    plan, usual = entry.plan or inherited, standard.plan or ""
    sent = {*entry.disciplines, *map(_discipline_of, planned_units(plan))}
    lacking = [one for one in standard.disciplines if one not in sent]
    if plan and _sends_less(plan, usual):
        what = usual
    elif lacking and (entry.disciplines or standard.disciplines[1:]):
        what = _names(standard.disciplines)
    else:
        return
    is_doubt = standard.key in _ALWAYS_URGENT and bool(entry.plan or entry.disciplines)
    yield _LESS_HELP, f"{entry.key} ({standard.key} gets {what})", is_doubt


def refuse_doubtful(agency: Agency, entries: Sequence[Record]) -> None:
    if doubts := overwritten_by(agency, entries).doubts:
        remedy = "If the file is right as it was read, import it with --replace."
        raise Refused("would-overwrite", " ".join(("Nothing was imported.", *doubts, remedy)))


def _changes(
    before: Record | None, entry: Record, urgent: frozenset[int]
) -> Iterator[tuple[str, str]]:
    """Yields each change with its heading. What the file leaves blank changes nothing."""
    if isinstance(before, RosterUnit) and isinstance(entry, RosterUnit):
        was, now = before.discipline, entry.discipline
        if was and now and was != now:
            yield _OTHER_DISCIPLINE, f"{entry.key} ({_names([was])} → {_names([now])})"
    if not (isinstance(before, CallType) and isinstance(entry, CallType)):
        return
    if before.priority and entry.priority and before.priority != entry.priority:
        is_demoted = before.priority in urgent and entry.priority not in urgent
        text = f"{entry.key} (priority {before.priority} → {entry.priority})"
        yield _DEMOTED if is_demoted else _OTHER_CHANGE, text
    if before.disciplines and entry.disciplines and {*before.disciplines} != {*entry.disciplines}:
        text = f"{entry.key} ({_names(before.disciplines)} → {_names(entry.disciplines)})"
        yield _FEWER_NEEDS if {*before.disciplines} - {*entry.disciplines} else _OTHER_CHANGE, text
    if (plan := type_in_full(before).plan) and entry.plan and plan != entry.plan:
        text = f"{entry.key} ({plan} → {entry.plan})"
        yield _FEWER_UNITS if _sends_less(entry.plan, plan) else _OTHER_CHANGE, text


def _sends_less(plan: str, than: str) -> bool:
    now, was = planned_units(plan), planned_units(than)
    return len(now) < len(was) or bool(Counter(filter(None, was)) - Counter(now))


def _new_and_not_urgent(entries: Sequence[CallType], urgent: frozenset[int]) -> list[str]:
    """Names the new types that read as urgent and would not be.

    Agencies differ over a prowler, so the less grave ones are named only if half would not be
    urgent.
    """
    matcher, read_as_urgent = standard_matcher(), 0
    grave: list[str] = []
    others: list[str] = []
    for entry in entries:
        words = entry.description or entry.key
        fitting = matcher.fitting(words) if entry.priority and not _OVER.search(words) else []
        if not fitting or fitting[0].priority != 1:
            continue
        read_as_urgent += 1
        if entry.priority not in urgent:
            is_grave = fitting[0].key in _ALWAYS_URGENT and matcher.named_by(words)
            name = " ".join(dict.fromkeys((entry.key, words)))
            (grave if is_grave else others).append(f"{name} (priority {entry.priority})")
    return grave + others if 2 * len(grave + others) >= read_as_urgent else grave


def _names(disciplines: Sequence[str]) -> str:
    return ", ".join(DISCIPLINES.get(name, name) for name in disciplines)


def _sentence(heading: str, texts: Sequence[str]) -> str:
    more = [f"{len(texts) - _MOST_NAMED:,} more"] if len(texts) > _MOST_NAMED else []
    return f"{heading}: {listed([*texts[:_MOST_NAMED], *more])}."
