from PySide6.QtWidgets import (
    QApplication,
)

from cadfallback.agency.entries import CommandAlias
from tests.ui.desktop.user import press, type_text


def test_the_guide_finds_a_command_by_what_it_does(user):
    press("F1")
    type_text("wrecker")
    guide = user.workspace.page("Guide")
    found = [key.text() for table in guide.tables for key, _ in table.rows if key.isVisible()]
    assert "TOW" in [usage.split()[0] for usage in found] and "F2" not in found
    type_text(" zebra")
    assert guide.nothing.isVisible()
    press("F1", "F1")
    for _ in range(3):
        QApplication.processEvents()
    press("PgDown")
    assert guide.sheet.verticalScrollBar().value() > 0


def test_the_guide_has_the_agencys_own_words_as_they_are_now(user, session):
    press("F1", "F1")
    session.agency.save(CommandAlias("10-38", command="STOP", meaning="A traffic stop"))
    press("F1")
    type_text("traffic stop")
    guide = user.workspace.page("Guide")
    assert [key.text() for key, _ in guide.tables[-1].rows if key.isVisible()] == ["10-38", "TS"]
