"""A crash with more patients than medics."""

import pytest

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.acknowledging import all_that_is_new, what_is_new
from tests.support.conflicts import choose, kinds_at


@pytest.fixture
def crash(roster, run):
    run("NEW CRASH; 70 Figment Dr; needs=ems", "D 1 M2", "AR M2", "PERSON M2; patient; driver")


def hospitals(outcome):
    return [person.destination for person in outcome.call.people]


def test_a_medic_that_turns_back_arrives_at_the_scene(crash, run, context):
    run("TR M2; Mercy", "AR M2", "ER M2")
    assert context.unit("M2").whereabouts.words == "on the way to 70 Figment Dr"
    assert run("AR M2").call.assignments[0].step_words == "on scene"
    assert hospitals(run("PERSON M2; patient; boy", "TR M2; County")) == ["Mercy", "County"]
    (trip,) = run("AR M2").call.assignments
    assert (trip.step_words, trip.all_destinations) == ("at destination", "Mercy, then County")
    assert run("ER M2", "AR M2", "TR M2").call.assignments[0].destination == ""


@pytest.mark.parametrize("lines", [["@-5 TR M2; Mercy East"], ["NEW CRASH", "MERGE 1 2"]])
def test_a_medic_that_is_back_stays_back(crash, run, clock, lines):
    for line in ("TR M2; Mercy", "AR M2", "ER M2", "AR M2"):
        clock.advance(minutes=10)
        run(line)
    assert run("PERSON M2; patient; boy", *lines).call.assignments[0].step_words == "on scene"
    assert hospitals(run("TR M2; County"))[1] == "County"


def test_a_medic_that_is_diverted_at_the_door_carries_its_patient_on(crash, run):
    assert hospitals(run("TR M2; Mercy", "AR M2", "TR M2; County")) == ["County"]
    assert hospitals(run("AR M2", "ER M2", "AR M2", "TR M2; Mercy")) == ["County"]


def test_a_patient_with_no_medic_keeps_the_call_on_the_board(crash, run):
    outcome = run("PERSON 1; patient; boy", "TR M2; Mercy", "CL M2; TRANSPORTED")
    assert (outcome.call.status, outcome.call.still_needs) == ("pending", ("ems",))
    assert "No medic has patient 2" in outcome.warning
    outcome = run("CLOSE 1; TRANSPORTED")
    assert (outcome.call.status, outcome.warning) == ("closed", "No medic has patient 2.")


@pytest.mark.parametrize(
    "line", ["ENOUGH 1", "PERSON 1; patient 2; to=Mercy", "STRIKE 1; patient 1"]
)
def test_it_closes_once_that_is_settled_or_nobody_said_who_has_whom(crash, run, line):
    assert run("PERSON 1; patient; boy", line, "CL M2; TRANSPORTED").call.status == "closed"


def test_many_new_patients_are_counted_and_a_danger_is_still_quoted(crash, run):
    run(*(f"PERSON 1; patient; rider {n}" for n in range(9)), "PERSON M2; patient 2")
    call = run("PERSON 1; patient; has a knife").call
    assert what_is_new(call) == "“Patient 11: has a knife”; 10 more patients, 9 with no medic"
    assert len(all_that_is_new(call)) == 10


def test_no_answer_frees_a_medic_that_was_sent_apart_and_has_a_patient(out_of_contact, session):
    out_of_contact(
        "D 1 P1|PERSON 1; patient 1; unit=P1|TR P1; Mercy",
        "D 1 P2|PERSON 1; patient 1; unit=P2|TR P2; County",
        before="PERSON 1; patient; boy",
    )
    sent, given = conflicts_of(session.context())
    assert "P1 (transporting)" in sent.text
    assert [choice.label for choice in sent.choices] == ["Keep both"]
    assert "Patient 1" in given.text
    for label in ("Keep both", "Patient 1 is with P2"):
        choose(session, label)
    [call] = (call for call in session.context().calls.open(False) if call.people)
    assert call.people[0].words == "Patient 1: boy, with P2, to County"
    assert kinds_at(session) == []
