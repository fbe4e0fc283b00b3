"""State is a function of the set of events, whatever order they arrive in."""

import random
from collections import Counter
from contextlib import ExitStack, suppress

import pytest

from cadfallback.agency.defaults import default_entries
from cadfallback.agency.people import Operator, Role
from cadfallback.conflicts import conflicts_of
from cadfallback.errors import Refused
from cadfallback.log import crypto
from cadfallback.log.identity import Identity
from cadfallback.log.keyring import Keys
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from tests.simulator.conditions import repeatable_signatures
from tests.support.agency import OPERATOR
from tests.support.conflicts import as_listed
from tests.support.positions import empty_position, exchange, sealed, state_of, type_at
from tests.support.random_dispatcher import resolution, work_at_random


def work_apart(positions, clock, chance):
    for _ in range(400):
        clock.advance(seconds=chance.randint(-20, 90))
        here = chance.choice(positions)
        with suppress(Refused):
            work_at_random(here, chance)
        if chance.random() < 0.15:
            share = chance.choice([0.5, 0.9, 1])
            here.log.accept(e for e in sealed(chance.choice(positions)) if chance.random() < share)


def feed_in_disorder(session, events, chance):
    events = events + chance.sample(events, len(events) // 3)
    chance.shuffle(events)
    while events:
        size = chance.choice([1, 1, 2, 5, 40])
        session.log.accept(events[:size])
        del events[:size]


@pytest.fixture(params=range(4))
def chance(request):
    """Keys and signatures go into the ids that break ties, so a seed must fix them as well."""
    with repeatable_signatures():
        yield random.Random(request.param)


@pytest.fixture
def session(tmp_path, clock, chance):
    keys = Keys(crypto.new_key(), Identity.founding("B", chance.randbytes))
    path = tmp_path / "store.db"
    with Session(
        path, keys, OPERATOR, clock=clock, random_bytes=chance.randbytes, instance=b"inst"
    ) as session:
        with session.log.act():
            for record in (Operator(OPERATOR, role=Role.ADMINISTRATOR), *default_entries()):
                session.agency.save(record)
        yield session


def test_shuffled_and_repeated_events_always_give_the_same_state(session, clock, tmp_path, chance):
    type_at(session, "ON P1 P2 P3", "NEW FALL", "NEW FIGHT")
    with ExitStack() as stack:
        *positions, first, second = [
            stack.enter_context(
                empty_position(
                    session, tmp_path / code, code, random_bytes=chance.randbytes, instance=b"inst"
                )
            )
            for code in "CDEXY"
        ]
        exchange(session, *positions)
        work_apart(positions, clock, chance)
        exchange(session, *positions)
        events, expected = sealed(session), state_of(session)
        kinds = Counter(event.change.kind for event in session.log.journal.latest(len(events)))
        assert min(kinds[kind] for kind in ("taken-back", "time-fixed", "unit-cleared")) > 3
        for fresh in (first, second):
            feed_in_disorder(fresh, events, chance)
        for position in (*positions, first, second):
            assert state_of(position) == expected
            assert as_listed(position) == as_listed(session)
            assert sorted(sealed(position)) == sorted(events)
            assert verify(position.log).findings == []
        rebuild(first.log)
        assert (state_of(first), as_listed(first)) == (expected, as_listed(session))


def test_any_choices_settle_every_conflict_in_the_end(session, clock, tmp_path, chance):
    type_at(session, "ON P1 P2 P3", "NEW FALL", "NEW FIGHT")
    with empty_position(session, tmp_path / "twin", "B", random_bytes=chance.randbytes) as copy:
        exchange(session, copy)
        for position in (session, copy):
            work_apart([position], clock, chance)
            assert as_listed(position) == []
        exchange(session, copy)
        conflicts = conflicts_of(session.context())
        assert len(conflicts) > 1
        for _ in range(2 * len(conflicts)):
            resolution(session.context(), chance)
        exchange(session, copy)
        assert conflicts_of(copy.context()) == []
        assert verify(copy.log).findings == []
