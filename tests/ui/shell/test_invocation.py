"""How a shell command signs in."""

import shutil
from contextlib import closing

import click
import pytest
from click.testing import CliRunner

from cadfallback.errors import Refused
from cadfallback.log.schema import MIGRATIONS
from cadfallback.log.store import Store
from tests.support.agency import PASSWORD
from tests.support.shell import cadfallback, failure
from ui.shell.invocation import Invocation, NetworkFlags, with_context, with_session


@pytest.fixture
def invoke(data):
    def invoke(function, *arguments, drill=False):
        return CliRunner().invoke(
            click.command()(function),
            arguments,
            obj=Invocation(data, None, drill, NetworkFlags()),
            env={"CADFALLBACK_PASSWORD": PASSWORD},
        )

    return invoke


@pytest.mark.parametrize("drill", [False, True])
def test_a_command_is_given_the_records_that_were_asked_for(invoke, drill):
    given = []
    assert invoke(with_context(given.append), drill=drill).exit_code == 0
    assert [context.drill for context in given] == [drill]


def test_a_command_signs_in_once_however_often_it_asks(invoke):
    @click.pass_obj
    def command(invocation):
        assert invocation.session() is invocation.session()
        assert invocation.context().agency is invocation.session().agency

    assert invoke(command).exception is None


@pytest.mark.parametrize("fails", [False, True])
def test_the_session_is_closed_when_the_command_ends(invoke, fails):
    steps = []

    @with_session
    def command(session):
        session.on_close = lambda: steps.append("closed")
        steps.append("ran")
        if fails:
            raise Refused("no-calls", "There is no call.")

    assert (invoke(command).exit_code, steps) == (int(fails), ["ran", "closed"])


@pytest.mark.parametrize(
    "line", ["blanks --out x.pdf", "after-action", "operators edit lee", "backups --to x --off"]
)
def test_wrong_options_are_refused_before_the_password_is_asked_for(data, line):
    said = failure(cadfallback(data, *line.split(), password=None))
    assert "--" in said and "password" not in said


@pytest.mark.parametrize("was_killed", [False, True])
def test_a_store_from_a_newer_version_is_refused_untouched(founded, data, tmp_path, was_killed):
    def files():
        # The log's index is scratch, which any reader makes anew.
        kept = (path for path in data.iterdir() if not path.name.endswith("-shm"))
        return {path.name: path.read_bytes() for path in kept}

    with closing(Store(data / "store.db", founded[1].store_key)) as store:
        store.run(f"PRAGMA user_version = {len(MIGRATIONS) + 1}")
        if was_killed:
            data = shutil.copytree(data, tmp_path / "killed")
    before = files()
    assert "from a newer CAD Fallback" in failure(cadfallback(data, "calls"))
    assert files() == before
