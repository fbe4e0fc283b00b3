"""Every conflict, in one order at every position, and carrying out a choice that is still good."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, ConflictFinder, Resolution, key_of
from cadfallback.errors import Refused
from cadfallback.features import CONFLICT_FINDERS
from cadfallback.rulings.held import held_entries

_STALE: Final = "That conflict has been resolved, or has changed. Look at the list again."
_AFTER_EVERY_PRIORITY: Final = 100


def conflicts_of(context: Context) -> list[Conflict]:
    with context.reading():
        return [
            _guarded(finder, found)
            for finder in CONFLICT_FINDERS
            for found in _found(context, finder)
        ]


def choice_code(conflict: Conflict, choice: Resolution) -> str:
    """Gives a code that names a choice, for as long as the conflict reads as it does now."""
    return key_of(conflict.key, conflict.text, choice.label)


def resolve(
    context: Context, code: str, finders: Iterable[ConflictFinder] = CONFLICT_FINDERS
) -> Outcome:
    """Carries out the choice with this code, as the conflict stands under the write lock.

    A ruling on held entries needs no lock, since it names them. There can be hundreds of calls.
    """
    context.agency.require(Role.CALL_TAKER, "resolve a conflict")
    for finder in finders:
        with nullcontext() if finder is held_entries else context.act():
            for conflict in _found(context, finder):
                for choice in conflict.choices:
                    if choice_code(conflict, choice) == code:
                        if conflict.units:
                            role, action = Role.DISPATCHER, "resolve a conflict about a unit"
                            context.agency.require(role, action)
                        return choice.carry_out(context)
    raise Refused("stale-conflict", _STALE)


def _found(context: Context, finder: ConflictFinder) -> list[Conflict]:
    conflicts = sorted(finder(context), key=_place)
    return [conflict._replace(choices=tuple(_distinct(conflict.choices))) for conflict in conflicts]


def _place(conflict: Conflict) -> tuple[bool, int, list[str], tuple[str, ...], str]:
    levels = (call.card.priority for call in conflict.calls if call.is_open)
    numbers = [call.number for call in conflict.calls]
    level = min(levels, default=_AFTER_EVERY_PRIORITY)
    return not conflict.is_pressing, level, numbers, conflict.units, conflict.key


def _distinct(choices: Iterable[Resolution]) -> Iterator[Resolution]:
    """Numbers the choices whose labels are alike.

    Long values are cut short, and two laptops can have one code and one operator.
    """
    seen: Counter[str] = Counter()
    for choice in choices:
        seen[choice.label] += 1
        count = seen[choice.label]
        yield choice._replace(label=f"{choice.label} ({count})") if count > 1 else choice


def _guarded(finder: ConflictFinder, conflict: Conflict) -> Conflict:
    choices = (
        Resolution(
            choice.label, partial(resolve, code=choice_code(conflict, choice), finders=[finder])
        )
        for choice in conflict.choices
    )
    return conflict._replace(choices=tuple(choices))
