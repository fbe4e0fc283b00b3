"""Whole events, played on two positions that share over loopback, and then their reports."""

import re

import pytest

from cadfallback.directory.records import CHAIN, Contact
from cadfallback.outages.outage import outages_of
from sync.positions.network import Network
from tests.support.loopback import free_address
from tests.support.partners import sign
from tests.support.positions import joined
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.pages.plans.supervisor import Supervisor
from tests.ui.desktop.user import User, click, click_button, pick, press, type_text
from ui.desktop.app.window import MainWindow

CONTACTS = (
    Contact("1", name="Dana Sample", kind=CHAIN, order=1, cell="555-0101"),
    Contact("2", name="Lee Madeup", kind=CHAIN, order=2, cell="555-0102"),
    Contact("3", name="Help desk", title="IT", office="555-0103"),
    Contact("4", name="Pretend Telephone", kind="carrier", office="555-0104"),
    Contact("5", name="Lt. Notreal", title="Watch commander", cell="555-0105"),
)


@pytest.fixture
def pair(qtbot, session, tmp_path):
    """The supervisor at B, and the dispatcher at C."""
    for contact in CONTACTS:
        session.agency.save(contact)
    ours, theirs = free_address(), free_address()
    with joined(session, tmp_path / "c", "C") as other:
        people = []
        for position, listen, connect in ((session, ours, ()), (other, theirs, (ours,))):
            window = MainWindow(
                position.new_connection(), False, Network(listen, connect, discovery=False)
            )
            window.resize(LAPTOP)
            window.show()
            people.append(Supervisor(User(qtbot, window, position)))
        lamps = people[0].user.workspace.top_bar.peer_indicators
        people[0].wait(lambda: "in touch" in lamps.accessibleDescription())
        yield people
        for one in people:
            one.user.window.close()


def end_the_outage(b, c):
    click_button(b.section("Activation"), "End the outage…")
    press("Return")
    c.wait(lambda: c.user.workspace.top_bar.state.text().startswith("STANDING BY"))


def out_of_order(text, *phrases):
    """Gives the first phrase that does not follow those before it. `…` is a few words."""
    at = 0
    for phrase in phrases:
        found = re.compile(re.escape(phrase).replace("…", ".{0,120}?")).search(text, at)
        if found is None:
            return phrase, text[at:]
        at = found.end()
    return None


def test_cad_fails_and_the_center_stays_put(pair, clock):
    b, c = pair
    c.command("ON P1", "NEW FALL; 12 Elm St")
    b.wait(lambda: b.user.console.board.calls)
    clock.advance(minutes=2)
    b.start("CAD")
    b.tick("")

    c.wait_for_alert("CAD failure, 1 of 6. Next: Tell the field.")
    c.join("CAD failure", 1)
    assert "Exampleton 911 to all units: CAD is down." in c.step.script.text()
    c.tick("", "all accounted for")
    c.skip("CAD had no open call")

    b.join("CAD failure", 4)
    assert b.step.reach.contact.office == "555-0103"
    b.tick("IT-4411")
    clock.advance(minutes=3)
    click_button(b.step.reach, "No answer")
    assert b.step.reach.contact.name == "Lee Madeup"
    click_button(b.step.reach, "Reached")
    assert b.step.value.text() == "Lee Madeup"
    b.tick("")
    c.wait(lambda: c.lists.lead.text().startswith("Finished, 1 not done"))

    c.command("D 1 P1", "CL P1; GOA")
    clock.advance(hours=2)
    end_the_outage(b, c)
    assert not out_of_order(
        c.after_action_report(),
        *("2 h 5 min", "Cause CAD failure", "No move recorded", "Authorized by Lee Madeup"),
        *("14:30 CST First call: C-261221-001 FALL", "14:32 CST Declared: CAD failure"),
        *("14:35 CST “CAD failure”: Finished, 1 not done", "16:35 CST The outage ended"),
        *("Tell the field. Done 12/21 14:32 jdoe at C", "Skipped: CAD had no open call"),
        *("Ticket number: IT-4411 12/21 14:32 jdoe at B", "Dana Sample No answer"),
        "Lee Madeup Reached CAD failure, step 6",
    )


def test_the_center_evacuates_cannot_route_to_the_backup_and_works_from_the_neighbor(pair, clock):
    b, c = pair
    b.start("EVACUATE")
    b.tick("", "")
    c.join("Evacuation", 2)
    c.tick("")
    c.skip("No time")
    b.join("Evacuation", 4)
    b.tick("", "Kim the phone, Sam the radio", "", "", "")

    clock.advance(minutes=10)
    assert b.lists.title.text() == "Move to the backup center"
    for _ in range(2):
        click_button(b.step.reach, "No answer")
    assert "the person on duty decides" in b.step.reach.tried.text()
    b.tick("")
    c.join("Move to the backup center", 1)
    b.answer("no")
    assert b.lists.title.text() == "Calls rerouted to a neighbor"

    c.wait(c.lists.onward.isVisible)
    assert c.lists.lead.text().startswith("Switched at step 2")
    click_button(c.lists, "Go to “Calls rerouted to a neighbor”")
    c.tick("")
    c.answer("no")
    clock.advance(minutes=20)
    c.tick("Sample County 911", "Cell phone")
    clock.advance(seconds=30)
    c.command("NEW FALL; 12 Elm St")
    b.join("Calls rerouted to a neighbor", 4)
    b.tick("", "TEL-77", "Duty officer")
    assert "The center is at Sample County 911" in b.section("Activation").lead.text()

    clock.advance(hours=3)
    b.join("Evacuation", 9)
    b.tick("Lt. Notreal")
    move = b.section("Activation").move_form
    move.edit("Moved to").setFocus()
    type_text("Main center\nEveryone\nLt. Notreal\n")
    end_the_outage(b, c)
    assert not out_of_order(
        c.after_action_report(),
        *("Cause Evacuation", "Sample County 911, then Main center Authorized by jdoe, on duty"),
        "14:30 CST Declared: Evacuation. Authorized by jdoe, on duty",
        "14:40 CST “Move to the backup center”: Switched at step 2. …backup center? No",
        *("15:00 CST Moved to Sample County 911", "15:00 CST First call: C-261221-001"),
        "18:00 CST Moved to Main center: Everyone. Authorized by Lt. Notreal",
        *("Evacuation (Finished, 1 not done)", "Skipped: No time", "Given by: Lt. Notreal"),
        *(
            "Move to the backup center (Switched at step 2)",
            "The steps after this one Not needed",
        ),
        *("Calls rerouted to a neighbor (Finished)", "The way agreed: Cell phone", "TEL-77"),
        *("Dana Sample No answer", "Lee Madeup No answer"),
    )


