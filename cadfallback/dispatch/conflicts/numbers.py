"""One number given to two calls, by a copied data folder or one restored from a backup."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CallRenumbered
from cadfallback.wording import listed


def numbers_used_twice(context: Context) -> Iterator[Conflict]:
    kind = "number-used-twice"
    groups: dict[str, list[Call]] = defaultdict(list)
    for call in context.calls.disputed(context.drill, DisputeKind.NUMBER):
        groups[call.bare_number].append(call)
    for number, twins in groups.items():
        # All but one at once, since the letters of those that were left would shift.
        moves = [[call for call in twins if call is not staying] for staying in twins]
        choices = tuple(
            Resolution(
                f"Renumber {listed(call.short_number for call in moving)}",
                partial(_renumber, moving=moving),
            )
            for moving in moves
        )
        text = f"{number} is the number of {listed(map(named, twins))}."
        yield Conflict(key_of(kind, number), kind, text, tuple(twins), (), choices)


def _renumber(context: Context, moving: Sequence[Call]) -> Outcome:
    """From this position's own series for the call's day, which no other position draws from."""
    for call in moving:
        day = Number.of(call.bare_number).series.rpartition("-")[2]
        series = f"{context.position_code}-{day}"
        counter = context.calls.last_counter(context.drill, series) + 1
        context.write(CallRenumbered(series, counter), call=call.id)
    changes = listed(f"{call.number} to {context.call(call.id).number}" for call in moving)
    warning = "Tell anyone who was given the old number."
    return Outcome(f"Renumber {changes}", context.call(moving[0].id), warning)
