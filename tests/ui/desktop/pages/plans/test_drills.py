"""Drills, played through the windows of two positions."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.support.drills import feeder_of, in_drill, open_locations
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, joined, type_at
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.user import User, choose, click, click_button, focus, pick, press, type_text
from ui.desktop.alerts.drill_band import REAL_OUTAGE
from ui.desktop.app.window import MainWindow
from ui.desktop.console.printing import PrintWindow


class Room:
    """Positions B and C, each with a store and a window."""

    def __init__(self, sessions, users, clock):
        self.sessions, (self.b, self.c), self.clock = sessions, users, clock

    def pass_time(self, seconds=1, *, linked=True):
        self.clock.advance(seconds=seconds)
        for _ in range(3):
            if linked:
                exchange(*self.sessions)
            for user in (self.b, self.c):
                user.console.live.refresh()
                user.workspace.alerts.refresh()
            QApplication.processEvents()
            self.clock.advance(seconds=1)

    def start_drill(self):
        type_at(self.sessions[0], "DRILL Nights")
        self.pass_time()
        for user in (self.b, self.c):
            click_button(user.workspace.band, "Join the drill")
        user.activate()


@pytest.fixture
def room(qtbot, session, clock, tmp_path, open_window):
    with joined(session, tmp_path / "C", "C") as other:
        first, window = open_window(), MainWindow(other.new_connection(), False)
        window.resize(LAPTOP)
        window.show()
        yield Room((session, other), (first, User(qtbot, window, other)), clock)


def band(user):
    return user.workspace.band.text.text() if user.workspace.band.isVisible() else ""


def drills(user):
    user.activate()
    section = user.open_page("Plans").show_section("Drills")
    QApplication.processEvents()
    return section


def command(user, text):
    """Avoids F3, since with two windows in one process Qt cannot tell whose key it is."""
    user.activate()
    user.line.setFocus()
    type_text(text)


def test_a_drill_is_started_joined_fed_once_ended_and_scored(room, session):
    b, c = room.b, room.c
    drills(b).list.start.edit("Name").setFocus()
    type_text("Nights\n")
    click_button(b.workspace, "Start the drill")
    room.pass_time()
    assert (
        band(b).startswith("DRILL · NOT REAL CALLS · Nights") and "DRILL" in b.window.windowTitle()
    )
    assert band(c) == "This is the real board. A drill is on: “Nights”."
    click_button(c.workspace.band, "Join the drill")
    assert band(c) == band(b) and "DRILL" in c.card.send_button.text()

    click_button(b.workspace, "Feed calls")
    room.pass_time()
    assert len(c.calls.pending.keys) == len(b.calls.pending.keys) == 1
    assert "from position B" in drills(c).list.feed.status.text()
    c.elsewhere("ON P1", "D 1 P1", "AR P1", "CL P1; REPORT")
    room.pass_time()

    drills(b).list.people.names.setFocus()
    type_text("Pat Example, Lee Sample\n")
    click_button(b.workspace, "End the drill…")
    press("Return")
    room.pass_time(600)
    b.finish_jobs()
    sheet = drills(b).score
    assert sheet.isVisible() and sheet.people.text() == "Lee Sample and Pat Example."
    assert [row[0] for row in sheet.positions.rows] == ["C"]
    assert (b.console.context.drill, c.console.context.drill) == (True, False)
    assert band(c) == "The drill “Nights” is over. This is the real board."
    assert (session.context().calls.count(True), session.context().calls.count(False)) == (1, 0)
    click(sheet.print)
    b.finish_jobs()
    assert "Score sheet" in pages_of(b.window.findChild(PrintWindow).pdf)[0]


def test_one_click_brings_every_position_to_a_real_outage_with_what_it_was_typing(room):
    room.start_drill()
    b, c = room.b, room.c
    type_text("12 Real")
    began = c.card.draft.started_at
    click_button(b.workspace.band, REAL_OUTAGE)
    room.pass_time()
    for user in (b, c):
        assert not user.console.context.drill and band(user).startswith(
            "REAL OUTAGE, called by jdoe"
        )
        assert user.workspace.top_bar.state.text().startswith("OUTAGE")
    c.activate()
    type_text(" Rd")
    press("Ctrl+Return")
    assert "begun in the drill" in c.card.message.text() and not c.calls.pending.keys
    press("Ctrl+Return")
    room.pass_time()
    (call,) = b.calls.pending.items.values()
    assert (call.card.location, call.received_at, call.drill) == ("12 Real Rd", began, False)


def test_a_command_typed_for_the_drill_moves_no_real_unit(room, session):
    room.start_drill()
    command(room.c, "ON P9")
    in_drill(session, "REALOUTAGE")
    room.pass_time()
    room.c.activate()
    press("Return")
    assert (room.c.line.text(), room.c.console.board.units) == ("(drill); ON P9", {})


def test_a_position_that_was_cut_off_follows_later_and_its_call_is_asked_about(room, session):
    room.start_drill()
    b, c = room.b, room.c
    click_button(b.workspace.band, REAL_OUTAGE)
    command(c, "NEW CHEST PAIN; 5 Real Rd\n")
    room.pass_time(600, linked=False)
    assert c.console.context.drill
    room.pass_time()
    assert not c.console.context.drill
    assert all("1 call typed in a drill may be real." in band(user) for user in (b, c))
    click_button(b.workspace.band, "Review")
    click_button(b.workspace, "This one is real")
    room.pass_time()
    assert [call.card.location for call in c.calls.pending.items.values()] == ["5 Real Rd"]
    assert "may be real" not in band(c)


@pytest.mark.parametrize("is_sent", [False, True], ids=["half typed", "sent as a drill call"])
def test_one_key_makes_a_card_real_and_the_drill_board_then_says_so(room, session, is_sent):
    room.start_drill()
    b, c = room.b, room.c
    type_text("5 Real Rd\nCHEST PAIN")
    press(*["Ctrl+Return"] * is_sent, "Ctrl+R")
    c.activate()
    assert not c.console.context.drill and c.card.isAncestorOf(focus())
    press(*["Ctrl+Return"] * (not is_sent))
    room.pass_time()
    assert (open_locations(session, False), open_locations(session, True)) == (["5 Real Rd"], [])
    assert band(b) == "THIS IS THE DRILL BOARD. 1 REAL CALL OPEN"
    assert "REAL CALL C-001 is waiting" in b.workspace.strip.text.text()
    b.workspace.strip.act()
    QApplication.processEvents()
    assert len(b.calls.pending.keys) == 1 and not b.console.context.drill


def test_a_calls_menu_makes_it_real(open_window, run):
    run("DRILL Nights")
    user = open_window(drill=True)
    user.select(user.elsewhere("NEW FALL; 5 Real Rd"))
    click_button(user.calls.detail, "More")
    pick("This is a real call")
    assert user.calls.detail.call.card.location == "5 Real Rd" and not user.calls.detail.call.drill


def test_a_drills_start_moves_nobody_and_hides_no_real_work(room, session):
    type_at(session, "NEW FALL; 1 Elm St", "ENDOUTAGE")
    room.c.activate()
    type_text("2 Elm")
    type_at(session, "DRILL Nights")
    room.pass_time()
    c = room.c
    assert (c.console.context.drill, focus(), len(c.calls.pending.keys)) == (
        False,
        c.edits["location"],
        1,
    )
    click_button(c.workspace.band, "Join the drill")
    assert band(c) == "THIS IS THE DRILL BOARD. 1 REAL CALL OPEN"
    assert [alert.kind for alert in c.workspace.alerts.alerts] == ["real-call", "real-card"]


def test_typing_that_could_not_come_along_holds_the_position_until_it_is_done(room, session):
    room.start_drill()
    drills(room.c).list.people.names.setFocus()
    type_text("Pat Exam")
    in_drill(session, "REALOUTAGE")
    room.pass_time()
    assert band(room.c) == "THIS IS THE DRILL BOARD. A REAL OUTAGE IS RUNNING"
    room.c.activate()
    type_text("ple\n")
    room.pass_time()
    assert not room.c.console.context.drill


def test_a_window_forgotten_on_the_drill_records_goes_back_to_the_real_ones(open_window, clock):
    user = open_window(drill=True)
    for hours, drill in ((11, True), (2, False)):
        clock.advance(hours=hours)
        user.console.live.refresh()
        QApplication.processEvents()
        assert user.console.context.drill == drill


def test_a_caller_is_answered_at_one_position_and_read_out_there(room, session):
    room.start_drill()
    feeder_of(session, 1, "callers").advance()
    room.pass_time()
    press("Ctrl+G")
    room.pass_time()
    assert "“Loud music.” Where: 1 Sample St" in room.c.workspace.callers.script.text()
    assert "No drill caller" in room.b.workspace.callers.script.text()
    assert focus() is room.c.edits["location"]


def test_a_cad_export_is_fed_from_the_window(open_window, run, clock, tmp_path):
    rows = "Type,Address,Received", *(f"Fall,{n} Elm St,2026-07-04 10:0{n}" for n in (1, 2, 3))
    (path := tmp_path / "calls.csv").write_text("\n".join(rows))
    run("DRILL Nights")
    user = open_window(drill=True)
    section = drills(user)
    click_button(section, "From a CAD export…")
    click_button(section, "Choose a file…")
    user.name_file(path)
    section.export.start.setText("10:02")
    choose(section.export.speed, "Twice as fast")
    click_button(section, "Feed calls")
    user.finish_jobs()
    for seconds in (1, 30, 1):
        clock.advance(seconds=seconds)
        user.console.live.refresh()
    assert [c.card.location for c in user.calls.pending.items.values()] == ["2 Elm St", "3 Elm St"]
    assert user.calls.isVisible()


def test_a_card_left_behind_in_the_drill_is_named_on_the_real_board(room):
    room.start_drill()
    type_text("5 Real Rd")
    click(room.c.workspace.top_bar.state)
    pick("Switch to real calls")
    room.pass_time()
    assert band(room.c).endswith("Not sent, in the drill: 1 card.")


def test_saying_that_none_is_real_covers_only_the_calls_that_were_in_view(user, session):
    in_drill(session, "DRILL Nights", "NEW NOISE; 1 Elm St", "NEW NOISE; 2 Elm St", "ENDDRILL")
    doubts = drills(user).list.doubts
    click_button(doubts, "None is real…")
    in_drill(session, "NEW CHEST PAIN; 5 Real Rd")
    user.console.live.refresh()
    press("Return")
    assert [call.card.location for call in doubts.calls] == ["5 Real Rd"]
