"""State is a function of the set of events, whatever order they arrive in."""

import random
from collections import Counter
from contextlib import ExitStack, suppress

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from cadfallback.agency.defaults import default_entries
from cadfallback.agency.editing import remove_entries, save_entry
from cadfallback.agency.entries import CallType, RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.dispatch.corrections import fix_time, take_back
from cadfallback.dispatch.duty import end_outage
from cadfallback.dispatch.language.interpreter import carry_out
from cadfallback.dispatch.timeline import timeline_of
from cadfallback.errors import Refused
from cadfallback.log import crypto
from cadfallback.log.identity import Identity
from cadfallback.log.keyring import Keys
from cadfallback.log.verify import verify
from cadfallback.station import Station
from tests.agency import OPERATOR
from tests.conflicts import as_listed
from tests.positions import empty_position, exchange, sealed, state_of, type_at

COMMANDS = (
    *("NEW NOISE; {n} Sample St; note=n{n}", "STOP! {unit}; {n} Fable Ave", "NOTE {call}; n{n}"),
    *("D {call} {unit}", "D! {call} {unit}", "ER {unit}", "AR {unit}", "TR {unit}; h{n}") * 2,
    *("CL {unit}", "CL {unit}; GOA", "FREE {unit}", "CLOSE {call}; UTL", "REOPEN {call}"),
    *("PRI {call} {level}", "LOC {call}; {n}", "SET {call}; safety={flag}; needs={who}"),
    *("HOLD {call}", "RELEASE {call}", "ON {unit}", "OFF {unit}", "OUT {unit}; r{n}"),
    *("OK {unit}", "MERGE {call} {other}", "STRIKE {call}", "UNDO", "UNDO", "ROLLCALL"),
)
TIMES = ("",) * 12 + ("@-2 ", "@-10 ", "@-90 ", "@2099-01-01T00:00 ")


def typed_command(desk, chance):
    numbers = [call.number for call in desk.calls.every(desk.drill)][:6] or ["1"]
    line = chance.choice(COMMANDS).format(
        n=chance.randrange(1000),
        unit=chance.choice(["P1", "P2", "P3"]),
        call=chance.choice(numbers),
        other=chance.choice(numbers),
        level=chance.randint(1, 3),
        flag=chance.choice(["weapon", "injury", ""]),
        who=chance.choice(["fire", "ems", ""]),
    )
    carry_out(desk, chance.choice(TIMES) + line)


def correction(desk, chance):
    if calls := list(desk.calls.every(desk.drill)):
        call = chance.choice(calls)
        line = chance.choice(timeline_of(desk, call.id))
        if chance.random() < 0.6:
            take_back(desk, call.id, line.id)
        else:
            fix_time(desk, call.id, line.id, desk.now() - chance.randrange(60 * MINUTE_MS))


def administration(desk, chance):
    unit, retyped = RosterUnit("P3", zone=str(chance.random())), CallType("NOISE", priority=3)
    chance.choice(
        [
            lambda: save_entry(desk.agency, unit, "P3"),
            lambda: save_entry(desk.agency, retyped, "NOISE"),
            lambda: remove_entries(desk.agency, RosterUnit, ["P3"]),
            lambda: remove_entries(desk.agency, CallType, ["NOISE"]),
            lambda: end_outage(desk),
        ]
    )()


def resolution(desk, chance):
    if conflicts := conflicts_of(desk):
        chance.choice(chance.choice(conflicts).choices).carry_out(desk)


def work_apart(positions, clock, chance):
    for _ in range(300):
        clock.advance(seconds=chance.randint(-20, 90))
        here = chance.choice(positions)
        (work,) = chance.choices(
            [typed_command, correction, administration, resolution], [16, 3, 1, 2]
        )
        with suppress(Refused):
            work(here.desk(drill=chance.random() < 0.05), chance)
        if chance.random() < 0.15:
            share = chance.choice([0.5, 0.9, 1])
            here.log.accept(e for e in sealed(chance.choice(positions)) if chance.random() < share)


def feed_in_disorder(station, events, chance):
    events = events + chance.sample(events, len(events) // 3)
    chance.shuffle(events)
    while events:
        size = chance.choice([1, 1, 2, 5, 40])
        station.log.accept(events[:size])
        del events[:size]


@pytest.fixture(params=range(4))
def chance(request, monkeypatch):
    """Keys and signatures go into the ids that break ties, so a seed must fix them as well."""
    chance = random.Random(request.param)
    monkeypatch.setattr(crypto, "_ECDSA", ec.ECDSA(hashes.SHA256(), deterministic_signing=True))
    return chance


@pytest.fixture
def station(tmp_path, clock, chance):
    keys = Keys(crypto.new_key(), Identity.founding("B", chance.randbytes))
    path = tmp_path / "store.db"
    with Station(
        path, keys, OPERATOR, clock=clock, random_bytes=chance.randbytes, seat=b"seat"
    ) as station:
        with station.log.act():
            for record in (Operator(OPERATOR, role=Role.ADMINISTRATOR), *default_entries()):
                station.agency.save(record)
        yield station


def test_shuffled_and_repeated_events_always_give_the_same_state(station, clock, tmp_path, chance):
    type_at(station, "ON P1 P2 P3", "NEW FALL", "NEW FIGHT")
    with ExitStack() as stack:
        *positions, first, second = [
            stack.enter_context(
                empty_position(
                    station, tmp_path / code, code, random_bytes=chance.randbytes, seat=b"seat"
                )
            )
            for code in "CDEXY"
        ]
        exchange(station, *positions)
        work_apart(positions, clock, chance)
        exchange(station, *positions)
        events, expected = sealed(station), state_of(station)
        kinds = Counter(event.change.kind for event in station.log.journal.latest(len(events)))
        assert min(kinds[kind] for kind in ("taken-back", "time-fixed", "unit-cleared")) > 3
        for fresh in (first, second):
            feed_in_disorder(fresh, events, chance)
        for position in (*positions, first, second):
            assert state_of(position) == expected
            assert as_listed(position) == as_listed(station)
            assert sorted(sealed(position)) == sorted(events)
            assert verify(position.log).findings == []
        first.log.rebuild()
        assert (state_of(first), as_listed(first)) == (expected, as_listed(station))


def test_any_choices_settle_every_conflict_in_the_end(station, clock, tmp_path, chance):
    type_at(station, "ON P1 P2 P3", "NEW FALL", "NEW FIGHT")
    with empty_position(station, tmp_path / "twin", "B", random_bytes=chance.randbytes) as twin:
        exchange(station, twin)
        for position in (station, twin):
            work_apart([position], clock, chance)
            assert as_listed(position) == []
        exchange(station, twin)
        conflicts = conflicts_of(station.desk())
        assert len(conflicts) > 1
        for _ in range(2 * len(conflicts)):
            resolution(station.desk(), chance)
        exchange(station, twin)
        assert conflicts_of(twin.desk()) == []
        assert verify(twin.log).findings == []
