from cadfallback.access.records import CodeKind
from cadfallback.access.signed_in import account_name, account_reminder, restriction_text
from cadfallback.agency.operators import add_operator, set_disabled
from cadfallback.agency.people import Role
from sync.positions.joining import join, write_join_file

ONE_TIME = "purple otter lantern"


def test_only_an_administrator_is_reminded_of_the_sealed_codes(session):
    assert account_reminder(session.agency).codes_to_print == list(CodeKind)
    add_operator(session, "lee", Role.SUPERVISOR, ONE_TIME)
    session.agency.switch_operator("lee")
    reminder = account_reminder(session.agency)
    assert (reminder.must_change_password, reminder.codes_to_print) == (True, [])


def test_an_operator_who_is_disabled_is_told_so(session):
    add_operator(session, "lee", Role.DISPATCHER, ONE_TIME)
    assert restriction_text(session.agency) == ""
    set_disabled(session, "lee", True)
    session.agency.switch_operator("lee")
    assert "disabled" in restriction_text(session.agency)


def test_joining_with_an_expired_password_is_restricted_as_signing_in_is(session, clock, tmp_path):
    add_operator(session, "lee", Role.DISPATCHER, ONE_TIME)
    clock.advance(hours=2 * 365 * 24)
    code = write_join_file(session, "C", file := tmp_path / "join")
    with join(tmp_path / "c", file, code=code, user="lee", password=ONE_TIME, clock=clock) as new:
        assert account_name(new.agency) == "lee"
        assert "has expired" in restriction_text(new.agency)
