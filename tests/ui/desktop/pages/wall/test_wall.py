"""The wall display: who reaches it, what it shows, and that it leads nowhere else."""

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit

from cadfallback.agency.operators import edit_operator, set_disabled
from cadfallback.agency.people import Role
from cadfallback.clock import system_clock
from cadfallback.errors import StoreFault
from cadfallback.log.folder import DataFolder
from sync.positions.joining import write_join_file
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import WORDS, enter, hire, trail
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, type_at
from tests.ui.desktop.user import (
    choose,
    click,
    click_button,
    pick,
    press,
    settle,
    type_text,
    words_in_sight,
)
from ui.desktop.app.application import Launch
from ui.desktop.app.lock import controller, wall
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.printing import PrintWindow
from ui.desktop.pages.wall.wall_map import WallMap
from ui.desktop.widgets.theme import theme


def wall_of(user):
    return user.window.lock.wall.window


def shown(user):
    wall_of(user).display.refresh()
    settle()
    return " | ".join(item.text for item in wall_of(user).display.items if item.text)


def turn_to(user, window):
    window.activateWindow()
    user.qtbot.waitUntil(lambda: QApplication.activeWindow() is window)


@pytest.fixture
def viewer(session, user):
    hire(session, "chief", Role.VIEWER)
    user.elsewhere("ON E1", "NEW STRUCTURE FIRE; 1250 Myth St; name=Pat Secret", "ALARM LAST 2")
    press("Ctrl+Shift+O")
    type_text(f"chief\n{WORDS}\n")
    turn_to(user, wall_of(user))
    return user


@pytest.fixture
def beside(user, monkeypatch):
    """Opens it as on a second monitor, which the tests' screen does not have."""
    for module in (controller, wall):
        monkeypatch.setattr(module, "other_screen", lambda main: main.screen())
    monkeypatch.setattr(wall.Wall, "covers_main_window", False)
    click(user.workspace.top_bar.state)
    pick("Wall display")
    return user


def test_a_viewer_gets_the_wall_and_no_key_leads_to_a_call(viewer):
    assert "2nd alarm" in shown(viewer) and "1200 block of MYTH ST" in shown(viewer)
    press("F2", "F3", "F4", "F11", "F12", "Ctrl+F", "Ctrl+Shift+P", "Esc")
    assert wall_of(viewer).isFullScreen() and not viewer.workspace.isVisible()
    assert "Secret" not in shown(viewer) + words_in_sight()
    assert viewer.window.lock.card_only is None


def test_starting_as_a_viewer_never_shows_the_board(session, data, qtbot, monkeypatch):
    session.log.clock = system_clock
    hire(session, "chief", Role.VIEWER)
    monkeypatch.setattr(Workspace, "showEvent", lambda *_: pytest.fail("shown"), raising=False)
    launch = Launch(DataFolder(data), None, drill=False)
    launch.start_window.form.user.setText("chief")
    launch.start_window.password.setText(WORDS)
    launch.start_window.submit()
    qtbot.waitUntil(lambda: launch.window is not None, timeout=20_000)
    assert launch.window.lock.is_locked and launch.window.lock.wall.window.isVisible()


def test_a_viewer_joins_a_laptop_and_gets_only_the_wall(session, tmp_path, qtbot, monkeypatch):
    session.log.clock = system_clock
    hire(session, "chief", Role.VIEWER)
    code = write_join_file(session, "EOC", file := tmp_path / "eoc.cfjoin")
    monkeypatch.setattr(Workspace, "showEvent", lambda *_: pytest.fail("shown"), raising=False)
    launch = Launch(DataFolder(tmp_path / "eoc"), None, drill=False)
    click_button(launch.start_window, "Join it instead")
    form = launch.start_window
    choose(form.job, "Dispatch")
    for field, text in {"file": file, "code": code, "user": "chief", "password": WORDS}.items():
        getattr(form, field).setText(str(text))
    form.submit()
    qtbot.waitUntil(lambda: launch.window is not None, timeout=20_000)
    assert launch.window.lock.is_locked and launch.window.lock.wall.window.isVisible()
    assert launch.window.console.board.position.job != "dispatch"


def test_a_viewer_is_not_locked_out_by_idleness(viewer, monkeypatch, clock):
    monkeypatch.setattr(controller, "uptime_seconds", lambda: 1e12)
    clock.advance(hours=2)
    viewer.console.live.refresh()
    assert viewer.window.lock.wall.is_viewers and "2h00" in shown(viewer)


@pytest.mark.parametrize("way", ["Sign out  Ctrl+Shift+L", "Change operator  Ctrl+Shift+O"])
def test_leaving_the_wall_takes_a_password(viewer, session, way):
    click_button(wall_of(viewer), way)
    assert wall_of(viewer) is None and not viewer.workspace.isVisible()
    assert "at the wall display" in trail(session)[-1]
    viewer.activate()
    type_text(f"{OPERATOR}\n{PASSWORD}\n")
    assert viewer.workspace.isVisible()


