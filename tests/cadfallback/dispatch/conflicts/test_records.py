"""Settings, lists and operators changed at two positions."""

import pytest

from cadfallback.agency.editing import remove_entries, save_entry, save_settings
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.conflicts import conflicts_of
from cadfallback.log.keyring import Credential
from tests.support.agency import ZONE
from tests.support.conflicts import choice_at, choose, kinds_at
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused


@pytest.fixture
def both(session, other):
    """Does something at each position, which is told apart by its code."""
    type_at(session, "ON P1", "NEW FALL")
    exchange(session, other)

    def work(action):
        for position in (session, other):
            action(position.agency, position.log.identity.code)
        exchange(session, other)

    return work


def test_a_setting_changed_twice_takes_the_value_chosen(both, session, other):
    both(lambda agency, code: save_settings(agency, f"Center {code}", ZONE))
    choose(session, "Use Center C")
    exchange(session, other)
    assert (other.agency.settings.name, kinds_at(other)) == ("Center C", [])


def test_it_takes_an_administrator_to_resolve_it(both, session):
    both(lambda agency, code: save_entry(agency, RosterUnit("P1", zone=code), "P1"))
    session.agency.save(Operator("lee", role=Role.SUPERVISOR))
    with refused("role-needed", "administrator role"):
        choice_at(session, "Use B").carry_out(session.context_of("lee", False))


def test_removing_the_entry_makes_it_moot(both, session):
    both(lambda agency, code: save_entry(agency, RosterUnit("P1", zone=code), "P1"))
    assert kinds_at(session) == ["setting-changed-twice"]
    remove_entries(session.agency, RosterUnit, ["P1"])
    assert kinds_at(session) == []


def test_an_entry_removed_here_and_put_back_there_can_be_removed(both, session):
    def remove(agency, code):
        remove_entries(agency, RosterUnit, ["P1"])
        if code == "C":
            save_entry(agency, RosterUnit("P1"))

    both(remove)
    choose(session, "Remove unit P1")
    assert (session.agency.roster(False), kinds_at(session)) == ({}, [])


def test_an_account_changed_apart_by_two_administrators_is_a_conflict(both, session, other):
    def change(agency, code):
        agency.save(Operator("lee", role=Role.DISPATCHER, disabled=True, must_change=True))
        if code == "C":
            agency.save(Operator("lee", role=Role.SUPERVISOR))

    both(change)
    assert kinds_at(session) == ["setting-changed-twice"] * 2
    choose(session, "Enable operator lee")
    choose(session, "Use dispatcher")
    exchange(session, other)
    assert (other.agency.role_of("lee"), kinds_at(other)) == (Role.DISPATCHER, [])


def test_a_password_set_twice_is_chosen_without_being_shown(both, session, context):
    credentials = {code: Credential.new(f"password {code}") for code in "BC"}
    both(lambda agency, code: agency.save(Operator("lee", credential=credentials[code])))
    (conflict,) = conflicts_of(context)
    assert conflict.text in {
        f"The password of operator lee was set at {one} by jdoe and at {two} by jdoe."
        for one, two in ("BC", "CB")
    }
    choose(session, "Use the one set at B by jdoe")
    assert session.agency.records.get(Operator, "lee").credential == credentials["B"]
