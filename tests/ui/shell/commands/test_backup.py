import json
import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from cadfallback.session import opening
from tests.support.agency import PASSWORD
from tests.support.damage import spoil
from tests.support.laptops import room  # noqa: F401
from tests.support.shell import ROOT, answers
from ui.shell.main import cli

# It dies as if the power had gone, at the given flush or transaction of a refill.
_DYING = """
import os, sys
from cadfallback.log.log import Log
from ui.shell.main import cli
owner, name = {"flush": (os, "fsync"), "batch": (Log, "accept_checked")}[sys.argv[1]]
real, left = getattr(owner, name), int(sys.argv[2])
def dying(*arguments):
    global left
    if (left := left - 1) == 0:
        os._exit(9)
    return real(*arguments)
setattr(owner, name, dying)
cli(sys.argv[3:])
"""


@pytest.fixture
def shell(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CADFALLBACK_PASSWORD", PASSWORD)

    def shell(line, typed="", at=data):
        return CliRunner().invoke(cli, ["--data", str(at), *line.split()], typed)

    assert shell("run", "NEW NOISE; 1 Elm St").exit_code == 0
    return shell


def places(shell, **where):
    return sorted(call["location"] for call in json.loads(shell("calls --json", **where).stdout))


def killed(at, number, *words):
    command = [sys.executable, "-c", _DYING, at, str(number), *map(str, words)]
    assert subprocess.run(command, cwd=ROOT, check=False).returncode == 9


def test_backup_and_restore_on_a_new_laptop(shell):
    assert "read it back" in shell("backup b.cfbackup").stdout
    assert "Position B of Exampleton 911" in shell("restore b.cfbackup", at="new").stdout
    assert (places(shell, at="new"), shell("verify", at="new").exit_code) == (["1 Elm St"], 0)
    shell("run", "NEW NOISE; 2 Oak St", at="new")
    shell("backup c.cfbackup", at="new")
    assert "Added" in shell("restore c.cfbackup").stdout
    assert places(shell) == ["1 Elm St", "2 Oak St"]


def test_either_sealed_sheet_restores_a_backup_when_no_password_is_known(shell, monkeypatch):
    for sheet in ("emergency-code", "recovery-key"):
        code = shell(f"seal {sheet} --out {sheet}.pdf").stdout.split()[-1]
        monkeypatch.setenv(f"CADFALLBACK_{sheet.upper().replace('-', '_')}", code)
    shell("backup b")
    assert "is restored" in shell("--emergency Pat restore b", at="night").stdout
    assert places(shell, at="night") == ["1 Elm St"]
    for variable in ("CADFALLBACK_NEW_PASSWORD", "CADFALLBACK_PASSWORD"):
        monkeypatch.setenv(variable, "seven quiet meadows")
    assert "is restored" in shell("--user jdoe restore b --recover", at="day").stdout
    assert places(shell, at="day") == ["1 Elm St"]


def test_a_damaged_backup_is_refused_and_the_way_on_is_named(shell, tmp_path):
    shell("backup b")
    spoil(tmp_path / "b", (tmp_path / "b").stat().st_size - 1)
    result = shell("restore b", at="new")
    assert (result.exit_code, "--partly" in result.stderr) == (1, True)
    assert shell("restore b --partly", at="new").exit_code == 0
    assert places(shell, at="new") == ["1 Elm St"]


def test_a_backup_puts_back_lost_key_files_and_newer_calls_stay(shell, data):
    shell("backup b")
    shell("run", "NEW NOISE; 2 Oak St")
    for name in ("keys.json", "keys.copy.json"):
        spoil(data / name, 200)
    assert "restore" in shell("calls").stderr
    assert shell("restore b").exit_code == 0
    assert places(shell) == ["1 Elm St", "2 Oak St"]


def test_run_takes_a_call_on_a_damaged_store_and_says_so(shell, data):
    spoil(data / "store.db", 0)
    result = shell("run", "NEW NOISE; 2 Oak St")
    assert answers(result.stdout)[0]["ok"] and "set aside" in result.stderr
    assert places(shell) == ["1 Elm St", "2 Oak St"]


def test_run_goes_on_when_it_meets_damage(shell, data, monkeypatch):
    monkeypatch.setattr(opening, "_CHECKED_WHOLE_BYTES", 0)
    # The index by which a call's number is drawn, which signing in does not read.
    spoil(data / "store.db", 25 * 4096)
    monkeypatch.setattr(opening, "Board", repr)
    result = shell("run", "NEW NOISE; 2 Oak St")
    assert result.exit_code == 0 and "set aside" in result.stderr
    assert places(shell) == ["1 Elm St", "2 Oak St"]


def test_verify_fails_on_a_damaged_store_though_it_is_replaced(shell, data):
    spoil(data / "store.db", 5000)
    result = shell("verify")
    assert (result.exit_code, "damaged" in result.stderr) == (1, True)
    assert shell("verify").exit_code == 0


def test_killed_during_a_backup_it_leaves_the_last_one_whole(shell, data, tmp_path):
    shell("backup b")
    good = (tmp_path / "b").read_bytes()
    killed("flush", 1, "--data", data, "backup", tmp_path / "b")
    assert ((tmp_path / "b").read_bytes(), shell("verify").exit_code) == (good, 0)


@pytest.mark.parametrize("moment", [("flush", 2), ("batch", 3)])
def test_killed_during_a_restore_it_is_finished_by_the_next(shell, tmp_path, moment):
    shell("backup b")
    killed(*moment, "--data", tmp_path / "new", "restore", tmp_path / "b")
    assert shell("restore b", at="new").exit_code == 0
    assert (places(shell, at="new"), shell("verify", at="new").exit_code) == (["1 Elm St"], 0)


def test_serve_backs_up_and_refills_from_a_peer_when_its_store_is_lost(shell, room, tmp_path):  # noqa: F811
    first, second = room.founder, room.enrolled("C")
    (tmp_path / "stick").mkdir()
    assert shell("backups --to stick").exit_code == 0
    server = first.serve()
    server.says("Backups are being made")
    assert " full" in shell("backups").stdout
    shutil.rmtree(tmp_path / "stick")
    second.type("NEW NOISE; 2 Oak St")
    second.serve(first)
    first.gets("2 Oak St")
    os.truncate(first.folder / "store.db", 0)
    server.says("The store was missing")
    first.gets("1 Elm St", "2 Oak St")
    server.says("Plug the stick back in")
    # Sharing may have been the first to find the store cut short, and have said so.
    server.kill()
    server.lines[:] = [line for line in server.lines if "may be damaged" not in line]
