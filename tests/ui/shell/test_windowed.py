import sys

import pytest

from cadfallback import __version__
from cadfallback.errors import Problem
from ui.desktop.app import application
from ui.shell import windowed


@pytest.fixture
def started(monkeypatch):
    """Starts it with no streams, as Windows does, and gives its status and its message boxes."""

    def start(*arguments):
        boxes = []
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
            patch.setattr(windowed, "show_message", lambda text, is_failure: boxes.append(text))
            patch.setattr(sys, "argv", ["CAD Fallback", *map(str, arguments)])
            for stream in ("stdin", "stdout", "stderr"):
                patch.setattr(sys, stream, None)
            windowed.main()
        return ended.value.code, boxes

    return start


def test_a_window_that_closes_says_nothing(started, monkeypatch, tmp_path):
    monkeypatch.setattr(application, "run_window", lambda *_: 0)
    assert started("--data", tmp_path, "--user", "calls") == (0, [])


@pytest.mark.parametrize(
    ("error", "told"),
    [(Problem("It is on fire."), "It is on fire."), (ImportError("Qt"), "(ImportError)")],
)
def test_what_stops_the_window_from_opening_is_shown(started, monkeypatch, tmp_path, error, told):
    def fail(*_):
        raise error

    monkeypatch.setattr(application, "run_window", fail)
    status, [box] = started("--data", tmp_path)
    assert status == 1 and told in box


def test_a_mistyped_shortcut_is_explained(started):
    status, [box] = started("--drll")
    assert status == 2 and "--drill" in box


def test_a_shell_command_is_sent_to_the_other_program(started, tmp_path):
    status, [box] = started("--data", tmp_path, "serve")
    assert status == 2 and "use `cadfallback`" in box


def test_the_version_is_shown(started):
    assert started("--version") == (0, [f"CAD Fallback, version {__version__}"])
