import pytest

from cadfallback.agency.operators import (
    add_operator,
    change_password,
    edit_operator,
    operator_named,
    recover_administrator,
    reset_password,
    set_disabled,
)
from cadfallback.agency.people import RECOVERY_OPERATOR, Operator, Role
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR
from tests.support.refusals import refused

FIRST, OWN = "lantern over harbor", "seven quiet meadows"


def lets_in(path, user, password):
    try:
        sign_in(path, user, password).close()
    except Refused:
        return False
    return True


def test_a_new_operator_signs_in_at_once_and_then_chooses_a_password(session, data):
    add_operator(session, " RLee ", Role.DISPATCHER, FIRST, "Robin Lee")
    with sign_in(data, "rlee", FIRST) as lee:
        assert operator_named(lee.agency, "rlee").must_change
        for old, new, code in (
            (OWN, OWN, "wrong-present-password"),
            (FIRST, FIRST, "same-password"),
            (FIRST, "short", "password-too-short"),
        ):
            with refused(code):
                change_password(lee, old, new)
        change_password(lee, FIRST, OWN)
        assert not operator_named(lee.agency, "rlee").must_change
    assert lets_in(data, "rlee", OWN)
    assert not lets_in(data, "rlee", FIRST)


def test_a_reset_password_replaces_the_old_one_and_is_to_be_changed(session, data):
    add_operator(session, "rlee", Role.DISPATCHER, FIRST)
    with sign_in(data, "rlee", FIRST) as lee:
        change_password(lee, FIRST, OWN)
    reset_password(session, "rlee", "another first one")
    assert operator_named(session.agency, "rlee").must_change
    assert lets_in(data, "rlee", "another first one")
    assert not lets_in(data, "rlee", OWN)


def test_a_disabled_operator_has_no_role_and_cannot_sign_in_until_enabled(session, data):
    add_operator(session, "rlee", Role.SUPERVISOR, FIRST)
    set_disabled(session, "rlee", True)
    assert session.agency.role_of("rlee") is None
    assert not lets_in(data, "rlee", FIRST)
    with refused("operator-exists"):
        add_operator(session, "rlee", Role.SUPERVISOR, OWN)
    set_disabled(session, "rlee", False)
    assert lets_in(data, "rlee", FIRST)


def test_the_last_administrator_cannot_be_disabled_or_demoted(session):
    add_operator(session, "second", Role.ADMINISTRATOR, FIRST)
    set_disabled(session, "second", True)
    with refused("last-administrator"):
        set_disabled(session, OPERATOR, True)
    with refused("last-administrator"):
        edit_operator(session, OPERATOR, role=Role.SUPERVISOR)
    assert session.agency.has_role(Role.ADMINISTRATOR)
    set_disabled(session, "second", False)
    edit_operator(session, OPERATOR, role=Role.SUPERVISOR)
    assert session.agency.role_of(OPERATOR) is Role.SUPERVISOR


@pytest.mark.parametrize(
    ("user", "code"),
    [
        ("", "user-name-needed"),
        ("Lee (emergency code)", "bad-user-name"),
        (RECOVERY_OPERATOR, "bad-user-name"),
        ("Simulator", "reserved-user-name"),
        ("a\nb", "bad-user-name"),
        ("x" * 65, "text-too-long"),
    ],
)
def test_no_account_can_pass_for_the_emergency_code_or_the_program(session, user, code):
    with refused(code):
        add_operator(session, user, Role.DISPATCHER, FIRST)


def test_the_emergency_code_is_a_dispatcher_whatever_the_records_say(session):
    name = "lee (emergency code)"
    session.agency.save(Operator(name, role=Role.ADMINISTRATOR))
    assert session.agency.role_of(name) is Role.DISPATCHER


def test_only_the_recovery_key_makes_an_administrator_without_one(session, data):
    with refused("recovery-key-needed"):
        recover_administrator(session, OPERATOR, OWN)
    with Session(session.store.path, session.keys, RECOVERY_OPERATOR) as recovering:
        recover_administrator(recovering, OPERATOR, OWN)
    assert lets_in(data, OPERATOR, OWN)
