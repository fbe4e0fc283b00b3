"""One number on two calls, or one code on two positions, as a copied or restored folder causes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Final

from cadfallback.agency import duplicate_codes
from cadfallback.agency.people import Position
from cadfallback.agency.positions import active_positions
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CallRenumbered
from cadfallback.wording import listed

_KIND: Final = "position-code-used-twice"


def numbers_used_twice(context: Context) -> Iterator[Conflict]:
    kind = "number-used-twice"
    groups: dict[str, list[Call]] = defaultdict(list)
    for call in context.calls.disputed(context.drill, DisputeKind.NUMBER):
        groups[call.bare_number].append(call)
    for number, sharing in groups.items():
        # All but one at once, since the letters of those that were left would shift.
        moves = [[call for call in sharing if call is not staying] for staying in sharing]
        choices = tuple(
            Resolution(
                f"Renumber {listed(call.short_number for call in moving)}",
                partial(_renumber, moving=moving),
            )
            for moving in moves
        )
        text = f"{number} is the number of {listed(map(named, sharing))}."
        yield Conflict(key_of(kind, number), kind, text, tuple(sharing), (), choices)


def _renumber(context: Context, moving: Sequence[Call]) -> Outcome:
    """Renumbers calls in this position's own series for their day, which no other draws from."""
    for call in moving:
        day = Number.of(call.bare_number).series.rpartition("-")[2]
        series = f"{context.position_code}-{day}"
        counter = context.calls.last_counter(context.drill, series) + 1
        context.write(CallRenumbered(series, counter), call=call.id)
    changes = listed(f"{call.number} to {context.call(call.id).number}" for call in moving)
    warning = "Tell anyone who was given the old number."
    return Outcome(f"Renumber {changes}", context.call(moving[0].id), warning)


def codes_used_twice(context: Context) -> Iterator[Conflict]:
    # Sharing may have taken a new key since the last command here.
    context.agency.log.follow_identity()
    if duplicate_codes.duplicate_instances(context.agency.log):
        code = context.position_code
        text = (
            f"Another laptop is position {code} too: its join file was used twice, or the data "
            "folder was copied. It takes a new code as soon as it hears from this one."
        )
        yield _conflict("twin", text, Resolution("Take a new code here instead", take_new_code))
    for position in duplicate_codes.later_duplicates(context.agency):
        text = (
            f"Two laptops were each enrolled as position {position.code}. The second takes a new "
            "code as soon as it hears of the first."
        )
        choice = Resolution("Give it a new code now", partial(_give_new_code, position=position))
        yield _conflict(position.key, text, choice)
    for position in active_positions(context.agency):
        if position.formerly:
            text = (
                f"Two laptops were both position {position.formerly}, and one is now "
                f"{position.code}. Every call is kept, with its number. Label that laptop "
                f"{position.code}, or revoke it if it is not one of yours."
            )
            choice = Resolution("Noted", partial(_note, position=position))
            yield _conflict(f"{position.key} moved", text, choice)


def take_new_code(context: Context) -> Outcome:
    return Outcome(f"Make this laptop position {duplicate_codes.take_new_key(context.agency)}")


def _conflict(name: str, text: str, choice: Resolution) -> Conflict:
    return Conflict(key_of(_KIND, name), _KIND, text, (), (), (choice,), is_pressing=True)


def _give_new_code(context: Context, position: Position) -> Outcome:
    code = duplicate_codes.give_new_code(context.agency, position)
    return Outcome(f"Make the second {position.code} position {code}")


def _note(context: Context, position: Position) -> Outcome:
    context.agency.save(Position(position.key), ["formerly"])
    return Outcome(f"Take note that {position.code} has a code of its own")
