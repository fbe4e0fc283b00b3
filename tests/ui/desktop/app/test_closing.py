"""Closing the window while the position is at work."""

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from tests.ui.desktop.user import press, settle, words_in_sight


def alt_f4(user):
    """Says whether the window is still there."""
    QApplication.sendEvent(user.window.windowHandle(), QCloseEvent())
    settle()
    return user.window.isVisible()


def test_with_no_open_call_it_closes_at_once(user):
    assert not alt_f4(user)


def test_with_a_call_open_it_asks_and_closing_again_is_a_yes(user):
    user.elsewhere("NEW NOISE; 1 Elm St")
    assert alt_f4(user) and "1 open call. Close all the same?" in words_in_sight()
    press("Escape")
    assert alt_f4(user)
    assert not alt_f4(user)


def test_the_answer_closes_it(user):
    user.elsewhere("NEW NOISE; 1 Elm St")
    assert alt_f4(user)
    press("Return")
    user.qtbot.waitUntil(user.window.isHidden)


def test_a_locked_screen_asks_too_and_tells_nothing(user):
    user.elsewhere("NEW NOISE; 1 Elm St")
    press("Ctrl+Shift+L")
    assert alt_f4(user) and "again to quit" in words_in_sight()
    assert "open call" not in words_in_sight()
    assert not alt_f4(user)


def test_a_signal_does_not_wait_for_an_answer(user):
    user.elsewhere("NEW NOISE; 1 Elm St")
    QApplication.closeAllWindows()
    assert user.window.isHidden()
