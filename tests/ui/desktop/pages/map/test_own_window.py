import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.errors import StoreFault
from tests.ui.desktop.user import click_button, focus, press
from ui.desktop.pages.map.page import MapWindow


@pytest.fixture
def apart(town):
    click_button(town.panel, "Own window")
    town.user.activate()
    return town.drawn()


def map_windows():
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, MapWindow) and w.isVisible()]


def test_the_board_comes_back_and_the_map_keeps_up_beside_it(apart):
    assert map_windows() == [apart.canvas.window()]
    assert focus() is apart.user.edits["location"]
    apart.elsewhere("NEW CRASH; SAMPLE ST / 2ND ST")
    apart.counts("1 call shown")
    assert focus() is apart.user.edits["location"]


def test_f11_goes_to_it_and_f2_comes_back_to_a_card(apart):
    press("F11")
    apart.until(lambda: focus() is apart.canvas)
    press("F2")
    apart.until(lambda: focus() is apart.user.edits["location"])


def test_closing_it_puts_the_map_back_in_its_tab(apart):
    apart.page.own_window.close()
    apart.user.activate()
    assert map_windows() == [] and apart.user.window.isVisible()
    assert "SAMPLE ST" in apart.open().names
    assert apart.canvas.window() is apart.user.window


def test_it_closes_with_the_main_window(apart):
    apart.user.window.close()
    assert map_windows() == []


def test_it_stays_through_a_switch_to_the_drill_and_shows_only_the_drills_calls(apart):
    apart.elsewhere("NEW CRASH; SAMPLE ST / 2ND ST")
    apart.counts("1 call shown")
    chart = apart.canvas.chart
    apart.user.workspace.rebuild_wanted.emit(True)
    apart.until(lambda: apart.user.console.context.drill)
    apart.counts("0 calls shown")
    assert [window.windowTitle() for window in map_windows()] == ["Map – CAD Fallback – DRILL"]
    assert apart.canvas.chart is chart


def test_it_says_so_itself_when_the_board_is_out_of_date(apart, monkeypatch):
    def fail():
        raise StoreFault("The disk is gone.")

    monkeypatch.setattr(apart.user.console.board, "refresh", fail)
    apart.user.console.live.refresh()
    assert apart.panel.faults.isVisible() and "not up to date" in apart.panel.faults.text()
