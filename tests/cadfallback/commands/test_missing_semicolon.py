"""The semicolon may be left out where only one reading fits."""

import pytest

from cadfallback.agency.entries import OwnStatus, RosterUnit
from cadfallback.commands.interpreter import preview
from cadfallback.commands.own_words import save_own_word
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def calls(session, run):
    for name, kind in (("E21", "Engine"), ("E22", "Engine"), ("RESCUE", "")):
        session.agency.save(RosterUnit(name, kind=kind))
    save_own_word(session.agency, OwnStatus("OS", label="There", counts_as="on_scene"), None)
    run("ON P11 P12 P13 M1 M2 55", "NEW NOISE; 1 Elm St", "NEW FIRE; 2 Oak St")
    run("D 1 P12", "D 2 E21 E22 M1 M2 55 RESCUE")


@pytest.mark.parametrize(
    "line",
    [
        "CL P12|GOA",
        "CL M1 55|false alarm",
        "CLOSE 1|REPORT",
        "CLOSE P12|nobody home",
        "NOTE 1|2 males, one with a bat; P11 knows them",
        "NOTE Engine 21|E22 has the hydrant",
        "P12 NOTE|rear window open",
        "PRI 1 1|knife",
        "LOC 1|2 Oak St",
        "HAZARD 1|dog",
        "AR E21|working fire",
        "AR E21 E22|2-story, smoke showing",
        "E21 AR|all hands working",
        "OS E21|nothing showing",
        "OK P12|code 4",
        "D 1 P11|use the rear door",
        "TR M1|County General",
        "TR M1 M2|St. Mary's",
        "AT P11|5th and Main",
        "AT P11|412 E Main St",
        "AT P11|E Main St",
        "AT P11|I-35 at exit 4",
        "AT P11|Station 5",
        "P11 AT|Hwy 9, northbound",
        "STAGE E21|Oak / 3rd",
        "OUT P11|lunch",
        "OUT P11|10-7",
        "BUSY P11|report writing",
        "STOP P11|Main / 4th",
        "STOP P11|55 Main St; ABC123",
        "SELF P11|disabled vehicle; Main St",
        "POST M1|Station 7",
        "POST M1|7",
        "UNIT E21|zone=1",
        "AID X1|Oakton",
    ],
)
def test_a_plain_line_does_the_same_without_its_semicolon(context, line):
    def result(typed):
        outcome = preview(context, typed)
        notes = [note.text for note in outcome.call.notes] if outcome.call else []
        return outcome.text, outcome.warning, notes, outcome.call and outcome.call.card

    assert result(line.replace("|", " ")) == result(line.replace("|", "; "))


def test_punctuation_between_units_or_before_the_text_is_neither(run):
    assert run("ON P11 & P13 .").warning == ""
    assert run("AR E21 / E22 - smoke").call.notes[-1].text == "E21, E22: smoke"


def test_a_mistyped_new_whose_type_is_also_a_command_leaves_no_last_call(run):
    with refused("no-such-verb", "NWE is not a command"):
        run("NWE ALARM; 3 Ash St")
    with refused("last-was-refused"):
        run("D LAST P11")


def test_a_place_loses_its_to_and_an_option_stands_apart(run, context):
    run("TR M1 to County General", "SET 1 name=Lee Doe phone=555-0101", "UNIT E21 crew=Al zone=2")
    assert context.unit("M1").trips[0].assignment.destination == "County General"
    assert (run("1").call.card.caller_name, context.unit("E21").roster.zone) == ("Lee Doe", "2")


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("AR E21 E29", "not-on-roster"),
        ("AR E21 22", "not-on-roster"),
        ("AR E21 Engine 9", "not-on-roster"),
        ("AR E21 E29 working fire", "semicolon-missing"),
        ("AR E21 22 working fire", "semicolon-missing"),
        ("AR E21 Engin 22 working fire", "semicolon-missing"),
        ("AR E21 RESCEU", "semicolon-missing"),
        ("AR E21 and E22", "semicolon-missing"),
        ("AR E21 E", "semicolon-missing"),
        ("AR E21 with E22", "semicolon-missing"),
        ("AR E21 foo; working fire", "semicolon-missing"),
        ("AR E21 engines", "semicolon-missing"),
        ("D 1 P11 AR", "semicolon-missing"),
        ("D 1 P13 Pll", "semicolon-missing"),
        ("STOP P11 P13; Main St", "semicolon-missing"),
        ("AID Air One; County", "semicolon-missing"),
        ("AR E21 rescue in progress", "semicolon-missing"),
        ("AT P11 55 Main St", "semicolon-missing"),
        ("FREE E21 E22 is closer", "semicolon-missing"),
        ("CL P12 keep it open", "semicolon-missing"),
        ("P11 on scene", "ambiguous-verb"),
        ("P11 on a break", "semicolon-missing"),
        ("D P11 2", "call-goes-first"),
        ("NOET 1 go back", "no-such-verb"),
        ("CLOSE 1 2 GOA", "semicolon-missing"),
        ("NOTE 1 2; for both", "semicolon-missing"),
        ("HOLD 1 2", "semicolon-missing"),
        ("AR E21 14:05", "time-misplaced"),
        ("AR E21 @14:05", "time-misplaced"),
        ("CLOSE 1 @14:05 GOA", "time-misplaced"),
        ("ACK 1 2", "extra-argument"),
    ],
)
def test_where_a_unit_and_text_could_be_confused_it_asks(run, context, line, code):
    before = context.journal.last_arrival
    with refused(code):
        run(line)
    assert context.journal.last_arrival == before


@pytest.mark.parametrize("line", ["TR M1 Mercy 2", "TR M1 Mercy 2 West"])
def test_a_place_with_a_number_is_not_taken_for_the_unit_with_its_initial(run, line):
    with refused("semicolon-missing", "TR M1; Mercy 2"):
        run(line)


def test_a_unit_whose_name_could_take_in_the_text_asks(run):
    run("ON P12A")
    with refused("ambiguous-unit", "P12 or P12A"):
        run("NOTE P12 a man ran")


def test_the_agencys_own_status_takes_a_remark_as_the_standard_one_does(session, run):
    save_own_word(session.agency, OwnStatus("10-8", counts_as="available"), None)
    call = run("OS P12; quiet", "10-8 P12; GOA; nobody about").call
    assert [note.text for note in call.notes] == ["P12: quiet", "P12: nobody about"]
    assert (call.disposition, call.assignments[0].destination) == ("GOA", "")
