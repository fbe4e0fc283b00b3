"""Who is accounted for at a fire that has a mayday, and what is said of the mayday."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.hearing import LastHeard
from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.incident_status import incident_line, par_of
from cadfallback.paper.snapshot import snapshot_of
from forms.documents.snapshot import snapshot_form
from sync.positions.status import SharingStatus, write_status
from tests.support.pdfs import printed
from tests.support.positions import joined
from tests.support.refusals import refused
from tests.support.rules import alert_texts, alerts_at, kinds_at


@pytest.fixture(autouse=True)
def fire(session, run, context, clock):
    """Five units at a fire, and E9 free. Gives the call as it is now."""
    for name in ("E1", "E2", "E3", "E9", "RS1", "B1"):
        session.agency.save(RosterUnit(name, discipline="fire"))
    run("ON ALL", "NEW STRUCTURE FIRE; 1 Myth St", "D 1 E1 E2 E3 RS1 B1", "AR ALL", "ENOUGH 1")
    call_id = run("COMMAND B1").call.id
    clock.advance(minutes=1)
    return lambda: context.call(call_id)


@pytest.fixture
def par(context, fire):
    return lambda: par_of(fire(), context.rulebook(), context.now())


@pytest.fixture
def paper(context):
    return lambda: printed(snapshot_form(snapshot_of(Board(context)), context.agency.zone))


@pytest.mark.parametrize("line", ["PAR 1", "PAR 1 ALL", "PAR 1 E* RS1 B1"])
def test_a_unit_in_a_mayday_is_not_accounted_for_with_the_rest(run, fire, line):
    run("EMER E2", line)
    assert set(fire().marks[-1].units) == {"E1", "E3", "RS1", "B1"}
    assert fire().marks[-1].text.startswith("E2 NOT accounted for (emergency); ")


def test_it_is_accounted_for_by_name_and_the_record_still_does_not_say_all(run, fire):
    assert "E2 is not over" in run("EMER E2", "PAR 1 E1 E2 E3 RS1 B1").danger
    assert "E2" in fire().marks[-1].units and "all" not in fire().marks[-1].text


def test_a_par_keyed_in_late_leaves_out_a_unit_that_was_in_a_mayday_then(run, clock):
    run("EMER E2")
    clock.advance(minutes=10)
    assert "E2 NOT accounted for" in run("SAFE E2", "@-5 PAR 1").text


def test_the_due_alert_leaves_it_out_and_it_is_due_once_the_mayday_is_over(session, run, clock):
    run("EMER E2")
    clock.advance(minutes=20)
    (remedy,) = (a.remedies[0] for a in alerts_at(session) if a.kind == "par-due")
    assert "E2" not in remedy.command
    run(remedy.command)
    assert "par-due" not in kinds_at(session)
    run("SAFE E2")
    assert "account for E2." in alert_texts(session, "par-due")[0]


@pytest.mark.parametrize("line", ["E3 PAR", "B1 PAR", "E3 PAR; with four"])
def test_a_unit_that_speaks_first_answers_for_itself(run, fire, par, clock, line):
    clock.advance(minutes=20)
    run(line)
    assert (fire().marks[-1].units, len(par().overdue)) == ((line[:2],), 4)


def test_a_unit_stands_for_the_whole_call_only_in_command_or_among_few(run):
    with refused("par-of-whom", "E3 PAR"):
        run("PAR E3")
    with refused("par-of-whom"):
        run("PAR Engine 3")
    assert run("PAR B1").text.startswith("ALL 5 units")
    assert run("CL E1 E2", "PAR E3").text.startswith("ALL 3 units")
    with refused("par-of-whom"):
        run("E3 PAR", "PAR B1")


def test_the_rescue_crews_are_in_the_fires_par(run, context, fire, paper):
    assert "stays in that call's PAR" in run("EMER E2", "D! 2 RS1").warning
    outcome = run("D 2 E9", "PAR 1")
    assert set(fire().marks[-1].units) == {"E1", "E3", "B1", "RS1", "E9"}
    assert "RS1 and E9, on the rescue" in outcome.warning
    assert incident_line(fire(), context.rulebook(), context.now()).endswith("rescue: RS1 and E9")
    assert "On the rescue: RS1 and E9" in paper()
    assert "all 6 units" in run("SAFE E2", "PAR 1").text


def test_a_rescue_crew_keeps_its_timer_and_answers_in_the_fires_roll(session, run, par, clock):
    run("EMER E2", "D! 2 RS1")
    clock.advance(minutes=19)
    run("PAR 1 E1 E3 B1")
    assert par().awaited == par().overdue == ("RS1",)
    run("RS1 PAR; no answer")
    assert alert_texts(session, "par-no-answer")[0].startswith("RS1 has not answered")
    run("RS1 PAR")
    assert par().awaited == par().overdue == par().unanswered == ()


def test_help_for_a_unit_that_is_elsewhere_is_no_part_of_the_fire(run, par):
    run("EMER E9; 40 Oak Ave", "D! 2 RS1")
    assert par().rescuers == ()


@pytest.mark.parametrize("answer", [0, 1])
def test_a_rescue_crew_that_clears_is_not_lost_silently(session, run, clock, answer):
    run("EMER E2", "D! 2 RS1", "D 2 E9", "AR RS1 E9")
    clock.advance(minutes=5)
    run("SAFE E2", "CLOSE 2; HANDLED")
    (alert,) = (alert for alert in alerts_at(session) if alert.kind == "rescuer-off-roll")
    assert alert.units == ["RS1"]
    run(alert.remedies[answer].command)
    assert "rescuer-off-roll" not in kinds_at(session)


def test_the_receipt_names_the_positions_that_are_out_of_touch(session, context, tmp_path, clock):
    with joined(session, tmp_path / "C", "C") as other:
        heard = {other.log.identity.position.hex(): LastHeard(clock.now)}
    write_status(session.folder, SharingStatus(clock.now, heard))
    assert "at every position" in preview(context, "EMER E2").text
    clock.advance(seconds=10)
    for line in ("EMER", "EMER E2"):
        outcome = preview(context, line)
        assert outcome.danger.startswith("NOT REACHING position C") and "every" not in outcome.text


@pytest.mark.parametrize("unit", ["E2", "Engine 2", "?"])
def test_safe_needs_no_semicolon(run, context, unit):
    run("EMER E1", "EMER" if unit == "?" else "EMER E2", f"SAFE {unit} crew is out")
    assert [one.unit for one in context.rulebook().emergencies] == ["E1"]
    assert "crew is out" in [one.outcome for one in context.rulebook().past_emergencies()]


@pytest.mark.parametrize("line", ["SAFE E1 E2", "SAFE E1 and E2", "SAFE E3 crew is out"])
def test_safe_ends_nothing_that_is_in_doubt(run, context, line):
    run("EMER E1", "EMER E2")
    with refused("which-emergency" if "E3" in line else "semicolon-missing"):
        run(line)
    assert context.rulebook().in_trouble == {"E1", "E2"}


def test_a_mayday_that_is_over_waits_for_a_decision_and_asks_for_nobody(
    session, run, context, paper
):
    call = run("EMER E2", "SAFE E2; found").call
    found = Board(context).recommendation(call)
    assert (found.names, found.text.startswith("The emergency is over")) == ([], True)
    assert [(a.kind, a.tag) for a in alerts_at(session)] == [("emergency-over", "OVER")]
    assert call.is_open and "THE EMERGENCY IS OVER" in paper()
    run("UNDO")
    assert Board(context).recommendation(context.call(call.id)).names == ["E9"]


def test_one_that_is_given_another_type_is_a_call_like_any_other(session, run):
    run("EMER E2", "SAFE E2", "SET 2; type=CARDIAC ARREST")
    assert "urgent-waiting" in kinds_at(session)


def test_the_snapshot_has_the_words_that_were_typed_for_the_type(run, paper):
    run("NEW water rescue; 2 Oak Ave", "NEW building collapse; 90 Elm St")
    assert "water rescue" in paper() and "building collapse" in paper()


@pytest.mark.parametrize(
    ("lines", "start", "left"),
    [
        (["EMER E2"], "CANCEL the MAYDAY of E2", []),
        (["EMER", "EMER E2"], "REMOVE THE NAME from the MAYDAY of E2", [""]),
        (["EMER ; 40 Oak Ave", "EMER E2"], "REMOVE THE NAME from the MAYDAY of E2", [""]),
        (["EMER E2", "EMER E2; roof"], "Leave the MAYDAY of E2 raised", ["E2"]),
        (["EMER E2", "SAFE E2"], "RAISE AGAIN the MAYDAY of E2", ["E2"]),
        (["EMER", "EMER"], "Leave the OFFICER EMERGENCY raised", [""]),
    ],
)
def test_undo_says_first_what_becomes_of_the_emergency(run, context, lines, start, left):
    run(*lines)
    assert preview(context, "UNDO").text.startswith(start)
    assert run("UNDO").text.startswith(start)
    assert [one.unit for one in context.rulebook().emergencies] == left
    maydays = [call for call in context.calls.open(False) if call.card.type == "MAYDAY"]
    assert len(maydays) == left.count("E2")
