import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import RosterUnit
from tests.ui.desktop.user import click, focus, press, type_text


@pytest.fixture(autouse=True)
def roster(session):
    for name in ("P11", "P12", "P14"):
        save_entry(session.agency, RosterUnit(name, discipline="police"), None)


def test_each_unit_takes_one_key_and_one_that_is_silent_comes_round_again(user):
    press("F7", "N", "O", "F")
    assert [user.status(name) for name in ("P11", "P12", "P14")] == ["unknown", "out", "off"]
    assert user.units.roll_call.asking == "P11"


def test_keys_after_the_last_answer_land_nowhere_and_esc_returns_to_the_card(user):
    type_text("1 Elm")
    press("F7", "A", "A", "A", "A", "C", "Return")
    assert focus() is user.units.roll_call
    assert QApplication.activePopupWidget() is None

    press("Esc")
    assert user.units.roll_call.isHidden()
    assert focus() is user.edits["location"]
    assert focus().text() == "1 Elm"


def test_a_unit_on_a_call_opens_a_card_for_that_call(user):
    press("F7", "C")
    type_text("1 Elm St")
    press("Ctrl+Return", "F7")
    assert user.status("P11") == "on_scene"
    assert user.units.roll_call.asking == "P12"


def test_the_filter_does_not_hide_the_units_that_the_alert_is_about(user):
    click(user.calls.filters["fire"])
    press("F9", "A")
    assert user.status("P11") == "available"
