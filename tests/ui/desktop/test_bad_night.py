"""Whole incidents, by keyboard, in the windows of two positions that share over loopback."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from sync.positions.network import Network
from tests.support.loopback import free_address
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, type_at
from tests.support.rules import ROSTER
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.user import PATIENCE_MS, User, enter_commands, press, settle, type_text
from ui.desktop.app.window import MainWindow
from ui.desktop.console.printing import PrintWindow

_MORE_UNITS = (
    *(RosterUnit(f"E{n}", discipline="fire", kind="Engine", station=str(n)) for n in (4, 5)),
    RosterUnit("L2", discipline="fire", kind="Ladder", station="2"),
    RosterUnit("B1", discipline="fire", kind="Chief", station="1"),
    RosterUnit("M3", discipline="ems", kind="Medic", station="3"),
)


class Room:
    """A radio dispatcher at B, and a call-taker at C."""

    def __init__(self, radio, phone, clock):
        self.radio, self.phone, self._clock = radio, phone, clock

    def turn_to(self, user):
        """Waits until both positions have everything, and gives that one the keyboard."""
        logs = [one.console.session.log.journal for one in (self.radio, self.phone)]

        def are_level():
            ours, theirs = ({event.id for event in log.latest(2000)} for log in logs)
            return ours == theirs

        user.qtbot.waitUntil(are_level, timeout=PATIENCE_MS)
        for one in (self.radio, self.phone):
            # Each window's keys work from anywhere in the program, and these two share one.
            one.window.setEnabled(one is user)
            one.console.live.refresh()
            one.workspace.alerts.refresh()
        user.activate()
        settle()
        return user

    def hears(self, *commands):
        """The dispatcher types each, ten seconds apart."""
        user = self.turn_to(self.radio)
        for command in commands:
            self._clock.advance(seconds=10)
            enter_commands(command)
            assert "✓" in user.said, user.said

    def rings(self, location, kind, phone, name, words, is_same_call=False):
        self.turn_to(self.phone)
        press("F2")
        type_text(f"{location}\n{kind}\n{phone}\n{name}\n{words}")
        if is_same_call:
            self.phone.qtbot.waitUntil(self.phone.card.notices.question.isVisible)
        press("Alt+J" if is_same_call else "Ctrl+Return")

    def alerts(self, user):
        return {alert.kind for alert in self.turn_to(user).workspace.alerts.alerts}

    def printed_card(self, number):
        """The card as the call-taker's position prints it."""
        user = self.turn_to(self.phone)
        enter_commands(number)
        press("Ctrl+P")
        user.finish_jobs()
        return " ".join(pages_of(user.window.findChild(PrintWindow).pdf))

    def statuses(self, *names):
        units = self.turn_to(self.phone).console.board.units
        return [units[name].status_words for name in names]


@pytest.fixture
def room(qtbot, session, add_position, clock):
    for unit in (*ROSTER, *_MORE_UNITS):
        session.agency.save(unit)
    type_at(session, f"ON {' '.join(unit.key for unit in (*ROSTER, *_MORE_UNITS))}")
    other = add_position("C")
    choose_job(session.agency, Job.DISPATCH)
    choose_job(other.agency, Job.CALL_TAKING)
    exchange(session, other)
    users, address = [], free_address()
    networks = (
        Network(address, (), discovery=False),
        Network(free_address(), (address,), discovery=False),
    )
    for one, network in zip((session, other), networks, strict=True):
        window = MainWindow(one.new_connection(), False, network)
        window.resize(LAPTOP)
        window.show()
        users.append(User(qtbot, window, one))
    yield Room(*users, clock)
    for user in users:
        user.window.close()


def in_order(text, *parts):
    place = 0
    for part in parts:
        assert part in text[place:], (part, text)
        place = text.index(part, place)
    return True


def test_a_second_alarm_fire_with_staging_command_and_a_par(room, clock):
    room.rings("12 Mill St", "house on fire", "555 0101", "Lee Madeup", "Smoke from the roof")
    room.hears("GO 1", "ER ALL", "AR E1 working fire", "AR B1", "COMMAND B1; B1; channel=Tac 3")
    assert room.radio.console.board.units["L1"].call
    room.hears("ALARM E1 2", "GO E1", "ER E3 E4 L2", "STAGE E3 E4; Mill / 4th", "AT E1 attic")
    assert room.statuses("E3", "E4", "L2", "E5") == ["staged", "staged", "en route", "available"]
    room.hears("AR E2 L1 L2 M2", "MARK E1 water on the fire")
    clock.advance(minutes=21)
    assert "par-due" in room.alerts(room.radio)
    room.hears("PAR 1")
    assert "par-due" not in room.alerts(room.radio)
    card = room.printed_card("1")
    assert in_order(card, "STRUCTURE FIRE", "2nd alarm", "Tac 3", "E1: working fire")
    assert in_order(card, "staged at Mill / 4th", "E1 at attic", "ater on the fire", "PAR")