def test_a_promoted_viewer_still_needs_the_password_and_a_disabled_one_loses_the_wall(
    viewer, session
):
    edit_operator(session, "chief", role=Role.DISPATCHER)
    viewer.console.live.refresh()
    assert not viewer.workspace.isVisible()
    edit_operator(session, "chief", role=Role.VIEWER)
    viewer.activate()
    type_text(f"chief\n{WORDS}\n")
    set_disabled(session, "chief", True)
    viewer.console.live.refresh()
    assert wall_of(viewer) is None and viewer.window.lock.card_only is None


def test_a_viewer_prints_the_report_and_chooses_a_password(viewer, session, qtbot):
    press("Ctrl+P")
    preview = wall_of(viewer).findChild(PrintWindow)
    qtbot.waitUntil(lambda: bool(preview.pdf) and not preview.job.busy, timeout=20_000)
    assert preview.isVisible() and "2nd alarm" in pages_of(preview.pdf)[0]
    turn_to(viewer, wall_of(viewer))
    press("Ctrl+,")
    (dialog,) = (one for one in wall_of(viewer).findChildren(QDialog) if one.findChild(QLineEdit))
    turn_to(viewer, dialog)
    type_text(f"{WORDS}\nsix orange kettles\n")
    assert "Changing it" not in words_in_sight() and "A password needs" not in words_in_sight()
    type_text("six orange kettles\n")
    qtbot.waitUntil(lambda: "Changed here" in words_in_sight(), timeout=20_000)
    enter(session, "chief", "six orange kettles").close()


def test_a_viewer_can_watch_the_drill_which_says_so(viewer):
    press("Ctrl+D")
    assert "A REAL OUTAGE IS RUNNING" in shown(viewer) and "DRILL" in shown(viewer)
    assert "2nd alarm" not in shown(viewer) and not viewer.workspace.isVisible()


def test_on_one_monitor_it_asks_and_then_locks_the_window_under_it(user):
    press("Ctrl+Shift+W")
    assert wall_of(user) is None
    click_button(user.workspace.question, "Show it")
    turn_to(user, wall_of(user))
    press("Esc")
    assert wall_of(user) is None and user.window.lock.is_locked


def test_on_another_monitor_it_passes_on_no_key_outlasts_a_lock_and_closes_with_the_program(beside):
    turn_to(beside, wall_of(beside))
    press("F3", "F12", "F1")
    assert QApplication.activeWindow() is wall_of(beside)
    assert beside.workspace.page_name == "Dispatch"
    beside.window.lock.lock()
    beside.elsewhere("NEW FALL; 1 Elm St")
    assert wall_of(beside).isVisible() and "FALL" in shown(beside)
    beside.window.close()
    assert wall_of(beside) is None


def test_a_command_does_not_refresh_it(beside):
    before = wall_of(beside).display.situation
    beside.console.attempt(lambda context: type_at(beside.console.session, "NEW FALL; 1 Elm St"))
    assert wall_of(beside).display.situation is before


def test_out_of_touch_it_says_so_and_nothing_is_green(beside, session, add_position):
    beside.elsewhere("ON P1 P2")
    assert "NOT UP TO DATE" not in shown(beside)
    assert theme().colors.good in {item.color for item in wall_of(beside).display.items}
    type_at(other := add_position("C"), "NEW NOISE; 1 Elm St", "D LAST P1")
    exchange(session, other)
    beside.console.live.refresh()
    beside.console.peers.refresh()
    assert "NOT UP TO DATE" in shown(beside) and "position C" in shown(beside)
    assert theme().colors.good not in {item.color for item in wall_of(beside).display.items}


def test_with_the_store_unreadable_the_clock_runs_and_as_of_stops(beside, monkeypatch, clock):
    beside.elsewhere("NEW STRUCTURE FIRE; 1 Elm St", "ALARM LAST 2")
    shown(beside)

    def fail(*_):
        raise StoreFault("The disk has gone.")

    with monkeypatch.context() as broken:
        for name in ("rows", "value", "reading"):
            broken.setattr(beside.console.session.store, name, fail)
        clock.advance(minutes=2)
        words = shown(beside)
    assert "14:32:00" in words and "NOT UP TO DATE: as of 14:30:00" in words
    assert "2nd alarm" in words


def test_the_map_appears_with_a_street_file_and_counts_what_it_lacks(town, beside, qtbot):
    beside.elsewhere("NEW FALL; 412 N Main St", "NEW FALL; somewhere")
    qtbot.waitUntil(lambda: "1 call not on the map" in shown(beside), timeout=20_000)


def test_a_private_calls_pin_is_coarser_and_has_no_number(town, beside, qtbot):
    for kind in ("OVERDOSE", "HAZMAT"):
        beside.elsewhere(f"NEW {kind}; 412 N Main St", "COMMAND LAST; Sgt Sample")
    wall_map = wall_of(beside).display.findChild(WallMap)
    qtbot.waitUntil(lambda: bool(shown(beside) and wall_map._shown), timeout=20_000)
    points = {tag.title: point for point, _, tag in wall_map._shown[-1]}
    assert points.keys() == {"", "B-002"} and points[""] != points["B-002"]
