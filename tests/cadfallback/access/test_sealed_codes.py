import io
import json

import pytest

from cadfallback.access.idle_lock import set_access
from cadfallback.access.records import CodeKind, SealedCode
from cadfallback.access.sealed_codes import new_sheet, put_in_force
from cadfallback.agency.operators import set_disabled
from cadfallback.agency.people import Role
from cadfallback.dispatch.declarations.check import CheckState
from cadfallback.log.keyring import Keyring, write_keyring
from cadfallback.session.recovery_key import recover
from cadfallback.session.session import Session
from cadfallback.session.signing_in import SignInSource, operator_names, sign_in_by_code
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import (
    WORDS,
    alerts_at,
    enter,
    hire,
    refusal,
    sealed_code,
    second_laptop,
    strike_out,
    sync,
    trail,
)
from tests.support.pdfs import pages_of
from tests.support.positions import type_at
from tests.support.readiness import check_at
from tests.support.refusals import refused
from ui.shared import printouts


@pytest.fixture
def other(session, tmp_path):
    with second_laptop(session, tmp_path / "c") as other:
        yield other


def by_code(session, code, name="Pat Example"):
    return sign_in_by_code(session.folder.path, name, code, clock=session.log.clock)


def test_the_emergency_code_lets_anyone_take_calls_under_a_typed_name_but_not_set_up(session):
    code = sealed_code(session, CodeKind.EMERGENCY)
    with by_code(session, code.lower().replace("-", " ").replace("0", "O")) as pat:
        call = type_at(pat, "NEW THEFT; 12 Elm St").call
        assert pat.context().call_history(call.id).events[0].by == "Pat Example (emergency code)"
        assert pat.agency.has_role(Role.DISPATCHER)
        for forbidden in (
            lambda: set_access(pat, minutes=5),
            lambda: new_sheet(pat.agency, CodeKind.EMERGENCY),
            lambda: hire(pat, "pat", Role.ADMINISTRATOR),
        ):
            with refused("role-needed"):
                forbidden()


@pytest.mark.parametrize("name", ["", " ( ) ", "\n", "x" * 61, None])
def test_the_emergency_code_needs_a_name_which_is_not_the_code(session, name):
    code = sealed_code(session, CodeKind.EMERGENCY)
    with refused("text-too-long" if name and len(name) > 60 else "name-needed", "name"):
        by_code(session, code, code if name is None else name)


def test_its_use_is_announced_at_every_position_until_it_is_replaced(session, other, clock):
    code = sealed_code(session, CodeKind.EMERGENCY)
    sync(session, other)
    clock.advance(minutes=1)
    by_code(other, code).close()
    sync(other, session)
    said = "Pat Example signed in at C with the emergency code"
    assert alerts_at(session)["code-used"].text == said
    assert "code-used" not in alerts_at(other)
    clock.advance(hours=72)
    by_code(session, code, "Sam Sample").close()
    sync(session, other)
    clock.advance(hours=1)
    for position in (session, other):
        assert list(alerts_at(position)) == ["code-to-replace"]
        assert check_at(position, "emergency-code").state is CheckState.FAIL
    newer = sealed_code(session, CodeKind.EMERGENCY)
    sync(session, other)
    for position in (session, other):
        assert alerts_at(position) == {}
        assert check_at(position, "emergency-code").state is CheckState.PASS
        with refused("wrong-code"):
            by_code(position, code)
        by_code(position, newer).close()


def test_an_old_code_used_where_its_replacement_was_not_yet_known_is_announced_too(
    session, other, clock
):
    code = sealed_code(session, CodeKind.EMERGENCY)
    sync(session, other)
    sealed_code(session, CodeKind.EMERGENCY)
    clock.advance(minutes=30)
    by_code(other, code).close()
    sync(session, other)
    assert "had been replaced" in alerts_at(session)["code-to-replace"].text


def test_of_two_codes_printed_out_of_contact_both_work_until_the_next(session, other):
    codes = [sealed_code(position, CodeKind.EMERGENCY) for position in (session, other)]
    sync(session, other)
    for code in codes:
        by_code(session, code).close()
    sealed_code(session, CodeKind.EMERGENCY)
    assert len(session.agency.records.all(SealedCode)) == 1


