"""Every command also works by mouse."""

import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.records import Hold
from cadfallback.features import VERBS
from cadfallback.side_desks.records import Wrecker
from tests.ui.desktop.user import click, click_button, click_row, pick, press, type_text

# What comes before; the button or unit to click and the menu items; what is then typed; and the
# command that it must equal. B-001 is pending and selected, and P12 is on B-002.
BY_MOUSE = [
    ("", "Dispatch > P11", "", "D 1 P11"),
    ("", "P11 > Dispatch to", "", "D 1 P11"),
    ("", "Dispatch > Other units", "p11 p14\n", "D 1 P11 P14"),
    ("", "P12 > Dispatch to", "\n", "D! 1 P12"),
    ("", "P12 > En route", "", "ER P12"),
    ("", "P12 > On scene", "", "AR P12"),
    ("", "P12 > At an earlier time > On scene", "14:30\n", "@14:30 AR P12"),
    ("", "P12 > Transporting", "County jail\n", "TR P12; County jail"),
    ("", "P12 > In custody", "", "IC P12"),
    ("", "P12 > Clear", "", "CL P12"),
    ("", "P12 > Clear as > REPORT", "", "CL P12; REPORT"),
    ("", "P12 > Take off", "", "FREE P12"),
    ("", "P12 > Status check", "", "OK P12"),
    ("", "Close > REPORT", "", "CLOSE 1; REPORT"),
    ("", "Close > Another", "ZZ\n", "CLOSE 1; ZZ"),
    ("CLOSE 1; REPORT", "More > Reopen", "", "REOPEN B-261221-001"),
    ("", "Note", "Dog in yard\n", "NOTE 1; Dog in yard"),
    ("", "Priority > 1", "", "PRI 1 1"),
    ("", "Priority > With a reason > 3", "Over now\n", "PRI 1 3; Over now"),
    ("D 1 P11|LOC 1; Oak Ave", "I told the units", "", "ACK 1"),
    ("D 1 P11|LOC 1; Oak Ave", "F9 to handle > I told the units", "", "ACK 1"),
    ("NEW ZXQV", "F9 to handle > Priority 2", "", "PRI 3 2"),
    ("", "More > Hold…", "Storm\n", "HOLD 1; Storm"),
    ("", "More > Record a hazard", "Dog\n", "HAZARD 1; Dog"),
    ("HOLD 1", "More > Return to pending", "", "RELEASE 1"),
    ("", "More > Duplicate of > B-002", "", "MERGE 1 2"),
    ("NOTE 1; Wrong", "Correct > Wrong > Strike", "", "STRIKE 1"),
    ("OFF P11", "P11 > Available", "", "ON P11"),
    ("", "Units > Add units", "e1\n", "ON E1"),
    ("", "P11 > Off duty", "", "OFF P11"),
    ("", "P11 > Out of service", "Fuel\n", "OUT P11; Fuel"),
    ("", "P11 > Traffic stop", "Oak Ave; ABC123\n", "STOP P11; Oak Ave; ABC123"),
    ("", "P12 > More > Traffic stop", "Oak Ave\n", "STOP! P12; Oak Ave"),
    ("", "P11 > More > It starts", "noise; 4 Oak Ave\n", "SELF P11; noise; 4 Oak Ave"),
    ("", "P12 > More > It starts", "noise; 4 Oak Ave\n", "SELF! P12; noise; 4 Oak Ave"),
    ("", "P12 > Staged", "Oak / 4th\n", "STAGE P12; Oak / 4th"),
    ("", "P12 > With patient", "", "PT P12"),
    ("", "P12 > It says", "all quiet\n", "OK P12; all quiet"),
    ("", "P12 > Where it is", "back yard\n", "AT P12; back yard"),
    ("", "P11 > Busy", "reports; Town Hall\n", "BUSY P11; reports; Town Hall"),
    ("", "P12 > Stack", "", "STACK 1 P12"),
    ("STACK 1 P12", "P12 > Unstack", "", "UNSTACK 1"),
    ("", "P12 > More > Swap", "p14\n", "SWAP P12 P14"),
    ("", "P11 > More > Cover", "7\n", "POST P11; 7"),
    ("POST P11; 7", "P11 > More > Back to", "", "HOME P11"),
    ("", "F5 dispatch", "", "GO 1"),
    ("", "More > Incident > Alarm level > 2nd", "", "ALARM 1 2"),
    ("D 1 P11", "More > Incident > Command > P11", "", "COMMAND P11"),
    ("", "More > Incident > Channel", "Tac 3\n", "COMMAND 1; channel=Tac 3"),
    ("", "More > Incident > Benchmark > Another", "Door open\n", "MARK 1; Door open"),
    ("D 1 P11 P14", "More > Incident > PAR: all", "", "PAR 1"),
    ("D 1 P11|PAR 1", "More > Incident > Stop", "", "PAR 1; off"),
    ("", "More > Record that > I called", "Still loud\n", "CALLBACK 1; Still loud"),
    ("", "More > Record that > I told", "Sgt Doe\n", "TOLD 1; Sgt Doe"),
    ("", "More > Record that > A supervisor", "Sgt Doe\n", "CONSENT 1; Sgt Doe"),
    ("", "More > Record that > No more", "Quiet\n", "ENOUGH 1; Quiet"),
    ("", "More > Record that > Its zone", "4\n", "SET 1; zone=4"),
    ("", "P12 > Officer emergency", "", "EMER P12"),
    ("EMER P12", "F9 to handle > It is over", "Fine\n", "SAFE P12; Fine"),
    ("", "More > Hold every", "Lt Roe\n", "HOLDALL NOISE; Lt Roe"),
    ("HOLDALL NOISE", "F9 to handle > End the hold", "", "ENDHOLD"),
    ("", "P11 > On the roster > Crew", "Doe\n", "UNIT P11; crew=Doe"),
    ("", "Units > Add a mutual", "e9; Oakton; engine\n", "AID E9; Oakton; engine"),
    ("", "Units > Start a shift", "Sgt Doe; P11\n", "SHIFT Sgt Doe; P11"),
    ("", "Units > Start a new roll call", "", "ROLLCALL"),
    ("", "More > Wrecker or cab > Call ACE", "", "TOW 1"),
    ("", "More > Wrecker or cab > Out of turn > BEST > Owner", "", "TOW 1; BEST; Owner's request"),
    ("", "More > Wrecker or cab > Out of turn > BEST > Another", "Near\n", "TOW 1; BEST; Near"),
    ("", "More > Wrecker or cab > Out of turn > Another", "Club; Owner\n", "TOW 1; Club; Owner"),
    ("TOW 1", "More > Wrecker or cab > Declined", "", "NOTOW 1; Declined"),
    ("", "More > Wrecker or cab > A cab", "Pretend Cab\n", "CAB 1; Pretend Cab"),
    ("", "More > Broadcast > Stolen", "Van; AB123\n", "BOLO STOLEN; Van; plate=AB123; call=1"),
    ("", "More > Broadcast > Missing", "Girl; 8\n", "BOLO MISSING; Girl; 8; call=1"),
    ("BOLO OTHER; AB123|SET 1; plate=AB123", "More > Broadcast > Acknowledge", "", "HIT 1"),
    ("", "More > Not ours > Transfer", "Oakton 911\n", "XFER 1; Oakton 911"),
    ("", "More > Not ours > Refer", "Town hall\n", "REFER 1; Town hall"),
    ("", "More > Add a person > Suspect", "tall\n", "PERSON 1; suspect; tall"),
    ("", "More > Add a vehicle", "van; AB123\n", "VEHICLE 1; van; plate=AB123"),
    ("VEHICLE 1; van", "More > People > Vehicle 1 > Add to", "red\n", "VEHICLE 1; vehicle 1; red"),
    (
        "VEHICLE 1; van, tag AB123",
        "More > People > Vehicle 1 > Correct the plate",
        "AB128\n",
        "CORRECT 1; vehicle 1; plate=AB128",
    ),
    ("BLOCK 100 199", "More > Next report number", "", "REPNO 1"),
]
ON_THE_CARD_OR_THE_BAR = {"NEW", "LOC", "SET", "SHOW", "UNDO"}
ON_THE_DESKS_TAB = {
    *("TELE", "TELE!", "TAKEN", "ENDBOLO", "PLATE", "LOG", "TICKET", "WIRELESS", "MSG", "READ"),
    *("BLOCK", "ENDBLOCK", "GIVE"),
}
IN_HAND_BACK = {"CAD", "CAD!", "WAIVE", "REQUEUE"}
IN_PLANS = {
    *("OUTAGE", "MOVE", "ENDOUTAGE", "PLAN", "DONE", "SKIP", "UNTICK", "ENDPLAN", "ENDCOUNT"),
    *("WHO", "TRIED", "RECALL", "COVER", "ENDCOVER", "DECLINE", "ASKSTAFF", "NORMAL", "DISCLOSE"),
    *("HANGUP", "RELAY", "NORELAY", "ENDRELAY"),
}
IN_DRILLS = {"DRILL", "ATTEND", "REAL", "NOTREAL", "REALOUTAGE", "ENDDRILL"}
ON_PAPER = {"CARD", "CARD!", "CARDNO", "UNITLOG", "SPOILED", "UNUSED"}


