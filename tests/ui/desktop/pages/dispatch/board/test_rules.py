"""Recommendations, alerts and the rules' settings, in the window."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.support.rules import ROSTER, kinds_at
from tests.ui.desktop.user import choose, click, focus, pick, press, type_text


@pytest.fixture
def heard(user, session):
    """The tones that a window with a roster plays."""
    for unit in ROSTER:
        session.agency.save(unit)
    user.elsewhere(f"ON {' '.join(unit.key for unit in ROSTER)}")
    tones = []
    user.window.sounder.sounded.connect(tones.append)
    return tones


@pytest.fixture
def wait(user, clock):
    def wait(**time):
        clock.advance(**time)
        user.console.live.refresh()
        user.workspace.alerts.refresh()
        return user.workspace.strip.text.text()

    return wait


def units_on(user, call):
    return [assignment.unit for assignment in user.stored(call).open_assignments]


def test_one_key_sends_the_units_that_are_shown(user, heard):
    user.select(call := user.elsewhere("NEW DOMESTIC; 1 Elm St; zone=1"))
    proposal = user.calls.detail.proposal
    assert proposal.headline.text() == "Send P11 (in Zone 1) and P12 (backup required; in Zone 1)"
    user.elsewhere("OUT P12")
    user.qtbot.waitUntil(lambda: proposal.is_seen)
    press("F5")
    assert (units_on(user, call), proposal.isVisible()) == (["P11", "P21"], False)


def test_f5_sends_nobody_whose_name_was_not_in_view(user, heard):
    call = user.elsewhere("NEW LARCENY; 1 Elm St")
    press("F5")
    user.open_page("Records")
    press("F5")
    assert units_on(user, call) == []
    press("F5")
    assert units_on(user, call) == ["P11"]


def test_with_nobody_to_propose_f5_starts_the_command_and_consent_is_a_click(user, heard):
    user.select(call := user.elsewhere("OUT P21", "NEW LARCENY; 1 Elm St; zone=2"))
    press("F5")
    assert user.line.text() == "D 1 "
    click(user.calls.detail.proposal.consent)
    type_text("Sgt Doe\n")
    press("F5")
    assert units_on(user, call) == ["P11"]


def test_an_alert_sounds_and_shows_without_touching_what_is_being_typed(user, heard, wait):
    call = user.elsewhere("NEW LARCENY; 1 Elm St")
    type_text("2 Oak")
    assert wait(minutes=30).startswith("▲ B-001 has waited 30 min.")
    wait(minutes=5)
    assert (heard, focus(), focus().text()) == (["due"], user.edits["location"], "2 Oak")
    assert "overdue" in user.calls.pending.describe(call)


def test_f9_asks_for_the_callback_and_then_the_notice_and_records_each(user, heard, wait):
    call = user.elsewhere("SHIFT Sgt Doe", "NEW LARCENY; 1 Elm St")
    wait(minutes=30)
    press("F9", "Return")
    user.activate()
    type_text("Will wait\n")
    wait()
    press("F9", "Return")
    assert [mark.text for mark in user.stored(call).marks] == ["Will wait", "Sgt Doe"]
    assert wait() == "No alerts."


def test_a_waiting_priority_1_sounds_again_each_minute(user, heard, wait):
    user.elsewhere("NEW CHEST PAIN; 1 Elm St")
    for seconds in (59, 1, 30):
        wait(seconds=seconds)
    user.elsewhere("GO LAST", "ER M2")
    wait(minutes=5)
    assert heard == ["urgent", "urgent"]


def test_the_list_of_200_alerts_has_each_kind_in_reach(user, session, heard, wait):
    with session.log.transaction():
        user.elsewhere(*(f"NEW LARCENY; {n} Elm St" for n in range(200)), "STOP P11; Oak Ave")
    user.elsewhere("NEW SHOOTING; 1 Oak Ave")
    assert "Priority 1 is waiting" in wait(hours=1)
    assert "check" in user.units.units.describe(user.units.units.items["P11"])
    press("Shift+F9")
    assert len(QApplication.activePopupWidget().actions()) < 15
    pick("Check on P11", "P11 answered")
    wait()
    assert user.workspace.strip.more.text() == "200 more ▾"


def test_f12_raises_the_alarm_before_anything_is_typed_and_the_card_waits(user, heard, session):
    user.elsewhere("STOP P11; Oak Ave")
    type_text("half an addr")
    press("F12")
    assert (heard, kinds_at(session)) == (["emergency"], ["officer-emergency"])
    type_text("p11\n")
    assert "OFFICER EMERGENCY: P11 at Oak Ave" in user.workspace.strip.text.text()
    assert (focus(), focus().text()) == (user.edits["location"], "half an addr")


def test_the_siren_repeats_until_f9_and_the_alarm_stays(user, heard, wait):
    user.elsewhere("EMER")
    wait(seconds=10)
    press("F9")
    assert QApplication.activePopupWidget() is None
    assert ("OFFICER EMERGENCY" in wait(seconds=30), heard) == (True, ["emergency"] * 2)


def test_a_timer_changed_in_set_up_applies_at_once_and_a_slip_is_refused(user, heard, wait):
    user.elsewhere("NEW PARKING; 1 Elm St", "D LAST P11")
    form = user.open_section("Timers and rules")
    for typed, said in (("soon", "whole number"), ("20", "Saved")):
        click(form.editors["answer_seconds"])
        press("Ctrl+A")
        type_text(f"{typed}\n")
        assert said in form.message.text()
    assert "P11 has not answered" in wait(seconds=20)


def test_a_level_added_in_set_up_is_on_the_card(user):
    click(user.open_section("Priorities").editors["key"])
    type_text("4")
    press("Tab")
    type_text("Report\n")
    press("F2")
    type_text("1 Elm St")
    press("Alt+4", "Ctrl+Return")
    assert user.console.board.pending()[0].card.priority == 4


def test_a_status_added_in_set_up_is_in_the_units_menu(user, heard):
    section = user.open_section("Statuses")
    click(section.editors["key"])
    type_text("wash")
    press("Tab")
    type_text("Car wash")
    choose(section.editors["counts_as"], "out of service")
    click(section.save_button)
    user.activate()
    press("F6")
    type_text("P11\n")
    pick("Car wash")
    assert user.units.units.describe(user.units.units.items["P11"]).startswith("P11, Car wash")