def test_a_laptop_that_joins_later_takes_the_code_at_once(session, tmp_path):
    code = sealed_code(session, CodeKind.EMERGENCY)
    with second_laptop(session, tmp_path / "c") as other, by_code(other, code) as pat:
        assert pat.log.identity.code == "C"


def test_a_script_under_the_code_is_announced_once_an_hour(session, clock):
    code = sealed_code(session, CodeKind.EMERGENCY)
    for minutes in (0, 1, 1, 60):
        clock.advance(minutes=minutes)
        by_code(session, code).close()
    assert len(trail(session, "Signed in")) == 2


def test_wrong_codes_are_audited_and_never_lock_the_code(session):
    code, key = (sealed_code(session, kind) for kind in CodeKind)
    for _ in range(7):
        with refused("wrong-code", "not the emergency code"):
            by_code(session, key)
    by_code(session, code).close()
    assert len(trail(session, "a wrong emergency code")) == 7


def test_a_code_works_only_once_printed_and_is_kept_nowhere(session):
    new = new_sheet(session.agency, CodeKind.EMERGENCY)
    printouts.sealed_sheet(session.agency.settings, new).write(stream := io.BytesIO())
    (page,) = pages_of(stream.getvalue())
    assert new.code in page and "Use the emergency code" in page
    with refused("no-sealed-code", "has no emergency code"):
        by_code(session, new.code)
    put_in_force(session, new.sheet)
    by_code(session, new.code).close()
    kept = b"".join(event.body for event in session.log.journal.signed_events())
    kept += b"".join(path.read_bytes() for path in session.folder.path.glob("*.*"))
    assert new.code.encode() not in kept and new.code.replace("-", "").encode() not in kept


def test_the_codes_are_no_operators_and_come_back_if_an_older_version_drops_them(session):
    code = sealed_code(session, CodeKind.EMERGENCY)
    assert operator_names(session.folder.path) == [OPERATOR]
    assert json.loads(session.folder.key_files[0].read_bytes())["format"] == 1
    write_keyring(session.folder, Keyring.holding(session.keys, session.agency.credentials(), 9))
    enter(session, OPERATOR, PASSWORD, source=SignInSource.WINDOW).close()
    by_code(session, code).close()


def test_a_store_that_has_heard_of_no_sheet_leaves_the_code_working(session, founded):
    code = sealed_code(session, CodeKind.EMERGENCY)
    older = session.folder.path / "older.db"
    older.write_bytes((founded[0] / "store.db").read_bytes())
    with Session(older, session.keys, OPERATOR) as refilling:
        refilling.update_key_file()
    by_code(session, code).close()


def test_readiness_fails_while_either_is_missing(session):
    for kind in CodeKind:
        assert check_at(session, kind.value).state is CheckState.FAIL
        sealed_code(session, kind)
        assert check_at(session, kind.value).state is CheckState.PASS


def test_the_recovery_key_resets_releases_and_enables_an_administrator(session, other, clock):
    key = sealed_code(session, CodeKind.RECOVERY)
    hire(session, "chief", Role.ADMINISTRATOR)
    strike_out(session, "chief")
    refusal(session, "chief", WORDS)
    set_disabled(session, "chief", True)
    sync(session, other)
    recover(other.folder.path, key, "Chief", "a wholly new phrase", clock=clock)
    sync(other, session)
    for position in (session, other):
        enter(position, "chief", "a wholly new phrase").close()
        assert "recovery key was used at C to reset chief" in (
            alerts_at(position)["code-to-replace"].text
        )
        assert check_at(position, "recovery-key").state is CheckState.FAIL
    assert trail(session, "recovery key to")[0].startswith("(recovery key): Used the recovery key")


def test_the_recovery_key_does_nothing_else(session):
    code, key = (sealed_code(session, kind) for kind in CodeKind)
    hire(session, "lee", Role.DISPATCHER)
    for secret, user, password, why, naming in (
        (key, "lee", "a wholly new phrase", "not-an-administrator", "jdoe"),
        (key, "nobody", "a wholly new phrase", "not-an-administrator", ""),
        (key, OPERATOR, "short", "password-too-short", "8"),
        (code, OPERATOR, "a wholly new phrase", "wrong-code", "recovery key"),
    ):
        with refused(why, naming):
            recover(session.folder.path, secret, user, password)
    assert "do not match" in refusal(session, OPERATOR, key)
    assert alerts_at(session) == {}