def state(context):
    calls = {
        call.number: (
            call.status,
            call.card,
            [entry.text for entry in timeline_of(context, call.id)],
        )
        for call in context.calls.every(context.drill)
    }
    units = {u.name: (u.status, u.reason, u.roster, u.whereabouts) for u in context.all_units()}
    return calls, units, context.rulebook().supervisor, context.rulebook().recorded(Hold)


@pytest.fixture
def call(user, context):
    for name in ("ACE", "BEST"):
        context.save(Wrecker(name))
    user.select(first := user.elsewhere("ON P11 P12 P14", "NEW NOISE; 1 Elm St"))
    user.elsewhere("NEW ALARM; 2 Oak Ave", "D 2 P12")
    return first


def test_no_verb_is_left_out():
    verbs = {next(w for w in row[3].split() if not w.startswith("@")) for row in BY_MOUSE}
    elsewhere = ON_THE_CARD_OR_THE_BAR | ON_THE_DESKS_TAB | IN_PLANS | IN_HAND_BACK | ON_PAPER
    assert verbs | elsewhere | IN_DRILLS == set(VERBS)


@pytest.mark.parametrize(("before", "path", "typed", "command"), BY_MOUSE)
def test_the_mouse_does_what_the_command_does(
    user, call, context, run, before, path, typed, command
):
    if before:
        user.elsewhere(*before.split("|"))
    with context.rehearsal():
        run(command)
        expected = state(context)

    for alert in user.workspace.alerts.alerts:
        user.workspace.alerts.silence(alert)
    user.workspace.alerts.changed.emit()
    first, *items = path.split(" > ")
    if first in user.units.units.items:
        click_row(user.units.units, first)
    else:
        click_button(user.workspace.strip if "F9" in first else user.workspace.dispatch, first)
    if items:
        pick(*items)
    user.activate()
    type_text(typed)

    assert state(context) == expected
    assert "✓" in user.said


