import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.errors import StoreFault
from tests.ui.desktop.user import click_button, focus, press
from ui.desktop.app.panel_window import PanelWindow


@pytest.fixture
def detached(town):
    click_button(town.panel, "Own window")
    town.user.activate()
    return town.drawn()


def map_windows():
    return [
        w for w in QApplication.topLevelWidgets() if isinstance(w, PanelWindow) and w.isVisible()
    ]


def test_the_board_comes_back_and_the_map_keeps_up_beside_it(detached):
    assert map_windows() == [detached.canvas.window()]
    assert focus() is detached.user.edits["location"]
    detached.elsewhere("NEW CRASH; SAMPLE ST / 2ND ST")
    detached.counts("1 call shown")
    assert focus() is detached.user.edits["location"]


def test_f11_goes_to_it_and_f2_comes_back_to_a_card(detached):
    press("F11")
    detached.until(lambda: focus() is detached.canvas)
    press("F2")
    detached.until(lambda: focus() is detached.user.edits["location"])


def test_closing_it_puts_the_map_back_in_its_tab(detached):
    detached.panel.window().close()
    detached.user.activate()
    assert map_windows() == [] and detached.user.window.isVisible()
    assert "SAMPLE ST" in detached.open().names
    assert detached.canvas.window() is detached.user.window


def test_it_closes_with_the_main_window(detached):
    detached.user.window.close()
    assert map_windows() == []


def test_it_stays_through_a_switch_to_the_drill_and_shows_only_the_drills_calls(detached):
    detached.elsewhere("NEW CRASH; SAMPLE ST / 2ND ST")
    detached.counts("1 call shown")
    map_data = detached.canvas.map_data
    detached.user.workspace.rebuild_requested.emit(True)
    detached.until(lambda: detached.user.console.context.drill)
    detached.counts("0 calls shown")
    assert [window.windowTitle() for window in map_windows()] == ["Map – CAD Fallback – DRILL"]
    assert detached.canvas.map_data is map_data


def test_it_says_so_itself_when_the_board_is_out_of_date(detached, monkeypatch):
    def fail():
        raise StoreFault("The disk is gone.")

    monkeypatch.setattr(detached.user.console.board, "refresh", fail)
    detached.user.console.live.refresh()
    assert detached.panel.faults.isVisible() and "not up to date" in detached.panel.faults.text()
