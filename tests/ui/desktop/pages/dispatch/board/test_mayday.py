"""A mayday at a fire, in the window."""

import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.hearing import LastHeard
from sync.positions.status import SharingStatus
from tests.ui.desktop.user import pick, press, settle


@pytest.fixture
def fire(user):
    return user.elsewhere(
        "ON E1 E2 E3 E4", "NEW STRUCTURE FIRE; 1 Mill St", "D 1 E1 E2 E3", "AR E1 E2 E3"
    )


def test_the_rest_of_the_roll_has_the_rescue_crews_and_not_the_unit_in_trouble(user, fire):
    user.select(fire)
    user.elsewhere("EMER E2", "D! 2 E3", "D 2 E4")
    settle()
    units = user.calls.detail.units
    assert "Rescue" in units.describe(units.items["E4"])
    press("Shift+F7", "R")
    assert user.stored(fire).marks[-1].units == ("E1", "E3", "E4")


def test_the_row_of_a_mayday_says_that_it_is_over(user, fire):
    call = user.elsewhere("EMER E2", "SAFE E2 crew is out")
    user.workspace.alerts.refresh()
    row = user.calls.pending.describe(user.calls.pending.items[call.id])
    assert "OVER" in row and "E4" not in row


def test_the_strip_names_a_position_until_the_alarm_has_reached_it(
    add_position, open_window, clock
):
    add_position("C")
    user = open_window()
    peers, strip = user.console.peers, user.workspace.strip
    user.console.live.poll()
    press("F12")
    user.workspace.alerts.refresh()
    assert "EMERGENCY HAS NOT REACHED position C: unit not named" in strip.text.text()
    clock.advance(seconds=30)
    peers.status = SharingStatus(heard={peers.neighbors[0].position.key: LastHeard(clock.now)})
    for seconds in (0, 60):
        clock.advance(seconds=seconds)
        peers.changed.emit()
        assert "OFFICER EMERGENCY: unit not named" in strip.text.text()


def test_every_alert_is_in_the_list_and_a_maydays_is_never_in_a_branch(user, fire, clock):
    user.elsewhere(*(f"NEW SHOOTING; {n}00 Oak Ave" for n in range(1, 27)))
    clock.advance(seconds=1)
    last = user.elsewhere("NEW SHOOTING; 5 Elm St")
    clock.advance(seconds=1)
    mayday = user.elsewhere("EMER E2")
    user.workspace.alerts.refresh()
    for call, path in ((mayday, ()), (last, ("23 more", "3 more"))):
        press("Shift+F9")
        pick(*path, f"Priority 1 is waiting: {call.short_number}", "Show the call")
        assert (user.console.selection.call_id, QApplication.activePopupWidget()) == (call.id, None)
        user.activate()


def test_every_call_that_needs_a_disposition_is_in_the_list(user, fire):
    user.elsewhere("NEW NOISE; 9 Oak Ave", "D 2 E4", "AR E4", "CL E4", "CL E1 E2 E3")
    press("Shift+F9")
    texts = [action.text() for action in QApplication.activePopupWidget().actions()]
    assert sum("needs a disposition" in text for text in texts) == 2
    press("Esc")
