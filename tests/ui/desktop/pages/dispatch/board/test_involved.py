"""The people, vehicles and reports that are pinned above the selected call's narrative."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from tests.ui.desktop.user import LEFT, PLAIN, pick, press, settle, type_text
from ui.desktop.actions.involved_actions import offer_involved
from ui.desktop.pages.dispatch.board.involved import InvolvedStrip
from ui.desktop.widgets.menus import pop_up


@pytest.fixture
def crash(user):
    call = user.elsewhere("ON M1 P11", "NEW CRASH; 70 Figment Dr", "D 1 M1 P11")
    user.select(call)
    return call


@pytest.fixture
def strip(user, crash):
    return user.window.findChild(InvolvedStrip)


def pinned(strip):
    settle()
    return [f"{pin.label} {pin.text}".strip() for pin in strip.pins]


def click_pin(strip, start):
    settle()
    pin = next(pin for pin in strip.pins if pin.label.startswith(start))
    QTest.mouseClick(strip, LEFT, PLAIN, pin.rect.center())
    settle()


def answer(user, text):
    user.activate()
    type_text(f"{text}\n")


def test_it_takes_no_room_until_there_is_something_to_pin(user, strip):
    assert not strip.isVisible()
    user.elsewhere("VEHICLE 1; van; plate=AB123", "PERSON M1; patient; boy", "TR M1; Mercy")
    assert pinned(strip) == ["Patient: boy, with M1, to Mercy", "Vehicle: van, plate AB123"]
    user.elsewhere("UNDO", "UNDO", "UNDO")
    assert not strip.isVisible()


def test_each_kind_is_added_from_the_menu(user, crash, strip):
    for path, text in (
        (("Add a person", "Suspect"), "tall; red cap"),
        (("Add a vehicle",), "gray van; 7abc123"),
        (("Add a vehicle",), "sedan; no lights"),
        (("Add a report number", "Fire"), "F-2"),
    ):
        pop_up(user.window, QPoint(), lambda menu: offer_involved(menu, user.console, crash))
        pick(*path)
        answer(user, text)
    assert [entry.words for entry in user.stored(crash).involved] == [
        "Suspect 1: tall; red cap",
        "Vehicle 1: gray van, plate 7ABC123",
        "Vehicle 2: sedan; no lights",
        "Fire: report F-2",
    ]


def test_a_click_corrects_one_gives_it_a_medic_or_strikes_it(user, strip):
    user.elsewhere("PERSON 1; patient; boy", "SET 1; plate=AB123")
    click_pin(strip, "Patient")
    pick("Correct the description")
    answer(user, "girl")
    click_pin(strip, "Patient")
    pick("Medic", "M1")
    click_pin(strip, "Vehicle")
    pick("Describe it")
    answer(user, "van")
    assert pinned(strip) == ["Patient: girl, with M1", "Vehicle: van, plate AB123"]
    click_pin(strip, "Vehicle")
    pick("Strike")
    answer(user, "")
    assert pinned(strip) == ["Patient: girl, with M1"]


def test_a_correction_does_not_write_over_what_a_colleague_has_just_added(user, crash, strip):
    user.elsewhere("PERSON 1; suspect; tall")
    click_pin(strip, "Suspect")
    pick("Correct the description")
    user.elsewhere("PERSON 1; suspect 1; limps")
    answer(user, "short")
    assert user.stored(crash).people[0].text == "tall; limps"
    assert "just changed" in user.said


def test_those_that_do_not_fit_are_counted_and_reached_by_key(user, crash, strip):
    user.elsewhere(*(f"PERSON 1; witness; passenger in seat {n}" for n in range(1, 31)))
    user.elsewhere("PERSON 1; suspect; the driver")
    first, *shown, more = pinned(strip)
    assert (first, more) == ("Suspect: the driver", f"+{30 - len(shown)} more ▾")
    strip.setFocus()
    press("Return")
    pick("Witness 9", "Is really a", "Victim")
    assert "Victim 1: passenger in seat 9" in [p.words for p in user.stored(crash).people]


def test_a_long_description_is_cut_before_the_medic_and_the_hospital_are(user, strip):
    user.elsewhere(f"PERSON M1; patient; {'pale and cold, ' * 40}", "TR M1; Mercy")
    [line] = pinned(strip)
    assert line.endswith("…, with M1, to Mercy")


def test_many_patients_are_counted_and_those_who_wait_come_first(user, strip):
    user.elsewhere(*["PERSON M1; patient; rider"] * 12, "TR M1; Mercy")
    user.elsewhere("PERSON 1; patient; boy; unit=P11", "PERSON 1; patient; girl")
    assert pinned(strip)[:2] == [
        "14 patients: 1 waiting · 1 with a medic · 12 Mercy",
        "Patient 14: girl",
    ]
    assert pinned(strip)[-1] == f"+{14 - len(strip.pins) + 2} more ▾"