def test_a_neighbor_diverts_its_calls_here_for_six_hours(pair, clock, session):
    b, c = pair
    sign(session)
    b.start("COVER")
    click_button(b.step, "Partners")
    partners = b.section("Partners").partners
    click_button(partners, "Cover for it")
    pick("Diversion")
    b.tick("", "Radio MA-1", "", "Sam")

    c.wait_for_alert("Pine County 911")
    c.user.activate()
    c.user.edits["location"].setFocus()
    press("Alt+P")
    type_text("9 Far Rd\nFALL\n555-0101\n")
    press("Ctrl+Return")
    c.command("NEW NOISE; 12 Elm St", "CLOSE LAST; GOA", "HANGUP PINE; (555) 555-0142")
    queue = b.section("Relay queue")
    b.wait(lambda: len(queue.grid.rows) == 2)
    clock.advance(minutes=1)
    for row, answers in enumerate((["Dispatcher Lee"], ["Pocket dial", "Dispatcher Lee"])):
        queue.grid.selectRow(
            next(n for n, r in enumerate(queue.grid.rows) if f"{2 * row + 1:03}" in r[0])
        )
        if not row:
            assert "9 Far Rd" in queue.script.text
            click(queue.failed)
        for answer in answers:
            (queue.outcome if queue.outcome.isVisible() else queue.taker).setFocus()
            type_text(f"{answer}\n")
    c.wait(lambda: not c.user.console.board.calls)

    clock.advance(hours=4)
    c.wait_for_alert("staff")
    c.command("ASKSTAFF; Two are on the way", "RECALL Lee Madeup; coming; site=Main; eta=+30")
    b.wait(lambda: not any("staff" in text and "Pine" in text for text in b.alerts))
    clock.advance(hours=1, minutes=59)
    b.command("RECALL Lee Madeup; arrived", "NORMAL; Dispatcher Lee")
    b.join("Covering for a neighbor", 4)
    b.tick("", "", "")
    end_the_outage(b, c)
    assert not out_of_order(
        c.after_action_report(),
        *("6 h 0 min", "Cause Covering for a neighbor", "Calls 1 ", "listed apart: 2."),
        "14:30 CST Pine County 911: Covered for it (diversion) until 20:30, 6 h 00 min",
        *("18:31 CST Pine County 911: …Two are on the way", "20:30 CST Pine County 911: …normal"),
        *("Covering for a neighbor (Finished)", "Lee Madeup 12/21 18:31 Arrived Main 12/21 20:30"),
        *("Calls for Pine County 911", "Calls 2 Passed on 2 Abandoned 1 Called back 1"),
        "Still owed 2 records not sent",
        "C-261221-001 12/21 14:30 FALL 2 12/21 14:31 to Dispatcher Lee, by Administrative line",
    )


def test_the_monthly_siren_test_is_missed_at_two_minutes_past(pair, clock, session):
    b, c = pair
    clock.set("2027-01-05T10:45:00-06:00")
    c.start("SIRENS")
    c.tick("")
    b.join("Monthly siren test", 1)
    b.answer("no")
    c.join("Monthly siren test", 2)
    c.tick("Both ready", "")
    assert c.step.state.text() == "Not yet: wait for 11:00."

    clock.set("2027-01-05T11:00:30-06:00")
    b.wait_for_alert("before 11:02: Sound the sirens.")
    c.wait(lambda: c.step.state.text() == "Now: 90 s left.")
    clock.set("2027-01-05T11:02:00-06:00")
    for one in pair:
        one.wait_for_alert("it is past 11:02. Do not do step 5.")
    click(c.step.done)
    assert "do not do step 5" in c.user.said
    c.skip("Working a house fire")
    assert c.lists.title.text() == "Siren test not held"
    c.tick("")

    b.join("Siren test not held", 1)
    assert b.step.reach.contact.name == "Lt. Notreal"
    b.tick("Lt. Notreal")
    c.wait(lambda: not c.alerts and not c.user.console.board.calls)
    assert outages_of(session.agency, False) == []
    click_button(b.lists, "Print the record")
    assert not out_of_order(
        b.printed(),
        *("Monthly siren test", "Switched at step 5", "Incident C-270105-001", "Both ready"),
        "Sound the sirens. Missed: Working a house fire 01/05 11:02 jdoe at C",
        *("The steps after this one Not needed", "Siren test not held", "Incident C-270105-001"),
        "Who was told: Lt. Notreal 01/05 11:02 jdoe at B",
    )
