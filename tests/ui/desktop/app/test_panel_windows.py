"""Panels in their own windows."""

import pytest
from msgspec.structs import replace
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QLabel

from cadfallback.agency.operators import set_disabled
from cadfallback.agency.people import Role
from tests.support.agency import PASSWORD
from tests.support.getting_in import WORDS, hire
from tests.ui.desktop.user import (
    click,
    click_button,
    click_row,
    focus,
    pick,
    press,
    settle,
    take_call,
    type_text,
    words_in_sight,
)
from ui.desktop.app.panel_window import PanelWindow
from ui.desktop.app.window import MainWindow
from ui.desktop.console.layouts import Panel
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.widgets import theme
from ui.desktop.widgets.drill_mark import DRILL_MARK

ALL = [panel.capitalize() for panel in Panel]


def windows():
    settle()
    shown = (w for w in QApplication.topLevelWidgets() if isinstance(w, PanelWindow))
    return {w.windowTitle().partition(" – ")[0]: w for w in shown if w.isVisible()}


def move_out(user, *names):
    for name in names:
        click(user.workspace.top_bar.layouts)
        pick(f"{name}: to its own window")
        user.activate()


def work_in(user, name):
    window = windows()[name]
    window.activateWindow()
    user.qtbot.waitUntil(window.isActiveWindow)
    if focus() is None:
        window.setFocus()
    return window


def test_one_key_moves_the_card_out_and_back_in_the_middle_of_a_word(user):
    type_text("12 El")
    press("Ctrl+O")
    assert user.card.window() is windows()["Card"]
    type_text("m St\nnoi")
    press("Ctrl+O")
    assert not windows() and user.card.window() is user.window
    type_text("se")
    press("Ctrl+Return")
    (call,) = user.console.board.calls.values()
    assert (call.card.location, call.card.type) == ("12 Elm St", "NOISE")


def test_a_call_is_taken_and_dispatched_with_every_panel_elsewhere(user):
    user.elsewhere("ON P11")
    move_out(user, *ALL)
    assert sorted(windows()) == sorted(ALL) and focus() is user.line
    call = take_call(user, "1 Elm St")
    assert focus().window() is windows()["Card"]
    assert call.number in windows()["Card"].receipt.text()
    press("Shift+F5")
    type_text("P11\n")
    assert user.stored(call).unit_names == ["P11"]


@pytest.mark.parametrize("start", ALL)
def test_each_key_reaches_its_panel_from_any_window(user, start):
    user.elsewhere("ON P11", "NEW NOISE; 1 Elm St")
    move_out(user, *ALL)
    for key, name in {"F2": "Card", "F4": "Calls", "F6": "Units", "F8": "Card"}.items():
        work_in(user, start)
        press(key)
        assert focus().window() is windows()[name], key
    for key, page in {"F1": "Guide", "Ctrl+F": "Records", "Ctrl+D": "Desks"}.items():
        work_in(user, start)
        press(key)
        assert (user.workspace.page_name, user.window.isActiveWindow()) == (page, True), key
    work_in(user, start)
    press("F10")
    assert focus() is user.calls.conflicts.list


def test_the_command_line_and_a_question_hand_the_keyboard_back(user):
    user.elsewhere("ON P11", "NEW NOISE; 1 Elm St")
    press("F4", "Ctrl+O", "F3")
    type_text("PRI 1 1\n")
    press("Escape")
    assert focus() is user.calls.pending and focus().window() is windows()["Calls"]
    press("F12")
    assert focus() is user.workspace.question.field
    type_text("P11\n")
    assert focus() is user.calls.pending
    assert "P11" in windows()["Calls"].alert.text.text()


def test_an_alert_shows_and_is_handled_in_the_window_in_use(user):
    user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "D 1 P11")
    press("F4", "Ctrl+O")
    call = user.elsewhere("LOC 1; 9 Oak Ave")
    assert "has changed" in windows()["Calls"].alert.text.text()
    press("F9")
    assert QApplication.activePopupWidget().parent() is windows()["Calls"].alert
    press("Return")
    assert user.stored(call).unacknowledged is None


def test_a_window_comes_back_at_the_next_start_until_it_is_closed(user, open_window):
    move_out(user, "Units", "Selected call")
    windows()["Units"].setGeometry(40, 50, 500, 400)
    settle()
    user.window.close()
    assert not windows()
    user = open_window()
    assert sorted(windows()) == ["Selected call", "Units"]
    assert windows()["Units"].geometry().getRect() == (40, 50, 500, 400)
    QApplication.sendEvent(windows()["Units"].windowHandle(), QCloseEvent())
    click_button(windows()["Selected call"], "Back to the board  Ctrl+O")
    assert user.units.window() is user.calls.detail.window() is user.window
    assert user.units.isVisible() and user.calls.detail.isVisible()
    user.window.close()
    open_window()
    assert not windows()


