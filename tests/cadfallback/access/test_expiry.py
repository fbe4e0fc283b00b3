import pytest

from cadfallback.access.admitting import Way
from cadfallback.access.expiry import has_expired
from cadfallback.access.lockouts import reset_and_release
from cadfallback.access.records import Seal
from cadfallback.agency.operators import change_password, set_disabled
from cadfallback.agency.people import Operator, Role
from cadfallback.continuity.readiness.check import State
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.drafts import Draft, send_draft
from cadfallback.errors import Refused
from cadfallback.log.keyring import Credential
from tests.support.agency import OPERATOR
from tests.support.getting_in import WORDS, enter, hire, refusal, sealed_code, trail
from tests.support.readiness import check_at

DAY, YEAR = 24, 365 * 24


@pytest.mark.parametrize("role", list(Role))
def test_a_one_time_password_lasts_thirty_days(station, clock, role):
    hire(station, "lee", role)
    clock.advance(hours=30 * DAY - 1)
    enter(station, "lee").close()
    assert check_at(station, "one-time-passwords").state is State.FAIL
    clock.advance(hours=1)
    assert "good from 12/21/2026 to 01/20/2027" in refusal(station, "lee", WORDS)
    assert trail(station, "lee, with an expired password")
    reset_and_release(station, "lee", WORDS)
    enter(station, "lee").close()


def test_a_password_of_ones_own_never_expires(station, clock):
    hire(station, "lee", Role.ADMINISTRATOR)
    with enter(station, "lee") as lee:
        change_password(lee, WORDS, "a wholly new phrase")
    clock.advance(hours=2 * YEAR)
    enter(station, "lee", "a wholly new phrase").close()


def test_in_the_window_an_expired_one_takes_calls_and_does_no_more(station, clock):
    hire(station, "lee", Role.ADMINISTRATOR)
    clock.advance(hours=2 * YEAR)
    with enter(station, "lee", way=Way.WINDOW) as lee:
        call = send_draft(lee.desk(), Draft("d", card=Card("12 Elm St"))).call
        assert call.taken_by == "lee (expired password)"
        assert not any(map(lee.agency.has_role, Role))
        with pytest.raises(Refused):
            change_password(lee, WORDS, "a wholly new phrase")


def test_whoever_is_signed_in_carries_on_when_it_expires(station, clock):
    hire(station, "lee", Role.DISPATCHER)
    with enter(station, "lee") as lee:
        clock.advance(hours=31 * DAY)
        assert lee.agency.has_role(Role.DISPATCHER)


def test_the_last_way_to_administer_the_agency_does_not_expire(station, clock):
    hire(station, "first", Role.ADMINISTRATOR)
    clock.advance(hours=1)
    hire(station, "last", Role.ADMINISTRATOR)
    set_disabled(station, OPERATOR, True)
    clock.advance(hours=2 * YEAR)
    assert "has expired" in refusal(station, "first", WORDS)
    with enter(station, "last") as last:
        sealed_code(last, Seal.RECOVERY)
    assert "has expired" in refusal(station, "last", WORDS)


def test_one_stored_with_no_limit_has_thirty_days_more_unless_it_is_an_administrators(
    station, clock
):
    for user, role in (("lee", Role.SUPERVISOR), ("chief", Role.ADMINISTRATOR)):
        stored = Operator(user, role=role, credential=Credential.new(WORDS), must_change=True)
        station.agency.save(stored)
    station.update_key_file()
    clock.advance(hours=2 * YEAR)
    assert "has expired" in refusal(station, "chief", WORDS)
    for days in (0, 29):
        clock.advance(hours=days * DAY)
        enter(station, "lee").close()
    clock.advance(hours=DAY)
    assert "has expired" in refusal(station, "lee", WORDS)


@pytest.mark.parametrize(("days_in_use", "is_expired"), [(3, False), (700, True)])
def test_on_a_dead_clock_the_log_tells_its_age(station, clock, run, days_in_use, is_expired):
    hire(station, "lee", Role.DISPATCHER)
    clock.advance(hours=days_in_use * DAY)
    run("NEW NOISE; 1 Sample St")
    clock.set("2001-01-01T00:00:00+00:00")
    assert has_expired(station.agency, "lee") is is_expired


def test_a_clock_that_was_ahead_for_a_while_costs_no_password(station, clock):
    hire(station, "lee", Role.DISPATCHER)
    clock.advance(hours=70 * YEAR)
    assert "this laptop's date is 12/03/2096" in refusal(station, "lee", WORDS)
    clock.advance(hours=-70 * YEAR)
    enter(station, "lee").close()
