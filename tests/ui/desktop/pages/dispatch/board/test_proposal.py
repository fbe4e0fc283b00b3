"""The box that says whom to send."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.rules import ROSTER
from tests.ui.desktop.user import LEFT, enter_commands, press, settle, type_text
from ui.desktop.widgets.theme import apply_theme

LINES = (
    *("NEW LARCENY; 2 Elm St; zone=1", "GO LAST", "NEW FALL; 3 Elm St", "NEW lumbago; 4 Elm St"),
    *("NEW STRUCTURE FIRE; 5 Elm St", "NEW LARCENY; ; zone=3", "NEW ACTIVE SHOOTER; 6 Elm St"),
    *("CLOSE LAST; UNFOUNDED", "NEW STROKE; 7 Elm St"),
)


def is_whole(label):
    tall_enough = label.height() >= label.heightForWidth(label.width())
    return tall_enough and label.visibleRegion().boundingRect() == label.rect()


@pytest.mark.parametrize("percent", [100, 125])
def test_every_line_of_each_recommendation_is_in_view(open_window, qapp, session, percent):
    apply_theme(qapp, "dark", percent)
    for unit in ROSTER:
        session.agency.save(unit)
    user = open_window()
    box = user.workspace.dispatch.calls.detail.proposal
    press("F3")
    type_text("ON P11 P12 P21 E1 E2 E3\n")
    for line in LINES:
        type_text(f"{line}\n")
        QApplication.processEvents()
        labels = [label for label in (box.headline, box.remarks) if label.isVisible()]
        assert box.remarks.text() == ". ".join(box.shown.remarks) or not box.shown.text
        assert (line, bool(labels), all(map(is_whole, labels))) == (line, "NEW" in line, True)


@pytest.fixture
def first(user, session):
    """A selected call, for which P11 has been recommended."""
    for unit in ROSTER:
        session.agency.save(unit)
    enter_commands("ON P11 P12 P21", "NEW LARCENY; 1 Elm St; zone=1")
    assert user.calls.detail.proposal.shown.names == ["P11"]
    return user.calls.detail.call


def sent(user):
    return {name: unit.call.id for name, unit in user.console.board.units.items() if unit.call}


@pytest.mark.parametrize("by_mouse", [False, True])
def test_units_are_not_sent_before_they_are_on_the_screen(user, first, by_mouse):
    user.line.setText("NEW LARCENY; 2 Oak Ave; zone=2")
    QTest.keyClick(user.line, Qt.Key.Key_Return)
    second = user.console.board.calls[user.console.selection.call_id]
    if by_mouse:
        QTest.mouseClick(user.calls.detail.proposal.go, LEFT)
    else:
        QTest.keyClick(user.line, Qt.Key.Key_F5)
    settle()
    assert sent(user) == {}
    assert "Nobody was sent" in user.said
    assert second.short_number in user.said and "F5 sends P21" in user.said
    press("F5")
    assert sent(user) == {"P21": second.id}


def test_f5_does_not_send_a_unit_that_has_just_replaced_the_one_that_was_read(user, first):
    user.elsewhere("OUT P11")
    press("F5")
    assert (sent(user), "F5 sends P12" in user.said) == ({}, True)
    user.qtbot.waitUntil(lambda: user.calls.detail.proposal.is_seen)
    press("F5")
    assert sent(user) == {"P12": first.id}


def test_a_change_that_leaves_the_units_alone_does_not_hold_f5_up(user, first):
    user.elsewhere("NOTE 1; a bicycle", "OUT P21")
    press("F5")
    assert sent(user) == {"P11": first.id}
