"""A call leaves the board only by a decision, and comes back when it gains a danger."""

import pytest

from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from cadfallback.alerts import concerns_here
from cadfallback.dispatch.board.board import MINE, Board
from cadfallback.dispatch.declarations.alert import Severity
from tests.support.conflicts import choose
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at, kinds_at

OVERDOSE = ("NEW OVERDOSE; 1 Elm St", "D 1 P11")


@pytest.mark.parametrize("clearing", [["CL P11; CANCELED"], ["AR P11", "CL P11"]])
def test_an_overdose_waits_for_its_medic_after_the_police_clear(roster, session, run, clearing):
    outcome = run(*OVERDOSE, *clearing)
    assert (outcome.call.status, outcome.call.still_needs) == ("pending", ("ems",))
    assert "still needs EMS" in outcome.warning
    assert kinds_at(session) == ["urgent-waiting"]
    assert Board(session.context()).recommendation(outcome.call).names == ["M2"]
    assert run("GO 1", "CL M2; TRANSPORTED").call.disposition == "TRANSPORTED"


def test_it_waits_where_only_the_units_names_say_what_they_are(run):
    assert run("ON P11 M1", *OVERDOSE, "CL P11; CANCELED").call.still_needs == ("ems",)


@pytest.mark.parametrize("leaving", ["FREE M2", "CL M2"])
def test_a_medic_that_left_on_its_way_with_no_reason_has_not_been(roster, run, leaving):
    assert run(*OVERDOSE, "D 1 M2", "ER M2", leaving, "CL P11; REPORT").call.is_open


@pytest.mark.parametrize(
    "lines",
    [
        ["ENOUGH 1", "CL P11; REPORT"],
        ["CLOSE 1; UNFOUNDED"],
        ["D 1 M2", "CL M2; CANCELED", "CL P11; REPORT"],
    ],
)
def test_it_closes_once_someone_has_decided_about_the_medic(roster, run, lines):
    assert not run(*OVERDOSE, *lines).call.is_open


def test_a_center_with_no_medics_closes_it_only_once_a_unit_has_been_there(run):
    assert run("UNIT P11; discipline=police", *OVERDOSE, "CL P11; CANCELED").call.is_open
    assert not run("D 1 P11", "AR P11", "CL P11; REPORT").call.is_open


def test_a_weapon_brings_the_police_back_to_a_call_that_waited_for_ems(roster, recommend):
    found = recommend(*OVERDOSE, "CL P11; CANCELED", "SET 1; safety=weapon")
    assert sorted(name[0] for name in found.names) == ["M", "P", "P"]


def test_a_police_position_cannot_close_what_ems_still_has_to_answer(roster, session, run):
    choose_job(session.agency, Job.DISPATCH, ["police"])
    with refused("others-still-needed", "still needs EMS"):
        run(*OVERDOSE, "CLOSE 1; CANCELED")
    assert not run("ENOUGH 1; no patient", "CLOSE 1; UNFOUNDED").call.is_open


def test_closing_does_not_free_a_medic_that_a_colleague_has_transporting(roster, run, colleague):
    run(*OVERDOSE)
    colleague("D B-1 M2", "TR M2; County General")
    with refused("unit-at-work", "M2 is transporting, as entered at C"):
        run("CLOSE 1; REPORT")


def test_an_engine_at_a_chest_pain_is_no_medic(roster, session, run, clock):
    run("NEW CHEST PAIN; 1 Elm St", "D 1 E1", "ER E1")
    clock.advance(minutes=1)
    assert kinds_at(session) == ["needs-backup"]


@pytest.mark.parametrize(
    "line", ["SET 1; safety=weapon", "SET 1; safety=hazard", "PRI 1 1", "SET 1; type=SHOOTING"]
)
@pytest.mark.parametrize("off_the_list", [["CLOSE 1; GOA"], ["HOLD 1"], ["D 1 P11", "CL P11"]])
def test_a_flag_or_priority_1_returns_a_call_to_pending(roster, run, off_the_list, line):
    was = run("NEW NOISE; 1 Elm St", *off_the_list).call.status
    assert run(line).call.status == "pending"
    assert run("UNDO").call.status == was


def test_a_closed_priority_1_reopens_when_it_is_called_that_again(run):
    assert run("NEW FIGHT; 1 Elm St", "CLOSE 1; GOA", "PRI 1 1").call.status == "pending"


@pytest.mark.parametrize(("sent", "is_open"), [("P11", True), ("P11 M2", False)])
def test_a_closed_priority_1_reopens_for_a_discipline_that_did_not_go(roster, run, sent, is_open):
    run("NEW FIGHT; 1 Elm St", f"D 1 {sent}", f"CL {sent}; REPORT")
    assert run("SET 1; type=OVERDOSE").call.is_open == is_open


@pytest.mark.parametrize("line", ["SET 1; name=Lee", "PRI 1 3; routine", "SET 1; report=26-1"])
def test_putting_a_closed_calls_record_right_leaves_it_closed(run, line):
    assert not run("NEW FIGHT; 1 Elm St", "CLOSE 1; GOA", line).call.is_open


@pytest.mark.parametrize("line", ["SET 1; safety=weapon", "PRI 1 1", "LOC 1; 9 Oak Ave"])
def test_a_change_to_a_duplicate_reaches_the_call_that_it_was_merged_into(run, line):
    survivor = run("NEW NOISE; 1 Elm St", "NEW NOISE; 1 Elm St", "MERGE 1 2").call
    changed = run(line).call
    assert (changed.id, changed.card != survivor.card) == (survivor.id, True)


