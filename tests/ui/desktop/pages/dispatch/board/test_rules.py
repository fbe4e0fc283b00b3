"""Recommendations, alerts and the rules' settings, in the window."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.support.rules import ROSTER, kinds_at
from tests.ui.desktop.seat import choose, click, focus, pick, press, type_text


@pytest.fixture
def heard(seat, session):
    """The tones, at a seat with a roster."""
    for unit in ROSTER:
        session.agency.save(unit)
    seat.elsewhere(f"ON {' '.join(unit.key for unit in ROSTER)}")
    tones = []
    seat.window.sounder.sounded.connect(tones.append)
    return tones


@pytest.fixture
def wait(seat, clock):
    def wait(**time):
        clock.advance(**time)
        seat.console.live.refresh()
        seat.workspace.alerts.refresh()
        return seat.workspace.strip.text.text()

    return wait


def units_on(seat, call):
    return [assignment.unit for assignment in seat.stored(call).open_assignments]


def test_one_key_sends_the_units_that_are_shown(seat, heard):
    seat.select(call := seat.elsewhere("NEW DOMESTIC; 1 Elm St; zone=1"))
    proposal = seat.calls.detail.proposal
    assert proposal.headline.text() == "Send P11 (in Zone 1) and P12 (backup required; in Zone 1)"
    seat.elsewhere("OUT P12")
    press("F5")
    assert (units_on(seat, call), proposal.isVisible()) == (["P11", "P21"], False)


def test_f5_sends_nobody_whose_name_was_not_in_view(seat, heard):
    call = seat.elsewhere("NEW LARCENY; 1 Elm St")
    press("F5")
    seat.open_page("Records")
    press("F5")
    assert units_on(seat, call) == []
    press("F5")
    assert units_on(seat, call) == ["P11"]


def test_with_nobody_to_propose_f5_starts_the_command_and_consent_is_a_click(seat, heard):
    seat.select(call := seat.elsewhere("OUT P21", "NEW LARCENY; 1 Elm St; zone=2"))
    press("F5")
    assert seat.line.text() == "D 1 "
    click(seat.calls.detail.proposal.consent)
    type_text("Sgt Doe\n")
    press("F5")
    assert units_on(seat, call) == ["P11"]


def test_an_alert_sounds_and_shows_without_touching_what_is_being_typed(seat, heard, wait):
    call = seat.elsewhere("NEW LARCENY; 1 Elm St")
    type_text("2 Oak")
    assert wait(minutes=30).startswith("▲ B-001 has waited 30 min.")
    wait(minutes=5)
    assert (heard, focus(), focus().text()) == (["due"], seat.edits["location"], "2 Oak")
    assert "overdue" in seat.calls.pending.describe(call)


def test_f9_asks_for_the_callback_and_then_the_notice_and_records_each(seat, heard, wait):
    call = seat.elsewhere("SHIFT Sgt Doe", "NEW LARCENY; 1 Elm St")
    wait(minutes=30)
    press("F9", "Return")
    seat.activate()
    type_text("Will wait\n")
    wait()
    press("F9", "Return")
    assert [mark.text for mark in seat.stored(call).marks] == ["Will wait", "Sgt Doe"]
    assert wait() == "No alerts."


def test_a_waiting_priority_1_sounds_again_each_minute(seat, heard, wait):
    seat.elsewhere("NEW CHEST PAIN; 1 Elm St")
    for seconds in (59, 1, 30):
        wait(seconds=seconds)
    seat.elsewhere("GO LAST", "ER M2")
    wait(minutes=5)
    assert heard == ["urgent", "urgent"]


def test_the_list_of_200_alerts_has_each_kind_in_reach(seat, session, heard, wait):
    with session.log.transaction():
        seat.elsewhere(*(f"NEW LARCENY; {n} Elm St" for n in range(200)), "STOP P11; Oak Ave")
    seat.elsewhere("NEW SHOOTING; 1 Oak Ave")
    assert "Priority 1 is waiting" in wait(hours=1)
    assert "check" in seat.units.units.describe(seat.units.units.items["P11"])
    press("Shift+F9")
    assert len(QApplication.activePopupWidget().actions()) < 15
    pick("Check on P11", "P11 answered")
    wait()
    assert seat.workspace.strip.more.text() == "200 more ▾"


def test_f12_raises_the_alarm_before_anything_is_typed_and_the_card_waits(seat, heard, session):
    seat.elsewhere("STOP P11; Oak Ave")
    type_text("half an addr")
    press("F12")
    assert (heard, kinds_at(session)) == (["emergency"], ["officer-emergency"])
    type_text("p11\n")
    assert "OFFICER EMERGENCY: P11 at Oak Ave" in seat.workspace.strip.text.text()
    assert (focus(), focus().text()) == (seat.edits["location"], "half an addr")


def test_the_siren_repeats_until_f9_and_the_alarm_stays(seat, heard, wait):
    seat.elsewhere("EMER")
    wait(seconds=10)
    press("F9")
    assert QApplication.activePopupWidget() is None
    assert ("OFFICER EMERGENCY" in wait(seconds=30), heard) == (True, ["emergency"] * 2)


def test_a_timer_changed_in_set_up_applies_at_once_and_a_slip_is_refused(seat, heard, wait):
    seat.elsewhere("NEW PARKING; 1 Elm St", "D LAST P11")
    form = seat.open_section("Timers and rules")
    for typed, said in (("soon", "whole number"), ("20", "Saved")):
        click(form.editors["answer_seconds"])
        press("Ctrl+A")
        type_text(f"{typed}\n")
        assert said in form.message.text()
    assert "P11 has not answered" in wait(seconds=20)


def test_a_level_added_in_set_up_is_on_the_card(seat):
    click(seat.open_section("Priorities").editors["key"])
    type_text("4")
    press("Tab")
    type_text("Report\n")
    press("F2")
    type_text("1 Elm St")
    press("Alt+4", "Ctrl+Return")
    assert seat.console.board.pending()[0].card.priority == 4


def test_a_status_added_in_set_up_is_in_the_units_menu(seat, heard):
    section = seat.open_section("Statuses")
    click(section.editors["key"])
    type_text("wash")
    press("Tab")
    type_text("Car wash")
    choose(section.editors["counts_as"], "out of service")
    click(section.save_button)
    seat.activate()
    press("F6")
    type_text("P11\n")
    pick("Car wash")
    assert seat.units.units.describe(seat.units.units.items["P11"]).startswith("P11, Car wash")
