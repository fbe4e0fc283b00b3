"""What a viewer may do in the shell. A new command is covered as soon as it is listed."""

import click
import pytest
from click.testing import CliRunner

from cadfallback.agency.people import Role
from cadfallback.clock import system_clock
from tests.support.getting_in import WORDS, hire
from tests.support.positions import sealed
from tests.support.shell import answers
from ui.shell.invocation import FOR_VIEWERS
from ui.shell.main import cli

# These sign nobody in to this folder: they make one, or take another secret.
WITHOUT_SIGN_IN = {"demo", "init", "join", "recover"}


def every_command(group=cli, above=""):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if not isinstance(command, click.Group) or command.invoke_without_command:
            yield f"{above}{name}", command
        if isinstance(command, click.Group):
            yield from every_command(command, f"{above}{name} ")


def required_words(command):
    for parameter in command.params:
        if parameter.required:
            yield from parameter.opts[:1] if isinstance(parameter, click.Option) else ()
            yield str(next(iter(getattr(parameter.type, "choices", ["1"]))))


@pytest.fixture
def as_viewer(session, run, data, tmp_path, monkeypatch):
    session.log.clock = system_clock
    run("ON P1", "NEW FALL; 77 Hidden St; name=Pat Secret", "D LAST P1")
    hire(session, "chief", Role.VIEWER)
    (tmp_path / "1").write_text("unit\nP9\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CADFALLBACK_PASSWORD", WORDS)
    return lambda *words, typed="": CliRunner().invoke(
        cli, ["--data", str(data), "--user", "chief", *words], input=typed
    )


def test_every_other_command_fails_changes_nothing_and_tells_of_no_call(session, as_viewer):
    before, refused_as_viewer = sealed(session), set()
    for name, command in every_command():
        if name not in FOR_VIEWERS | WITHOUT_SIGN_IN:
            result = as_viewer(*name.split(), *required_words(command))
            # A support bundle is written with no sign-in too, and then reads no record.
            assert result.exit_code or name == "support-bundle", name
            assert not {"Hidden", "Secret"} & set(result.output.split()), name
            refused_as_viewer |= {name} if "A viewer cannot" in result.output else set()
    assert sealed(session) == before
    assert refused_as_viewer >= {"calls", "units", "alerts", "export", "backup", "bundle write"}


def test_run_refuses_each_line_and_answers_no_question(session, as_viewer):
    before = sealed(session)
    result = as_viewer("run", typed="NEW FALL; 1 Sample St\nEMER P1\nP1\n1\nFIND Secret\n")
    assert [answer["ok"] for answer in answers(result.stdout)] == [False] * 5
    assert "Hidden" not in result.output
    assert sealed(session) == before


def test_a_viewer_changes_their_password(as_viewer, monkeypatch):
    monkeypatch.setenv("CADFALLBACK_NEW_PASSWORD", "six orange kettles")
    assert as_viewer("operators", "password").exit_code == 0
    assert as_viewer("positions").exit_code == 1
    monkeypatch.setenv("CADFALLBACK_PASSWORD", "six orange kettles")
    assert as_viewer("positions").exit_code == 0
