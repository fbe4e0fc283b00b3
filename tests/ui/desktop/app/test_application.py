import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from PySide6.QtCore import QTimer

from cadfallback.log.folder import DataFolder
from tests.support.agency import OPERATOR, PASSWORD
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.user import (
    PATIENCE_MS,
    User,
    click_button,
    enter_commands,
    focus,
    press,
    take_call,
    type_text,
)
from ui.desktop.app.application import Launch
from ui.desktop.app.demo import Demo
from ui.desktop.app.window import MainWindow
from ui.desktop.console.preferences import read_preferences


@pytest.fixture
def launch(qtbot):
    def launch(path):
        launched = Launch(DataFolder(path), None, drill=False)
        launched.start_window.activateWindow()
        qtbot.waitUntil(launched.start_window.isActiveWindow)
        return launched

    return launch


def test_the_first_run_leads_to_a_blank_card_by_keyboard(launch, qtbot, tmp_path):
    launched = launch(tmp_path / "new")
    type_text("Peña County\n\n")
    press("Ctrl+A")
    type_text("America/Denver\nasmith\nlong enough\nlong enough\n")

    card = launched.window.workspace.dispatch.card
    qtbot.waitUntil(lambda: focus() is card.fields.edits["location"])
    assert not card.draft.has_unsent_text
    assert not launched.start_window.isVisible()
    settings = launched.window.console.context.agency.settings
    assert (settings.name, settings.timezone) == ("Peña County", "America/Denver")


@pytest.mark.parametrize(
    ("typed", "zone"), [("Pacific", "America/Los_Angeles"), ("Ariz", None), ("America", None)]
)
def test_a_typed_time_zone_is_the_one_meant_or_is_refused(launch, tmp_path, typed, zone):
    launched = launch(tmp_path / "new")
    type_text(f"Exampleton\n\n{typed}\nasmith\nlong enough\nlong enough\n")
    assert launched.start_window.timezone.currentText() == typed
    if zone:
        assert launched.window.console.context.agency.settings.timezone == zone
    else:
        assert launched.window is None and "not a time zone" in launched.start_window.message.text()


def test_passwords_that_differ_set_nothing_up(launch, tmp_path):
    launched = launch(tmp_path / "new")
    type_text("Exampleton\n\n\nasmith\nlong enough\nlong enuogh\n")

    assert "differ" in launched.start_window.message.text()
    assert not DataFolder(tmp_path / "new").is_set_up


def test_a_wrong_password_says_so_and_the_right_one_opens_the_board(launch, data):
    launched = launch(data)
    type_text(f"{OPERATOR}\nnot the one\n")
    assert launched.window is None
    assert "do not match" in launched.start_window.message.text()

    type_text(f"{PASSWORD}\n")
    assert launched.window.isVisible()
    assert read_preferences(DataFolder(data)).last_user == OPERATOR


def loaded_with(modules):
    code, root = f"import sys, {modules}; print(*sys.modules)", Path(__file__).parents[4]
    return set(subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split())


def test_the_sign_in_window_does_not_wait_for_the_store_or_the_rules():
    heavy = {"sqlcipher3", "cryptography", "reportlab", "cadfallback.dispatch"}
    assert not heavy & loaded_with("ui.desktop.app.application")


def test_the_board_loads_nothing_heavy_that_it_does_not_need():
    heavy = {"_hashlib", "numpy", "reportlab", "sqlite_utils", "zenoh", "sync.positions.node"}
    heavy |= {"chardet", "zxcvbn"}
    assert not heavy & loaded_with("ui.desktop.app.window, cadfallback.session.signing_in")


def test_the_board_keeps_no_source_text_in_memory():
    code = "import linecache, ui.desktop.app.window; print(*linecache.cache)"
    root = Path(__file__).parents[4]
    read = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True)
    assert "board.py" not in read


def test_the_demo_opens_on_a_busy_board_where_calls_arrive(tmp_path):
    demo = Demo(tmp_path / "demo")
    window = MainWindow(demo.session, drill=True)
    window.show()
    demo.play(window)
    board = window.console.board
    assert board.pending() and board.active() and board.units
    assert "DRILL" in window.windowTitle()

    before = len(board.calls)
    (ring,) = (timer for timer in window.children() if type(timer) is QTimer)
    ring.timeout.emit()
    window.console.live.refresh()
    assert len(board.calls) == before + 1
    window.close()
    assert not ring.isActive()


def test_a_bug_before_the_board_opens_is_told_in_the_window_and_logged(launch, data):
    launched = launch(data)
    launched.on_bug(KeyError, KeyError("Pat Example"), None)
    told = launched.start_window.message
    assert told.isVisible() and "(KeyError)" in told.text() and "Pat" not in told.text()
    assert "KeyError" in DataFolder(data).fault_log.read_text()


def test_signing_in_checking_an_address_and_dispatching_use_no_network_and_no_name(
    town, session, data, qtbot, monkeypatch
):
    asked, sockets_before = [], set(psutil.Process().net_connections("inet"))
    for name in ("getaddrinfo", "gethostbyname", "gethostbyaddr", "getfqdn"):
        monkeypatch.setattr(socket, name, lambda *given, **_: asked.append(given))
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: asked.append(address))
    launch = Launch(DataFolder(data), None, drill=False)
    launch.start_window.activateWindow()
    qtbot.waitUntil(launch.start_window.isActiveWindow)
    type_text(f"{OPERATOR}\n{PASSWORD}\n")
    qtbot.waitUntil(lambda: launch.window is not None, timeout=PATIENCE_MS)
    user = User(qtbot, launch.window, session)
    user.activate()

    call = take_call(user, "412 n main")
    enter_commands("ON P1", "D LAST P1")
    assert (call.card.location_status, user.status("P1")) == ("verified", "dispatched")
    assert (asked, set(psutil.Process().net_connections("inet")) - sockets_before) == ([], set())


def test_the_demo_opens_a_second_position_that_the_first_hears(qtbot, tmp_path):
    demo = Demo(tmp_path)
    window = MainWindow(demo.session, True, demo.network)
    window.resize(LAPTOP)
    window.show()
    demo.play(window)
    try:
        click_button(window, "Open a second position")
        shown = window.workspace.top_bar.peer_indicators
        qtbot.waitUntil(lambda: shown.accessibleDescription() == "B: in touch", timeout=60_000)
    finally:
        demo.close()
