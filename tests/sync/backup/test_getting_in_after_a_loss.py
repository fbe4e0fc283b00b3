"""Passwords and the sealed sheets, at a position whose store is lost or restored."""

import pytest

from cadfallback.access.records import Seal
from cadfallback.access.recovery import recover
from cadfallback.access.signing_in import sign_in, sign_in_by_code
from cadfallback.agency.people import Role
from cadfallback.errors import Refused
from cadfallback.recovery.loss import account_of, loss_of
from sync.backup.restoring import merge_backup, restore_anew, unlock_by_code
from sync.backup.writing import back_up
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import WORDS, enter, hire, sealed_code, strike_out
from tests.support.positions import locations, type_at


def lose_all_but_the_keys(station):
    station.close()
    for file in station.folder.path.glob("store.*"):
        file.unlink()


def test_the_emergency_code_takes_calls_when_only_the_key_file_is_left(station, data):
    code = sealed_code(station, Seal.EMERGENCY)
    lose_all_but_the_keys(station)
    with sign_in_by_code(data, "Pat Example", code) as fresh:
        type_at(fresh, "NEW NOISE; 1 Elm St")
        assert locations(fresh) == ["1 Elm St"]
        assert "Missing: the accounts, the settings" in account_of(fresh, loss_of(fresh))


def test_a_store_that_has_lost_its_accounts_gets_them_back_from_a_backup(station, data, stick):
    file = back_up(station, stick / "b.cfbackup").path
    lose_all_but_the_keys(station)
    with sign_in(data, OPERATOR, PASSWORD) as fresh:
        merge_backup(fresh, file)
        assert fresh.agency.has_role(Role.ADMINISTRATOR)


def test_recovering_in_a_store_that_has_lost_its_accounts_shuts_nobody_else_out(station, data):
    hire(station, "rlee", Role.DISPATCHER)
    key = sealed_code(station, Seal.RECOVERY)
    lose_all_but_the_keys(station)
    recover(data, key, OPERATOR, "seven quiet meadows")
    with sign_in(data, "rlee", WORDS) as fresh:
        assert fresh.agency.has_role(Role.DISPATCHER)
    with pytest.raises(Refused, match="do not match"):
        sign_in(data, OPERATOR, PASSWORD)


def test_restoring_is_no_way_round_a_locked_account(station, stick, tmp_path):
    hire(station, "rlee", Role.DISPATCHER)
    strike_out(station, "rlee")
    enter(station, OPERATOR, PASSWORD).close()
    file = back_up(station, stick / "b.cfbackup").path
    with pytest.raises(Refused, match="locked"):
        restore_anew(tmp_path / "new", file, "rlee", WORDS, clock=station.log.clock)
    sign_in(tmp_path / "new", OPERATOR, PASSWORD).close()


def test_a_backup_from_before_a_sheet_says_so(station, stick):
    file = back_up(station, stick / "b.cfbackup").path
    with pytest.raises(Refused, match="no emergency code when this backup was made"):
        unlock_by_code(file, Seal.EMERGENCY, "Pat", sealed_code(station, Seal.EMERGENCY))
