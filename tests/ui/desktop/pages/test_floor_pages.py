"""What a machine can see of the pages that call-takers and dispatchers use."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QWidget,
)

from tests.ui.desktop.user import focus, press, type_text
from ui.desktop.widgets import theme
from ui.desktop.widgets.controls import SteadyLabel

CONTROLS = QPushButton, QLineEdit, QPlainTextEdit, QComboBox, QAbstractItemView


def tour(user):
    user.elsewhere("ON P11", "NEW NOISE; 1 Elm St", "ROLLCALL")
    type_text("1 Elm St\ndomestic\n")
    press("Alt+I", "Alt+W", "Alt+N", "Alt+H")
    user.card.notices.refresh()
    yield "a card"
    for key in ("Ctrl+Return", "F7", "F8", "F10", "F11", "Ctrl+F", "F1"):
        press(key)
        yield key
    desks = user.open_page("Desks")
    for place in range(desks.names.count()):
        desks.names.setCurrentRow(place)
        yield desks.names.item(place).text()


def in_view(user):
    for _ in range(3):
        QApplication.processEvents()
    return [widget for widget in user.workspace.findChildren(QWidget) if widget.isVisible()]


def name_of(widget):
    return widget.accessibleName() or widget.property("text")


def is_clipped(widget):
    if isinstance(widget, QScrollArea):
        return widget.widget().width() > widget.viewport().width()
    if isinstance(widget, QLineEdit) and widget.placeholderText():
        return (
            widget.fontMetrics().horizontalAdvance(widget.placeholderText()) + 10 > widget.width()
        )
    if isinstance(widget, QPushButton):
        return widget.fontMetrics().horizontalAdvance(widget.text()) + 2 > widget.width()
    if not isinstance(widget, QLabel) or isinstance(widget, SteadyLabel):
        return False
    if widget.wordWrap():
        return widget.heightForWidth(widget.width()) > widget.height()
    return widget.sizeHint().width() > widget.width()


def reached_by_tab(start):
    reached, widget = [start], start.nextInFocusChain()
    while widget is not start:
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            reached.append(widget)
        widget = widget.nextInFocusChain()
    return reached


@pytest.mark.parametrize("drill", [False, True])
def test_at_the_largest_size_nothing_is_clipped_nameless_or_out_of_reach(open_window, qapp, drill):
    theme.apply_theme(qapp, "light", max(theme.text_percents()))
    user = open_window(drill)
    for page in tour(user):
        widgets, reached = in_view(user), reached_by_tab(user.line)
        controls = [w for w in widgets if isinstance(w, CONTROLS) and w.focusProxy() is None]
        controls = [w for w in controls if not isinstance(w.parent(), QAbstractItemView)]
        assert user.workspace.minimumSizeHint().width() <= user.window.width(), page
        assert [name_of(w) or w for w in widgets if is_clipped(w)] == [], page
        assert [w for w in controls if not name_of(w)] == [], page
        assert [name_of(w) for w in controls if w not in reached] == [], page


def test_a_blank_card_needs_no_scrolling_at_the_largest_size(open_window, qapp):
    theme.apply_theme(qapp, "dark", max(theme.text_percents()))
    user = open_window()
    in_view(user)
    story = user.card.fields.narrative
    assert story.visibleRegion().boundingRect().height() == story.height()


def test_a_new_card_starts_at_its_top(open_window, qapp):
    theme.apply_theme(qapp, "dark", max(theme.text_percents()))
    user = open_window(drill=True)
    type_text("1 Elm St\n\n\n\n")
    press("F8")
    in_view(user)
    assert user.card.fields.location.visibleRegion().boundingRect().top() == 0


def test_tab_goes_from_the_callback_to_the_caller(user):
    type_text("1 Elm St\nnoise\n")
    press("Tab")
    assert focus() is user.edits["caller_name"]


def test_a_large_screen_gives_its_room_to_the_calls(user):
    user.elsewhere(*(f"NEW NOISE; {number} Elm St" for number in range(45)))
    user.window.resize(2560, 1400)
    in_view(user)
    assert user.calls.width() > 2 * (user.card.width() + user.units.width())
    assert user.calls.pending.height() + user.calls.active.height() > 2 * user.calls.detail.height()
