import pytest
from click.testing import CliRunner

from cadfallback.session.session import Session
from tests.support.agency import OPERATOR, PASSWORD
from ui.shell.invocation import Invocation
from ui.shell.main import cli


@pytest.fixture
def shell_among(founded, data, tmp_path, monkeypatch):
    """Runs the command in this process, already signed in, in a folder with the given files."""

    def shell_among(files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("CADFALLBACK_PASSWORD", PASSWORD)
        monkeypatch.setattr(
            Invocation, "_sign_in", lambda _: Session(data / "store.db", founded[1], OPERATOR)
        )
        return lambda line, *more: CliRunner().invoke(
            cli, ["--data", str(data), *line.split(), *map(str, more)]
        )

    return shell_among
