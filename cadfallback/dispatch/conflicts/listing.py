"""Every conflict, in one order at every position, and carrying out a choice that is still good."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.continuity.partners.doubles import calls_also_taken_here
from cadfallback.dispatch.conflicts import (
    cad_numbers,
    closings,
    codes,
    edits,
    held,
    kept,
    numbers,
    paper_numbers,
    records,
    report_numbers,
    sendings,
    statuses,
)
from cadfallback.dispatch.conflicts.conflict import Choice, Conflict, key_of
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.errors import Refused

Finder = Callable[[Desk], Iterable[Conflict]]

FINDERS: Final[tuple[Finder, ...]] = (
    sendings.units_on_two_calls,
    closings.merged_into_missing_calls,
    held.held_entries,
    statuses.sent_and_away,
    closings.closed_and_updated,
    statuses.cleared_and_busy,
    kept.kept_entries,
    statuses.taken_back_and_busy,
    numbers.numbers_used_twice,
    codes.codes_used_twice,
    report_numbers.report_numbers_used_twice,
    paper_numbers.cards_keyed_twice,
    calls_also_taken_here,
    sendings.units_from_both_sides,
    edits.open_fields_changed_twice,
    sendings.units_sent_twice,
    statuses.reported_twice,
    records.records_changed_twice,
    cad_numbers.cad_numbers_used_twice,
    cad_numbers.calls_entered_twice,
    closings.closed_twice,
    edits.closed_fields_changed_twice,
    edits.times_fixed_twice,
)
"""The most dangerous first. Each choice of theirs runs in one act, and only if it is not stale."""

_STALE: Final = "That conflict has been resolved, or has changed. Look at the list again."
_AFTER_EVERY_PRIORITY: Final = 100


def conflicts_of(desk: Desk) -> list[Conflict]:
    with desk.log.journal.store.reading():
        return [_guarded(finder, found) for finder in FINDERS for found in _found(desk, finder)]


def choice_code(conflict: Conflict, choice: Choice) -> str:
    """It names a choice only for as long as the conflict reads as it did."""
    return key_of(conflict.key, conflict.text, choice.label)


def resolve(desk: Desk, code: str, finders: Iterable[Finder] = FINDERS) -> Outcome:
    """Carries out the choice with this code, as the conflict stands under the write lock."""
    desk.agency.require(Role.CALL_TAKER, "resolve a conflict")
    with desk.act():
        for conflict in (found for finder in finders for found in _found(desk, finder)):
            for choice in conflict.choices:
                if choice_code(conflict, choice) == code:
                    if conflict.units:
                        desk.agency.require(Role.DISPATCHER, "resolve a conflict about a unit")
                    return choice.carry_out(desk)
    raise Refused(_STALE)


def _found(desk: Desk, finder: Finder) -> list[Conflict]:
    conflicts = sorted(finder(desk), key=_place)
    return [conflict._replace(choices=tuple(_distinct(conflict.choices))) for conflict in conflicts]


def _place(conflict: Conflict) -> tuple[bool, int, list[str], tuple[str, ...], str]:
    levels = (call.card.priority for call in conflict.calls if call.is_open)
    numbers = [call.number for call in conflict.calls]
    level = min(levels, default=_AFTER_EVERY_PRIORITY)
    return not conflict.is_pressing, level, numbers, conflict.units, conflict.key


def _distinct(choices: Iterable[Choice]) -> Iterator[Choice]:
    """Long values are cut short, and two laptops can have one code and one operator."""
    seen: Counter[str] = Counter()
    for choice in choices:
        seen[choice.label] += 1
        count = seen[choice.label]
        yield choice._replace(label=f"{choice.label} ({count})") if count > 1 else choice


def _guarded(finder: Finder, conflict: Conflict) -> Conflict:
    choices = (
        Choice(choice.label, partial(resolve, code=choice_code(conflict, choice), finders=[finder]))
        for choice in conflict.choices
    )
    return conflict._replace(choices=tuple(choices))
