import pytest

from cadfallback.access.expiry import has_expired
from cadfallback.access.lockouts import reset_and_release
from cadfallback.access.records import CodeKind
from cadfallback.agency.operators import change_password, set_disabled
from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.cards.drafts import Draft, send_draft
from cadfallback.dispatch.declarations.check import CheckState
from cadfallback.dispatch.model.card import Card
from cadfallback.log.keyring import Credential
from cadfallback.session.signing_in import SignInSource
from tests.support.agency import OPERATOR
from tests.support.getting_in import WORDS, enter, hire, refusal, sealed_code, trail
from tests.support.readiness import check_at
from tests.support.refusals import refused

DAY, YEAR = 24, 365 * 24


@pytest.mark.parametrize("role", list(Role))
def test_a_one_time_password_lasts_thirty_days(session, clock, role):
    hire(session, "lee", role)
    clock.advance(hours=30 * DAY - 1)
    enter(session, "lee").close()
    assert check_at(session, "one-time-passwords").state is CheckState.FAIL
    clock.advance(hours=1)
    assert "good from 12/21/2026 to 01/20/2027" in refusal(session, "lee", WORDS)
    assert trail(session, "lee, with an expired password")
    reset_and_release(session, "lee", WORDS)
    enter(session, "lee").close()


def test_a_password_of_ones_own_never_expires(session, clock):
    hire(session, "lee", Role.ADMINISTRATOR)
    with enter(session, "lee") as lee:
        change_password(lee, WORDS, "a wholly new phrase")
    clock.advance(hours=2 * YEAR)
    enter(session, "lee", "a wholly new phrase").close()


def test_in_the_window_an_expired_one_takes_calls_and_does_no_more(session, clock):
    hire(session, "lee", Role.ADMINISTRATOR)
    clock.advance(hours=2 * YEAR)
    with enter(session, "lee", source=SignInSource.WINDOW) as lee:
        call = send_draft(lee.context(), Draft("d", card=Card("12 Elm St"))).call
        assert call.taken_by == "lee (expired password)"
        assert not any(map(lee.agency.has_role, Role))
        with refused("no-password"):
            change_password(lee, WORDS, "a wholly new phrase")


def test_whoever_is_signed_in_carries_on_when_it_expires(session, clock):
    hire(session, "lee", Role.DISPATCHER)
    with enter(session, "lee") as lee:
        clock.advance(hours=31 * DAY)
        assert lee.agency.has_role(Role.DISPATCHER)


def test_the_last_way_to_administer_the_agency_does_not_expire(session, clock):
    hire(session, "first", Role.ADMINISTRATOR)
    clock.advance(hours=1)
    hire(session, "last", Role.ADMINISTRATOR)
    set_disabled(session, OPERATOR, True)
    clock.advance(hours=2 * YEAR)
    assert "has expired" in refusal(session, "first", WORDS)
    with enter(session, "last") as last:
        sealed_code(last, CodeKind.RECOVERY)
    assert "has expired" in refusal(session, "last", WORDS)


def test_one_stored_with_no_limit_has_thirty_days_more_unless_it_is_an_administrators(
    session, clock
):
    for user, role in (("lee", Role.SUPERVISOR), ("chief", Role.ADMINISTRATOR)):
        stored = Operator(user, role=role, credential=Credential.new(WORDS), must_change=True)
        session.agency.save(stored)
    session.update_key_file()
    clock.advance(hours=2 * YEAR)
    assert "has expired" in refusal(session, "chief", WORDS)
    for days in (0, 29):
        clock.advance(hours=days * DAY)
        enter(session, "lee").close()
    clock.advance(hours=DAY)
    assert "has expired" in refusal(session, "lee", WORDS)


@pytest.mark.parametrize(("days_in_use", "is_expired"), [(3, False), (700, True)])
def test_on_a_dead_clock_the_log_tells_its_age(session, clock, run, days_in_use, is_expired):
    hire(session, "lee", Role.DISPATCHER)
    clock.advance(hours=days_in_use * DAY)
    run("NEW NOISE; 1 Sample St")
    clock.set("2001-01-01T00:00:00+00:00")
    assert has_expired(session.agency, "lee") is is_expired


def test_a_clock_that_was_ahead_for_a_while_costs_no_password(session, clock):
    hire(session, "lee", Role.DISPATCHER)
    clock.advance(hours=70 * YEAR)
    assert "this laptop's date is 12/03/2096" in refusal(session, "lee", WORDS)
    clock.advance(hours=-70 * YEAR)
    enter(session, "lee").close()