def test_a_crash_with_two_patients_five_callers_and_three_agencies(room):
    room.rings("Oak St / 4th St", "crash injury", "555 0101", "Caller One", "Two cars")
    room.hears("D 1 P11 E1 M2 M3", "ER P11 E1 M2 M3")
    for n, name in enumerate(("Two", "Three", "Four", "Five"), 2):
        room.rings("4th St / Oak St", "crash", f"555 010{n}", f"Caller {name}", "Saw it", True)
    assert len(room.turn_to(room.radio).console.board.calls) == 1
    room.hears(
        *("AR P11 E1", "PT M2 M3", "VEHICLE P11; red sedan; plate=AAA111"),
        *("VEHICLE P11; blue van; plate=BBB222", "PERSON M2; patient; driver, head wound"),
        *("PERSON M3; patient; child, arm", "TR M2 County General", "TR M3; Mercy; mileage 204"),
        *("AR M2 M3", "SET P11; report=PD-7", "SET E1; report=FD-9", "CL E1 HANDLED"),
        *("CL M2 M3 TRANSPORTED", "CL P11 REPORT"),
    )
    assert not room.turn_to(room.phone).console.board.calls
    card = room.printed_card("C-1")
    assert in_order(card, "driver, head wound", "M2", "County General", "child, arm", "M3", "Mercy")
    assert in_order(card, "Police", "PD-7", "REPORT") and in_order(card, "Fire", "FD-9", "HANDLED")
    assert all(f"010{n}" in card for n in range(1, 6))
    assert all(part in card for part in ("AAA111", "BBB222", "TRANSPORTED", "mileage 204"))


def test_a_stop_that_becomes_a_pursuit(room):
    room.hears("TS P11 Main St / 4th St; ZZZ999", "SET P11; type=PURSUIT", "D P11 P12", "ACK P11")
    room.hears(
        "AT P11 northbound on 4th", "AT P11; 90 Oak St", "PERSON P11 suspect red cap, on foot"
    )
    (call,) = room.turn_to(room.phone).console.board.calls.values()
    assert (call.card.priority, call.unit_names) == (1, ["P11", "P12"])
    assert room.phone.console.board.units["P11"].whereabouts.text == "90 Oak St"
    room.hears("AR P12", "IC P11", "TR P11; County Jail; mileage 4510", "AR P11; mileage 4514")
    room.hears("CL P12", "CL P11 ARREST")
    card = room.printed_card("B-261221-001")
    assert in_order(card, "PURSUIT", "ZZZ999", "northbound on 4th", "90 Oak St", "P11 in custody")
    assert in_order(card, "mileage 4510", "mileage 4514", "County Jail", "at destination", "ARREST")


def test_a_stacked_call(room):
    room.hears("SELF P21; suspicious; 3 Elm St")
    room.rings("9 Elm St", "larceny", "555 0101", "Lee Madeup", "A bicycle")
    room.hears("STACK C-1 P21", "C P21 GOA")
    assert "stacked-call" in room.alerts(room.radio)
    press("F9", "Return")
    assert room.statuses("P21") == ["dispatched"]
    room.hears("AR P21", "CL P21 REPORT")
    assert in_order(room.printed_card("C-1"), "Stacked on", "P21", "P21 dispatched", "REPORT")


def test_a_police_shift_change_leaves_fire_and_ems_and_the_unit_at_work(room):
    room.rings("9 Elm St", "larceny", "555 0101", "Lee Madeup", "A bicycle")
    room.hears("D 1 P31", "SHIFT Sgt Doe; P11 S1")
    statuses = room.statuses("P11", "P12", "P31", "E1", "M2")
    assert statuses == ["available", "off duty", "dispatched", "available", "available"]
    room.hears("TOLD P31", "AR P31", "CL P31 REPORT")
    assert in_order(room.printed_card("C-1"), "P31 dispatched", "Sgt Doe", "REPORT")
