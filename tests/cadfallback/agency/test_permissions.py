"""Roles are checked again wherever an event arrives."""

import random
from contextlib import suppress

import pytest

from cadfallback.agency import operators
from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import import_entries, save_entry
from cadfallback.agency.entries import CallType
from cadfallback.agency.people import Operator, Role
from cadfallback.agency.permissions import AgencyTrustRules
from cadfallback.agency.positions import active_positions, enroll, revoke, rule_on_held
from cadfallback.conflicts import conflicts_of
from cadfallback.errors import Refused
from cadfallback.features import RECORDS
from cadfallback.log.verify import verify
from tests.support.positions import empty_position, exchange, joined, sealed, state_of, type_at
from tests.support.shell import ROOT
from tests.support.work import steps_of

PASSWORD = "plum gravel tuesday"


@pytest.fixture
def other(session, tmp_path):
    """Position C, where lee, another administrator, is signed in."""
    operators.add_operator(session, "lee", Role.ADMINISTRATOR, PASSWORD)
    operators.add_operator(session, "sam", Role.CALL_TAKER, PASSWORD)
    with joined(session, tmp_path / "c", "C") as other:
        other.agency = acting(other, "lee")
        yield other


def acting(session, user):
    return Agency(session.log, session.agency.records, user)


def held(session):
    return [one for one in conflicts_of(session.context()) if one.kind == "held"]


def has_type(session, code):
    return session.agency.entry(CallType, code) is not None


def test_a_change_by_someone_without_the_role_is_held_and_their_call_is_not(session, other):
    other.agency = sam = acting(other, "sam")
    sam.save(CallType("MINE"))
    sam.save(Operator("sam", role=Role.ADMINISTRATOR), ["role"])
    call = type_at(other, "NEW FALL; 1 Elm St").call
    exchange(session, other)
    assert (has_type(session, "MINE"), session.agency.role_of("sam")) == (False, Role.CALL_TAKER)
    assert session.context().call(call.id).is_open
    assert ["sam could not do that" in one.text for one in held(session)] == [True, True]


def test_anyone_may_change_their_own_password_and_nobody_elses(session, other):
    other.agency = sam = acting(other, "sam")
    operators.change_password(other, PASSWORD, "walnut ladder friday")
    ours, before = sam.credentials()["sam"], session.agency.credentials()["jdoe"]
    sam.save(Operator("jdoe", credential=ours), ["credential"])
    exchange(session, other)
    assert [session.agency.credentials()[user] for user in ("sam", "jdoe")] == [ours, before]


def test_what_an_administrator_did_before_being_disabled_stands_and_the_rest_is_held(
    session, other
):
    save_entry(other.agency, CallType("KNOWN"), "")
    exchange(session, other)
    type_at(session, *(f"NEW NOISE; {n} Elm St" for n in range(9)))
    operators.set_disabled(session, "lee", True)
    save_entry(other.agency, CallType("LATE"), "")
    operators.add_operator(other, "friend", Role.ADMINISTRATOR, PASSWORD)
    acting(other, "friend").save(CallType("LATER"))
    enroll(other.agency, "X")
    exchange(session, other)
    for one in (session, other):
        assert [has_type(one, code) for code in ("KNOWN", "LATE", "LATER")] == [True, False, False]
        assert one.agency.role_of("friend") is None
        assert not acting(one, "friend").has_role(Role.CALL_TAKER)
        assert [position.code for position in active_positions(one.agency)] == ["B", "C"]
        assert verify(one.log).findings == []


def test_a_held_change_counts_once_an_administrator_accepts_it_but_not_on_its_authors_word(
    session, other
):
    operators.edit_operator(session, "lee", role=Role.DISPATCHER)
    save_entry(other.agency, CallType("LATE"), "")
    (late,) = (e for e in other.log.journal.latest(5) if "LATE" in e.about.values())
    rule_on_held(other.agency, [late.id], accepted=True)
    exchange(session, other)
    assert not has_type(session, "LATE")
    next(one for one in held(session) if "LATE" in one.text).choices[0].carry_out(session.context())
    exchange(session, other)
    assert has_type(session, "LATE") and has_type(other, "LATE")


@pytest.mark.parametrize("whom", [("lee", "jdoe"), ("jdoe", "lee")], ids=["other", "self"])
def test_two_administrators_out_of_contact_cannot_leave_the_agency_with_none(session, other, whom):
    for one, user in zip((session, other), whom, strict=True):
        operators.edit_operator(one, user, role=Role.SUPERVISOR)
    exchange(session, other)
    ours, theirs = ([one.agency.role_of(user) for user in whom] for one in (session, other))
    assert ours == theirs
    assert sorted(ours) == [Role.ADMINISTRATOR, Role.SUPERVISOR]


def test_who_may_do_what_does_not_depend_on_the_order_of_arrival(session, other, tmp_path):
    for turn, role in enumerate((Role.DISPATCHER, Role.ADMINISTRATOR, Role.SUPERVISOR)):
        operators.edit_operator(session, "lee", role=role)
        other.agency.save(CallType(f"NEW{turn}"))
        exchange(session, other)
        other.agency.save(CallType(f"AFTER{turn}"))
        exchange(session, other)
    with empty_position(session, tmp_path / "d", "D") as third:
        events = sealed(session)
        for event in random.Random(1).sample(events, len(events)):
            third.log.accept([event])
        assert state_of(third) == state_of(session) == state_of(other)
    assert [has_type(session, f"AFTER{turn}") for turn in range(3)] == [False, True, False]


def test_each_guarded_topic_is_one_that_is_stored():
    formats = (ROOT / "docs/developers/formats.md").read_text(encoding="utf-8")
    assert [
        topic for topic in AgencyTrustRules(RECORDS).guarded if f"`{topic}`" not in formats
    ] == []


@pytest.mark.parametrize("seed", range(4))
def test_administrators_who_do_anything_out_of_contact_agree_once_they_meet(
    session, other, tmp_path, seed
):
    chance, users = random.Random(seed), ("jdoe", "lee", "sam")
    with joined(session, tmp_path / "d", "D") as third:
        exchange(*(everyone := (session, other, third)))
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
                        chance.choice(choices).carry_out(one.context())
                    case _:
                        exchange(*chance.sample(everyone, 2))
        exchange(*everyone)
        assert state_of(session) == state_of(other) == state_of(third)
        assert [verify(one.log).findings for one in everyone] == [[], [], []]
        assert Role.ADMINISTRATOR in map(session.agency.role_of, users)


def test_a_new_account_or_a_revocation_reads_none_of_the_lists(session):
    def cost(code):
        enroll(session.agency, code)

        def change():
            operators.add_operator(session, f"user{code}", Role.ADMINISTRATOR, PASSWORD)
            revoke(session.agency, code)

        return steps_of(session.store, change)

    cost("C")
    before = cost("D")
    import_entries(session.agency, [CallType(f"T{number}") for number in range(1000)], [])
    assert cost("E") <= 1.5 * before
