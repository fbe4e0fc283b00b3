import json

import pytest
from click.testing import CliRunner

from tests.support.agency import OPERATOR, PASSWORD
from ui.shell.main import cli

OWN = "seven quiet meadows"


@pytest.fixture
def shell(data):
    """It signs in with a password, as the real command does."""

    def shell(line, *more, user=OPERATOR, password=PASSWORD, new=None):
        secrets = {"CADFALLBACK_PASSWORD": password, "CADFALLBACK_NEW_PASSWORD": new}
        words = ["--data", str(data), "--user", user, *line.split(), *map(str, more)]
        return CliRunner().invoke(cli, words, env=secrets)

    return shell


def test_operators_are_managed_from_the_shell(shell):
    first = shell("operators add RLee --role call-taker --name", "Robin Lee").stdout.strip()
    as_lee = {"user": "rlee", "password": first}
    assert "most common" in shell("operators password", **as_lee, new="password1").stderr
    assert "such as jdoe" in shell("operators edit rlee --role supervisor", **as_lee).stderr
    assert shell("operators password", **as_lee, new=OWN).exit_code == 0
    shell("operators edit rlee --role dispatcher")
    listed = json.loads(shell("operators list --json", user="rlee", password=OWN).stdout)
    assert listed[1] == {
        "user": "rlee",
        "name": "Robin Lee",
        "role": "dispatcher",
        "disabled": False,
        "must_change": False,
        "password_expires_at": None,
    }
    assert shell("operators reset rlee", new="a given one here").stdout == ""
    as_lee["password"] = "a given one here"
    for verb, exit_code in (("disable", 1), ("enable", 0)):
        shell(f"operators {verb} rlee")
        assert shell("units", **as_lee).exit_code == exit_code
    assert "last administrator" in shell(f"operators disable {OPERATOR}").stderr


def test_an_import_prints_each_new_password_once(shell, tmp_path):
    (file := tmp_path / "staff.csv").write_text("Name,Title\nRobin Lee,Dispatcher\n")
    assert "rlee  Robin Lee  dispatcher" in shell("import operators --preview", file).stdout
    user, password, *_ = shell("import operators", file).stdout.split()
    assert shell("units", user=user, password=password).exit_code == 0
    again = shell("import operators", file).stdout
    assert again == "Imported operators: 0 added, 0 updated, 1 unchanged.\n"