def test_typing_starts_on_the_card_wherever_that_is(user, session):
    move_out(user, "Card", "Units")
    assert focus() is user.line
    user.window.close()
    window = MainWindow(session.new_connection(), False)
    window.show_on_screen()
    assert windows()["Card"].isActiveWindow() and focus().accessibleName() == "Location"


def test_the_main_window_comes_back_as_it_was_left_with_the_panels_raised(
    user, session, monkeypatch
):
    def start():
        window = MainWindow(session.new_connection(), False)
        window.show_on_screen()
        settle()
        return window

    move_out(user, "Units")
    user.window.close()
    window = start()
    assert window.isMaximized()
    window.showNormal()
    window.setGeometry(20, 40, 700, 500)
    window.close()
    raised = []
    monkeypatch.setattr(PanelWindow, "raise_", lambda one: raised.append(one))
    window = start()
    assert not window.isMaximized() and window.size().toTuple() == (700, 500)
    user.qtbot.waitUntil(lambda: windows()["Units"] in raised)


def test_a_minimized_panel_comes_back_by_its_link_or_by_clicking_a_call(user):
    call = user.elsewhere("NEW NOISE; 1 Elm St")
    move_out(user, "Selected call")
    window = windows()["Selected call"]
    window.showMinimized()
    click_button(user.calls, "Selected call ↗")
    assert not window.isMinimized()
    window.showMinimized()
    click_row(user.calls.pending, call.id)
    assert not window.isMinimized()
    click_button(window, "Back to the board  Ctrl+O")
    assert "↗" not in words_in_sight()


def test_shutting_down_does_not_count_as_closing_a_window(user, open_window):
    move_out(user, "Units")
    windows()["Units"].close()
    user.window.close()
    open_window()
    assert list(windows()) == ["Units"]


def test_a_panel_whose_monitor_is_missing_waits_on_the_board(user, session, open_window):
    move_out(user, "Units")
    user.window.close()
    place = read_preferences(session.folder).windows["units"]
    missing = {"units": replace(place, screen="A monitor left at the center")}
    change_preferences(session.folder, windows=missing)
    user = open_window()
    assert not windows() and user.units.isVisible()
    move_out(user, "Calls")
    assert read_preferences(session.folder).windows["units"] == missing["units"]


@pytest.mark.parametrize("key", ["Ctrl+Shift+L", "Ctrl+Shift+O"])
def test_a_lock_from_any_window_hides_them_all_even_through_a_rebuild(user, key):
    user.select(user.elsewhere("NEW NOISE; 1 Secret St"))
    move_out(user, *ALL)
    work_in(user, "Calls")
    press(key)
    assert not windows() and "Secret" not in words_in_sight()
    user.workspace.rebuild_requested.emit(False)
    settle()
    assert not windows() and "Secret" not in words_in_sight()
    user.activate()
    user.window.lock.screen.form.user.setText("jdoe")
    user.window.lock.screen.form.take_focus()
    type_text(f"{PASSWORD}\n")
    assert sorted(windows()) == sorted(ALL)


def test_an_operator_who_is_disabled_keeps_only_the_card(session, open_window):
    hire(session, "lee", Role.ADMINISTRATOR)
    user = open_window(drill=True)
    press("Ctrl+Shift+O")
    type_text(f"lee\n{WORDS}\n")
    move_out(user, "Card", "Calls")
    set_disabled(session, "lee", True)
    user.console.live.refresh()
    settle()
    assert not windows() and not user.console.context.drill
    assert user.card.isVisible() and user.card.window() is user.window
    set_disabled(session, "lee", False)
    user.console.live.refresh()
    settle()
    assert user.card.window() is windows()["Card"] and user.card.isVisible()


def test_a_drill_is_marked_and_its_card_can_be_made_real_there(open_window):
    user = open_window(drill=True)
    press("Ctrl+O")
    window = windows()["Card"]
    assert window.windowTitle().endswith("DRILL")
    assert DRILL_MARK.split() in [label.text().split() for label in window.findChildren(QLabel)]
    type_text("5 Real Rd")
    press("Ctrl+R")
    assert not user.console.context.drill and "DRILL" not in windows()["Card"].windowTitle()
    assert focus() is user.edits["location"] and focus().text() == "5 Real Rd"


def test_the_theme_and_the_text_size_reach_them(user, qapp):
    move_out(user, "Units")
    theme.apply_theme(qapp, "light", 125)
    user.workspace.rebuild_requested.emit(False)
    settle()
    window = windows()["Units"]
    assert window.receipt.font().pixelSize() == theme.theme().px(13) > 13
    assert window.grab().toImage().pixelColor(1, 1).name() == theme.PALETTES["light"].window
