import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox

from tests.ui.desktop.user import click_button, press, type_text


@pytest.fixture
def role(user):
    role = user.open_section("Operators").list.role
    role.setFocus()
    return role


@pytest.mark.parametrize(
    ("typed", "chosen"),
    [("Sup", "Supervisor"), ("call-taker", "Call-taker"), ("Sergeant", ""), ("assistant", "")],
)
def test_typing_chooses_only_an_entry_that_starts_with_all_of_it(role, typed, chosen):
    type_text(typed)
    assert role.currentText() == (chosen or "Dispatcher")


def test_a_slow_typist_is_not_taken_letter_by_letter(role, qtbot):
    type_text("tr")
    qtbot.wait(QApplication.keyboardInputInterval() + 100)
    type_text("ainee")
    assert role.currentText() == "Dispatcher"


def test_set_up_saves_the_zone_that_was_typed_and_names_it(user):
    section = user.open_section("Agency and store")
    section.timezone.setFocus()
    press("Ctrl+A")
    type_text("Pacific")
    assert "America/Los_Angeles" in section.timezone.meaning.text()
    click_button(section, "Save")
    assert user.console.context.agency.settings.timezone == "America/Los_Angeles"


def test_the_wheel_changes_no_choice_in_set_up(user):
    page = user.open_page("Set-up")
    for name in page.titles:
        page.show_section(name)
    choices = page.findChildren(QComboBox)
    before = [choice.currentText() for choice in choices]
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    for choice in choices:
        turn = QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), *keys, False)
        QApplication.sendEvent(choice, turn)
    assert choices and [choice.currentText() for choice in choices] == before
