"""A call that is advanced event by event is the call that all its events give afresh."""

import random

import pytest

from cadfallback.dispatch.derived.call_rows import with_disputes
from cadfallback.log.history import History
from tests.support.random_events import random_events


def disordered(events, chance):
    """Delays a few events, or all of them."""
    reach = chance.choice([0, 0, 3, len(events)])
    return sorted(events, key=lambda event: events.index(event) + reach * chance.random())


@pytest.mark.parametrize("seed", range(4))
def test_advancing_a_call_in_any_order_equals_deriving_it_afresh(seed):
    chance, advanced = random.Random(seed), 0
    for _ in range(40):
        events, history = disordered(random_events(chance, 25), chance), History([])
        while events:
            size = chance.choice([1, 1, 1, 3])
            before, history, events = history, history.then(events[:size]), events[size:]
            advanced += bool(history._parts)
            if chance.random() < 0.2:
                history.keep_as_base()
            if chance.random() < 0.8:
                assert history.part(with_disputes) == History(history.events).part(with_disputes)
                # A rollback goes back to the history before.
                assert before.part(with_disputes) == History(before.events).part(with_disputes)
    assert advanced > 100
