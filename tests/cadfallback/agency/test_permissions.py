"""Roles are checked again wherever an event arrives."""

import random
from contextlib import suppress

import pytest

from cadfallback.agency import operators
from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import CallType
from cadfallback.agency.people import Operator, Role
from cadfallback.agency.permissions import GUARDED
from cadfallback.agency.positions import active_positions, enroll, rule_on_held
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.errors import Refused
from cadfallback.log.verify import verify
from tests.support.positions import empty_position, exchange, joined, sealed, state_of, type_at
from tests.support.shell import ROOT

PASSWORD = "plum gravel tuesday"


@pytest.fixture
def other(station, tmp_path):
    """Position C, where lee, another administrator, is signed in."""
    operators.add_operator(station, "lee", Role.ADMINISTRATOR, PASSWORD)
    operators.add_operator(station, "sam", Role.CALL_TAKER, PASSWORD)
    with joined(station, tmp_path / "c", "C") as other:
        other.agency = acting(other, "lee")
        yield other


def acting(station, user):
    return Agency(station.log, station.agency.records, user)


def held(station):
    return [one for one in conflicts_of(station.desk()) if one.kind == "held"]


def has_type(station, code):
    return station.agency.entry(CallType, code) is not None


def test_a_change_by_someone_without_the_role_is_held_and_their_call_is_not(station, other):
    other.agency = sam = acting(other, "sam")
    sam.save(CallType("MINE"))
    sam.save(Operator("sam", role=Role.ADMINISTRATOR), ["role"])
    call = type_at(other, "NEW FALL; 1 Elm St").call
    exchange(station, other)
    assert (has_type(station, "MINE"), station.agency.role_of("sam")) == (False, Role.CALL_TAKER)
    assert station.desk().call(call.id).is_open
    assert ["sam could not do that" in one.text for one in held(station)] == [True, True]


def test_anyone_may_change_their_own_password_and_nobody_elses(station, other):
    other.agency = sam = acting(other, "sam")
    operators.change_password(other, PASSWORD, "walnut ladder friday")
    ours, before = sam.credentials()["sam"], station.agency.credentials()["jdoe"]
    sam.save(Operator("jdoe", credential=ours), ["credential"])
    exchange(station, other)
    assert [station.agency.credentials()[user] for user in ("sam", "jdoe")] == [ours, before]


def test_what_an_administrator_did_before_being_disabled_stands_and_the_rest_is_held(
    station, other
):
    save_entry(other.agency, CallType("KNOWN"), "")
    exchange(station, other)
    type_at(station, *(f"NEW NOISE; {n} Elm St" for n in range(9)))
    operators.set_disabled(station, "lee", True)
    save_entry(other.agency, CallType("LATE"), "")
    operators.add_operator(other, "friend", Role.ADMINISTRATOR, PASSWORD)
    acting(other, "friend").save(CallType("LATER"))
    enroll(other.agency, "X")
    exchange(station, other)
    for one in (station, other):
        assert [has_type(one, code) for code in ("KNOWN", "LATE", "LATER")] == [True, False, False]
        assert one.agency.role_of("friend") is None
        assert not acting(one, "friend").has_role(Role.CALL_TAKER)
        assert [position.code for position in active_positions(one.agency)] == ["B", "C"]
        assert verify(one.log).findings == []


def test_a_held_change_counts_once_an_administrator_accepts_it_but_not_on_its_authors_word(
    station, other
):
    operators.edit_operator(station, "lee", role=Role.DISPATCHER)
    save_entry(other.agency, CallType("LATE"), "")
    (late,) = (e for e in other.log.journal.latest(5) if "LATE" in e.about.values())
    rule_on_held(other.agency, [late.id], accepted=True)
    exchange(station, other)
    assert not has_type(station, "LATE")
    next(one for one in held(station) if "LATE" in one.text).choices[0].carry_out(station.desk())
    exchange(station, other)
    assert has_type(station, "LATE") and has_type(other, "LATE")


@pytest.mark.parametrize("whom", [("lee", "jdoe"), ("jdoe", "lee")], ids=["other", "self"])
def test_two_administrators_who_are_apart_cannot_leave_the_agency_with_none(station, other, whom):
    for one, user in zip((station, other), whom, strict=True):
        operators.edit_operator(one, user, role=Role.SUPERVISOR)
    exchange(station, other)
    ours, theirs = ([one.agency.role_of(user) for user in whom] for one in (station, other))
    assert ours == theirs
    assert sorted(ours) == [Role.ADMINISTRATOR, Role.SUPERVISOR]


def test_who_may_do_what_does_not_depend_on_the_order_of_arrival(station, other, tmp_path):
    for turn, role in enumerate((Role.DISPATCHER, Role.ADMINISTRATOR, Role.SUPERVISOR)):
        operators.edit_operator(station, "lee", role=role)
        other.agency.save(CallType(f"APART{turn}"))
        exchange(station, other)
        other.agency.save(CallType(f"AFTER{turn}"))
        exchange(station, other)
    with empty_position(station, tmp_path / "d", "D") as third:
        events = sealed(station)
        for event in random.Random(1).sample(events, len(events)):
            third.log.accept([event])
        assert state_of(third) == state_of(station) == state_of(other)
    assert [has_type(station, f"AFTER{turn}") for turn in range(3)] == [False, True, False]


def test_each_guarded_topic_is_one_that_is_stored():
    formats = (ROOT / "docs/developers/formats.md").read_text(encoding="utf-8")
    assert [topic for topic in GUARDED if f"`{topic}`" not in formats] == []


@pytest.mark.parametrize("seed", range(4))
def test_administrators_who_do_anything_apart_agree_once_they_meet(station, other, tmp_path, seed):
    chance, users = random.Random(seed), ("jdoe", "lee", "sam")
    with joined(station, tmp_path / "d", "D") as third:
        exchange(*(everyone := (station, other, third)))
        for turn in range(40):
            one, user = chance.choice(everyone), chance.choice(users)
            one.agency = acting(one, chance.choice(users))
            choices = [choice for conflict in held(one) for choice in conflict.choices]
            with suppress(Refused):
                match chance.randrange(6):
                    case 0 | 1:
                        role = chance.choice([Role.ADMINISTRATOR, Role.DISPATCHER])
                        operators.edit_operator(one, user, role=role)
                    case 2:
                        operators.set_disabled(one, user, chance.random() < 0.5)
                    case 3:
                        save_entry(one.agency, CallType(f"T{turn}"), "")
                    case 4 if choices:
                        chance.choice(choices).carry_out(one.desk())
                    case _:
                        exchange(*chance.sample(everyone, 2))
        exchange(*everyone)
        assert state_of(station) == state_of(other) == state_of(third)
        assert [verify(one.log).findings for one in everyone] == [[], [], []]
        assert Role.ADMINISTRATOR in map(station.agency.role_of, users)
