import json

import pytest
from click.testing import CliRunner

from cadfallback.agency.people import Role
from tests.support.agency import PASSWORD
from tests.support.getting_in import WORDS, hire
from tests.support.pdfs import pages_of
from ui.shell.main import cli


@pytest.fixture
def shell(data):
    def shell(line, *more, typed="", **secrets):
        secrets = {"password": PASSWORD} | secrets
        env = {f"CADFALLBACK_{name.upper()}": secret for name, secret in secrets.items()}
        words = ["--data", str(data), *line.split(), *map(str, more)]
        return CliRunner().invoke(cli, words, typed, env)

    return shell


def test_calls_are_taken_under_the_emergency_code_but_not_exported(shell, tmp_path):
    code = shell("seal emergency-code --out", tmp_path / "code.pdf").stdout.split()[-1]
    assert code in pages_of(tmp_path / "code.pdf")[0]
    secrets = {"emergency_code": code, "password": None}
    assert shell("--emergency Pat run", typed="NEW THEFT; 12 Elm St\n", **secrets).exit_code == 0
    refused = shell("--emergency Pat export --format csv --out", tmp_path / "a.csv", **secrets)
    assert "It takes the" in refused.stderr and not (tmp_path / "a.csv").exists()
    assert "Pat signed in at B with the emergency code" in shell("getting-in").stdout


def test_a_sheet_that_cannot_be_written_replaces_nothing(shell, tmp_path):
    assert "could not be written" in shell("seal recovery-key --out", tmp_path / "no/k.pdf").stderr
    assert json.loads(shell("getting-in --json").stdout)["sheets"] == []


def test_the_recovery_key_sets_a_new_password(shell, tmp_path):
    key = shell("seal recovery-key --out", tmp_path / "key.pdf").stdout.split()[-1]
    assert shell("--user jdoe recover", recovery_key=key, new_password=WORDS).exit_code == 0
    (sheet,) = json.loads(shell("getting-in --json", password=WORDS).stdout)["sheets"]
    assert (sheet["kind"], sheet["used"]) == ("recovery-key", True)


def test_a_scheduled_task_with_a_wrong_password_locks_its_account(shell, session):
    hire(session, "task", Role.CALL_TAKER)
    for _ in range(5):
        shell("--user task readiness --unattended", password="an old one")
    state = shell("--user jdoe getting-in --json --idle-minutes 15 --secure-room --notice", "Hi")
    assert json.loads(state.stdout) == {
        "sheets": [],
        "locked": ["task"],
        "lock_until_released": False,
        "idle_minutes": 15,
        "secure_room": True,
        "notice": "Hi",
    }
    assert shell("--user jdoe release task").exit_code == 0
    assert shell("--user task units", password=WORDS).exit_code == 0


def test_locks_wait_for_a_release_only_by_choice_and_with_an_emergency_code(shell, tmp_path):
    assert "emergency code first" in shell("getting-in --lock-until-released").stderr
    shell("seal emergency-code --out", tmp_path / "code.pdf")
    assert "until a supervisor releases it" in shell("getting-in --lock-until-released").stdout
    assert "for 5 minutes" in shell("getting-in --lock-lapses").stdout
