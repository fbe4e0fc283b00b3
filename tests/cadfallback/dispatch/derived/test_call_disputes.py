"""Which units were sent to one call by people who did not know of each other's."""

import random
from contextlib import ExitStack, suppress
from itertools import combinations, product

import pytest

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.derived.call_disputes import SENT_TWICE, sent_concurrently
from cadfallback.dispatch.model.changes import UnitKept
from cadfallback.errors import Refused
from tests.support.positions import exchange, joined, sealed, type_at

UNITS = [f"U{number}" for number in range(1, 13)]


def by_trying_every_pair(history, call):
    def sendings(unit):
        own = (a for a in call.assignments if a.unit == unit)
        return [history.get(a.id) for a in own if not a.ended or a.reason == SENT_TWICE]

    def is_kept(one, beside):
        keepings = (e for e in history.effective if e.change == UnitKept(one.unit, one.id))
        return any(history.knew(keeping, history.get(beside.id)) for keeping in keepings)

    return {
        assignment.id
        for one, other in combinations([a for a in call.assignments if a.step], 2)
        if not (is_kept(one, other) and is_kept(other, one))
        if all(
            a.writer != b.writer and history.are_concurrent(a, b)
            for a, b in product(sendings(one.unit), sendings(other.unit))
        )
        for assignment in (one, other)
    }


@pytest.mark.parametrize("seed", range(4))
def test_the_units_found_are_those_that_trying_every_pair_finds(session, tmp_path, clock, seed):
    chance, disputed = random.Random(seed), 0
    call = type_at(session, f"ON {' '.join(UNITS)}", "NEW FIRE; 1 Mill Rd").call
    clock.advance(hours=1)
    with ExitStack() as stack:
        sites = [session, *(stack.enter_context(joined(session, tmp_path / c, c)) for c in "CD")]
        exchange(*sites)
        for _ in range(120):
            site, unit, luck = chance.choice(sites), chance.choice(UNITS), chance.random()
            context = site.context()
            with suppress(Refused):
                if luck < 0.75:
                    sending = f"D {call.number} {unit}"
                    type_at(site, chance.choice([sending] * 4 + [f"FREE {unit}", "UNDO"]))
                elif luck < 0.9:
                    site.log.accept(sealed(chance.choice(sites)))
                elif conflicts := conflicts_of(context):
                    chance.choice(conflicts).choices[0].carry_out(context)
            history, now = context.call_history(call.id), context.call(call.id)
            found = {assignment.id for assignment in sent_concurrently(history, now)}
            assert found == by_trying_every_pair(history, now)
            disputed += bool(found)
    assert disputed > 5
