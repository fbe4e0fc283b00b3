"""Passwords and the sealed sheets, at a position whose store is lost or restored."""

from cadfallback.access.records import CodeKind
from cadfallback.agency.people import Role
from cadfallback.session.recovery.loss import loss_of, loss_report
from cadfallback.session.recovery_key import recover
from cadfallback.session.signing_in import sign_in, sign_in_by_code
from sync.backup.restoring import merge_backup, unlock_by_code
from sync.backup.writing import back_up
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import WORDS, enter, hire, sealed_code, strike_out
from tests.support.positions import locations, type_at
from tests.support.refusals import refused
from tests.support.restoring import restore_anew


def lose_all_but_the_keys(session):
    session.close()
    for file in session.folder.path.glob("store.*"):
        file.unlink()


def test_the_emergency_code_takes_calls_when_only_the_key_file_is_left(session, data):
    code = sealed_code(session, CodeKind.EMERGENCY)
    lose_all_but_the_keys(session)
    with sign_in_by_code(data, "Pat Example", code) as fresh:
        type_at(fresh, "NEW NOISE; 1 Elm St")
        assert locations(fresh) == ["1 Elm St"]
        assert "Missing: the accounts, the settings" in loss_report(fresh, loss_of(fresh))


def test_a_store_that_has_lost_its_accounts_gets_them_back_from_a_backup(session, data, stick):
    file = back_up(session, stick / "b.cfbackup").path
    lose_all_but_the_keys(session)
    with sign_in(data, OPERATOR, PASSWORD) as fresh:
        merge_backup(fresh, file)
        assert fresh.agency.has_role(Role.ADMINISTRATOR)


def test_recovering_in_a_store_that_has_lost_its_accounts_shuts_nobody_else_out(session, data):
    hire(session, "rlee", Role.DISPATCHER)
    key = sealed_code(session, CodeKind.RECOVERY)
    lose_all_but_the_keys(session)
    recover(data, key, OPERATOR, "seven quiet meadows")
    with sign_in(data, "rlee", WORDS) as fresh:
        assert fresh.agency.has_role(Role.DISPATCHER)
    with refused("wrong-password"):
        sign_in(data, OPERATOR, PASSWORD)


def test_restoring_is_no_way_round_a_locked_account(session, stick, tmp_path):
    hire(session, "rlee", Role.DISPATCHER)
    strike_out(session, "rlee")
    enter(session, OPERATOR, PASSWORD).close()
    file = back_up(session, stick / "b.cfbackup").path
    with refused("account-locked"):
        restore_anew(tmp_path / "new", file, "rlee", WORDS, clock=session.log.clock)
    sign_in(tmp_path / "new", OPERATOR, PASSWORD).close()


def test_a_backup_from_before_a_sheet_says_so(session, stick):
    file = back_up(session, stick / "b.cfbackup").path
    with refused("no-sealed-code", "no emergency code when this backup was made"):
        unlock_by_code(file, CodeKind.EMERGENCY, "Pat", sealed_code(session, CodeKind.EMERGENCY))