def test_a_filter_shows_every_call_that_one_of_its_units_is_on(roster, session, run, clock):
    call = run("NEW CHEST PAIN; 1 Elm St", "D 1 E1", "AR E1", "ENOUGH 1").call
    choose_job(session.agency, Job.DISPATCH, ["fire"])
    board = Board(session.context())
    shown = [board.active(choice) for choice in ("fire", MINE, "ems", "police")]
    assert shown == [[call], [call], [call], []]
    clock.advance(minutes=20)
    (check,) = alerts_at(session)
    assert concerns_here(board, check)


def test_the_police_desk_cannot_close_a_call_over_the_fire_desks_crews(
    roster, session, run, colleague
):
    choose_job(session.agency, Job.DISPATCH, ["police"])
    colleague()
    with refused("others-units-on-it", "has M2 and E1 on it"):
        run("NEW CRASH INJURY; 1 Elm St", "D 1 P11 M2 E1", "AR P11 M2 E1", "CLOSE 1; REPORT")


def test_taking_a_loaded_unit_off_its_call_says_what_it_is_doing(roster, run):
    run("NEW FALL; 1 Elm St", "NEW STROKE; 2 Elm St", "D 1 M2", "TR M2; Mercy")
    with refused("unit-not-free", r"M2 is transporting \(Mercy\)"):
        run("D 2 M2")
    assert "was transporting (Mercy)" in run("D! 2 M2").warning
    assert "clear M2 (transporting)" in run("UNDO", "CLOSE 1; HANDLED").text


def test_a_merge_shows_the_more_urgent_type(run):
    call = run("NEW NOISE; 1 Elm St", "NEW STABBING; 1 Elm St", "MERGE 2 1").call
    assert (call.card.type, call.card.priority) == ("STABBING", 1)


def test_closing_a_handed_back_call_again_gives_no_times(roster, session, context, run, colleague):
    call = run("NEW BRUSH FIRE; 1 Elm St", "D 1 E1").call
    colleague()
    colleague("AR E1", out_of_contact=True)
    run("CAD! 1; 26-1")
    colleague()
    closed = choose(session, "Close it as HANDED BACK, and mark E1 unknown").call
    assert (closed.id, closed.closed_at, context.unit("E1").status) == (call.id, None, "unknown")
    assert "cleared" not in closed.assignments[0].times


def test_a_medic_on_its_way_that_clears_as_transported_has_not_been(roster, run):
    run(*OVERDOSE, "D 1 M2", "ER M2", "AR P11")
    assert "M2 never arrived" in run("CL M2; TRANSPORTED").warning
    assert run("CL P11; REPORT").call.still_needs == ("ems",)
    assert not run("UNDO", "UNDO", "CL M2; CANCELED", "CL P11; REPORT").call.is_open


def test_a_merge_names_both_calls_and_says_when_they_are_unlike(run):
    outcome = run("NEW STROKE; 210 Main St", "NEW FALL; 9 Oak Ave", "MERGE 1 2")
    assert "STROKE at 210 Main St, into" in outcome.text
    assert "not at one place" in outcome.warning


@pytest.mark.parametrize("merge", ["MERGE 2 1", "MERGE 1 2"])
def test_a_merge_with_a_call_that_has_no_type_keeps_the_need_for_a_medic(roster, run, merge):
    survivor = run("NEW STABBING; 1 Elm St", "D 1 P11", "AR P11", "NEW ; 1 Elm St", merge).call
    assert survivor.card.disciplines == ("police", "ems")
    assert run("CL P11; REPORT").call.still_needs == ("ems",)


@pytest.mark.parametrize("line", ["CLOSE 1; CANCELED", "UNDO"])
def test_the_dispatcher_hears_that_a_call_taker_closed_an_urgent_call(session, run, line):
    choose_job(session.agency, Job.CALL_TAKING)
    assert "CHOKING at 1 Elm St" in run("NEW CHOKING; 1 Elm St", line).text
    choose_job(session.agency, Job.DISPATCH)
    (alert,) = alerts_at(session)
    assert (alert.kind, alert.severity) == ("call-changed", Severity.URGENT)
    assert "while it waited" in alert.text and "CHOKING at 1 Elm St" in alert.text
    run("ACK 1")
    assert kinds_at(session) == []


@pytest.mark.parametrize(("job", "kind"), [(Job.CALL_TAKING, "NOISE"), (Job.DISPATCH, "CHOKING")])
def test_a_lesser_call_or_a_dispatchers_own_closing_raises_nothing(session, run, job, kind):
    choose_job(session.agency, job)
    run(f"NEW {kind}; 1 Elm St", "CLOSE 1; CANCELED")
    choose_job(session.agency, Job.DISPATCH)
    assert kinds_at(session) == []


def test_a_fire_that_a_colleague_sent_only_police_to_alerts_at_once(roster, session, run, tmp_path):
    with joined(session, tmp_path / "C", "C") as police:
        for line in ("NEW STRUCTURE FIRE; 12 Elm St; needs=fire police", "D 1 P11"):
            type_at(police, line)
        exchange(session, police)
        assert kinds_at(police) == []
    (alert,) = alerts_at(session)
    assert (alert.kind, alert.severity, alert.tag) == (
        "needs-backup",
        Severity.URGENT,
        "needs Fire",
    )


def test_a_merge_that_a_colleague_has_told_the_crew_of_is_not_undone(
    roster, session, run, tmp_path
):
    run("NEW FIGHT; 410 Oak St", "D 1 P11", "NEW FIGHT; 9 Elm St", "MERGE 1 2")
    with joined(session, tmp_path / "C", "C") as other:
        type_at(other, "ACK 2")
        exchange(session, other)
    with refused("later-entries"):
        run("UNDO")