def test_edit_changes_the_location_and_the_other_fields(user, call):
    click_button(user.calls.selected, "Edit")
    for field, text in (("location", "7 Elm St"), ("plate", "ABC123")):
        click(user.edits[field])
        press("Ctrl+A")
        type_text(text)
    click(user.card.send_button)
    card = user.stored(call).card
    assert (card.location, card.plate) == ("7 Elm St", "ABC123")


def test_a_struck_note_stays_readable(user, call):
    user.elsewhere("NOTE 1; Wrong house")
    timeline = user.calls.detail.timeline
    click_row(timeline, note := timeline.keys[-1])
    press("Return")
    pick("Strike")
    assert timeline.items[note].withdrawn
    assert "Wrong house" in timeline.items[note].text


def test_a_mistaken_dispatch_is_taken_back_from_the_timeline(user, call):
    user.elsewhere("D 1 P11")
    click_button(user.calls.selected, "Correct")
    pick("P11 dispatched", "Take back")
    assert (user.status("P11"), user.stored(call).status) == ("available", "pending")


def test_taking_back_one_line_of_a_paper_card_names_the_rest_and_asks(user):
    call = user.elsewhere("ON P11", "@14:00 CARD B-C1; FALL; unit=P11 d=1401 ar=1405; as=open")
    user.select(call)
    click_button(user.calls.selected, "Correct")
    pick("P11 dispatched", "Take back")
    prompt = user.workspace.question.prompt.text()
    assert ("P11 on scene" in prompt, "ENTERED IN ERROR" in prompt) == (True, True)
    assert user.stored(call) == call
    user.workspace.question.answer()
    assert user.stored(call).disposition == "ENTERED IN ERROR"


def test_a_time_that_cannot_be_read_is_asked_for_again(user, call):
    click_button(user.calls.selected, "Correct")
    pick("Call received", "Fix this time")
    user.activate()
    type_text("soonish\n")
    assert user.workspace.question.isVisible()
    press("Ctrl+A")
    type_text("14:20\n")
    assert user.stored(call).received_at == call.received_at - 10 * 60_000
