import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import RosterUnit
from tests.ui.desktop.user import click, click_button, enter_commands, focus, pick, press, type_text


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


def test_a_unit_on_a_call_opens_a_card_for_that_call_and_the_roll_call_then_resumes(user):
    press("F7", "C")
    type_text("1 Elm St")
    press("Ctrl+Return")
    assert focus() is user.units.roll_call
    assert user.status("P11") == "on_scene"
    assert user.units.roll_call.asking == "P12"


def test_the_filter_does_not_hide_the_units_that_the_alert_is_about(user):
    click(user.calls.filters["fire"])
    press("F9", "A")
    assert user.status("P11") == "available"


@pytest.fixture
def stations(user):
    user.elsewhere(
        *("UNIT E1; kind=Engine; station=01", "UNIT E2; kind=Engine; station=2"),
        *("UNIT M1; kind=Medic; station=Station 1", "UNIT M2; kind=Medic; station=2"),
    )


def assumed(user):
    return {u.name: u.status for u in user.console.context.all_units() if u.is_assumed}


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ("s", "E1 M1"),
        ("k", "E1 E2"),
        ("r", "E1 E2 M1 M2 P11 P12 P14"),
        ("nr", "E2 M1 M2 P11 P12 P14"),
        ("pP*\n", "P11 P12 P14"),
        ("pP11-P12\n", "P11 P12"),
        ("pmedics\n", "M1 M2"),
        ("pstation 2\n", "E2 M2"),
        ("pQ7\n", ""),
    ],
)
def test_one_answer_is_for_a_group_which_is_then_assumed(user, stations, keys, names):
    press("F7")
    type_text(f"{keys}a")
    assert assumed(user) == dict.fromkeys(names.split(), "available")


def test_a_group_is_picked_and_answered_with_the_mouse(user, stations):
    press("F7")
    click_button(user.units.roll_call, "P  Pick")
    pick("A station", "Station 2")
    assert user.units.roll_call.question.text().startswith("Station 2 · 2 units?")
    click_button(user.units.roll_call, "F  Off duty")
    assert assumed(user) == {"E2": "off", "M2": "off"}


def test_a_groups_answer_leaves_what_a_colleague_has_heard_and_one_undo_takes_it_back(user):
    press("F7", "R")
    user.elsewhere("OUT P12")
    press("A")
    assert (list(assumed(user)), user.status("P12")) == (["P11", "P14"], "out")
    enter_commands("UNDO")
    assert [user.status(name) for name in ("P11", "P12", "P14")] == ["unknown", "out", "unknown"]


def test_an_answer_for_a_station_that_the_unit_lacks_lands_nowhere(user):
    press("F7", "S", "A")
    assert user.status("P11") == "unknown"
    press("Esc", "A")
    assert (user.status("P11"), assumed(user)) == ("available", {})


def test_the_assumed_are_confirmed_with_one_key_each_and_only_when_asked_for(user):
    press("F7", "R", "A", "A")
    assert len(assumed(user)) == 3
    press("V", "A", "N", "O")
    assert (list(assumed(user)), user.status("P14")) == (["P12"], "out")
    press("Esc", "F7", "A")
    assert assumed(user) == {}
    assert user.units.roll_call.question.text() == "✓ Roll call done"


def test_after_the_assumed_it_returns_to_a_unit_that_was_silent(user):
    press("F7", "N", "R", "A", "V", "A", "A")
    assert (user.units.roll_call.asking, user.status("P11")) == ("P11", "unknown")


def test_a_card_that_the_roll_call_did_not_ask_for_keeps_the_keyboard(user):
    press("F7", "F8")
    type_text("1 Elm St")
    press("Ctrl+Return")
    assert focus() is not user.units.roll_call
