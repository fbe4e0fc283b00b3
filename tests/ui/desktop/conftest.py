"""The real window over a real store, on a laptop's screen with no speaker and no printer."""

import sys
from contextlib import ExitStack

import pytest
from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QApplication

from tests.support.positions import joined
from tests.ui.desktop.user import User
from ui.desktop.alerts import sound
from ui.desktop.app.window import MainWindow
from ui.desktop.console import printing
from ui.desktop.widgets import theme

LAPTOP = QSize(1366, 728)


@pytest.fixture(autouse=True)
def laptop(qapp, qtbot, monkeypatch):
    monkeypatch.setattr(theme, "screen_room", lambda: LAPTOP)
    monkeypatch.setattr(sound, "_play", lambda tone: True)
    monkeypatch.setattr(printing, "printer_names", list)
    monkeypatch.setattr(printing, "open_printer", lambda name: pytest.fail("a real printer"))
    # Opening the main window installs a hook of its own.
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    theme.apply_theme(qapp, "dark", 100)
    yield
    for window in qapp.topLevelWidgets():
        if window.parent() is None:
            window.close()
            window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def open_window(qtbot, session):
    """Opens a window, as starting the program does."""
    users = []

    def open_window(drill=False):
        window = MainWindow(session.new_connection(), drill)
        window.resize(LAPTOP)
        window.show()
        users.append(User(qtbot, window, session))
        users[-1].activate()
        return users[-1]

    yield open_window
    assert QApplication.activeModalWidget() is None


@pytest.fixture
def user(open_window):
    return open_window()


@pytest.fixture
def add_position(session, tmp_path):
    """Joins another position with the given code."""
    with ExitStack() as stack:
        yield lambda code: stack.enter_context(joined(session, tmp_path / code, code))
