"""Staging, the patient, the destination, and the remark that comes with a status."""

import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.assignment import Phase, Step
from tests.support.positions import at
from tests.support.refusals import refused
from tests.support.rules import kinds_at

pytestmark = pytest.mark.usefixtures("roster")


@pytest.fixture(autouse=True)
def sent(roster, run, clock):
    run("NEW FALL; 1 Elm St", "D 1 M2")
    clock.advance(minutes=5)


def shown(context, name="M2"):
    unit = context.unit(name)
    return unit.status, unit.label, unit.whereabouts and unit.whereabouts.words


def test_a_trip_shows_each_state_and_place_and_keeps_each_time(context, run, clock):
    expected = {
        "ER M2": ("enroute", "", "on the way to 1 Elm St"),
        "STAGE M2; Elm / 4th": ("enroute", "staged", "staged at Elm / 4th"),
        "AR M2": ("on_scene", "", "at 1 Elm St"),
        "AT M2; back bedroom": ("on_scene", "", "at back bedroom"),
        "PT M2": ("on_scene", "with patient", "at back bedroom"),
        "TR M2; County General": ("transporting", "", "on the way to County General"),
        "AR M2; mileage 104": ("on_scene", "at destination", "at County General"),
        "CL M2; TRANSPORTED": ("available", "", "cleared at County General"),
    }
    for line, state in expected.items():
        (trip,) = run(line).call.assignments
        assert shown(context) == state, line
        clock.advance(minutes=1)
    minutes = [(time - at("14:30")) // 60_000 for time in trip.all_times.values()]
    assert minutes == [0, 5, 6, 7, 9, 10, 11, 12]
    assert trip.places == ("Elm / 4th", "back bedroom")


@pytest.mark.parametrize(("verb", "phase"), [("STAGE", Phase.STAGED), ("PT", Phase.WITH_PATIENT)])
def test_a_phase_invents_no_time_for_its_step(run, verb, phase):
    (trip,) = run(f"{verb} M2").call.assignments
    assert list(trip.all_times) == [Step.DISPATCHED, phase]


def test_a_phase_entered_late_is_history_and_said_again_corrects_its_time(context, run, clock):
    run("TR M2; County General")
    assert run("@14:32 PT M2").call.assignments[0].phase_times == {Phase.WITH_PATIENT: at("14:32")}
    assert run("@14:33 PT M2").call.assignments[0].phase_times == {Phase.WITH_PATIENT: at("14:33")}
    assert shown(context) == ("transporting", "", "on the way to County General")


def test_staging_somewhere_else_keeps_the_running_time(context, run, clock):
    run("STAGE M2; Elm / 4th")
    clock.advance(minutes=3)
    run("STAGE M2; Elm / 5th")
    assert (context.unit("M2").since, shown(context)[2]) == (at("14:35"), "staged at Elm / 5th")


def test_a_unit_goes_back_for_a_second_patient_only_by_way_of_en_route(context, run):
    run("TR M2; County General", "AR M2")
    with refused("left-the-scene", "ER M2"):
        run("PT M2")
    run("ER M2", "PT M2")
    assert shown(context) == ("on_scene", "with patient", "at 1 Elm St")


def test_a_remark_is_a_note_from_the_unit_and_is_undone_with_its_status(context, run):
    call = run("AR M2; door is locked").call
    assert [(note.text, note.said) for note in call.notes] == [
        ("M2: door is locked", "door is locked")
    ]
    call = run("UNDO").call
    assert (context.unit("M2").status, call.notes[0].struck) == ("dispatched", True)


@pytest.mark.parametrize(
    "line",
    ["ER M2; {}", "IC M2; {}", "PT M2; {}", "OK M2; {}", "TR M2; Jail; {}", "STAGE M2; Oak St; {}",
     "AT M2; porch; {}", "CL M2; GOA; {}", "D 1 E1; {}"],
)  # fmt: skip
def test_any_status_takes_a_remark(run, line):
    assert [note.said for note in run(line.format("mileage 45210")).call.notes] == ["mileage 45210"]


def test_a_remark_of_danger_alerts_until_the_other_units_are_told(session, run):
    run("D 1 P11; side door", "AR P11; he has a gun")
    assert "call-changed" in kinds_at(session)


def test_a_remark_with_a_dispatch_is_no_change_to_tell(session, run):
    run("NEW NOISE; 2 Elm St", "D 2 P11; he has a gun")
    assert "call-changed" not in kinds_at(session)


def test_a_unit_with_a_patient_is_not_proposed_for_pulling(run, recommend):
    assert recommend("PRI 1 3", "AR M2", "NEW CHEST PAIN; 2 Elm St").picks[0].unit == "M2"
    assert "M2" not in recommend("PT M2", "NOTE 2; waiting").names


def test_a_merge_moves_a_unit_with_its_phase_its_times_and_its_place(context, run):
    before = run("STAGE M2; Elm / 4th").call.assignments[0]
    after = run("NEW FALL; 1 Elm St", "MERGE 1 2").call.assignments[0]
    assert (after.all_times, shown(context)[1:]) == (
        before.all_times,
        ("staged", "staged at Elm / 4th"),
    )


def test_the_timeline_tells_each_in_words(context, run):
    call = run("STAGE M2; Elm / 4th", "PT M2", "AT M2; attic").call
    lines = [entry.text for entry in timeline_of(context, call.id)]
    assert lines[2:] == ["M2 staged at Elm / 4th", "M2 with patient", "M2 at attic"]


def test_a_unit_starts_a_call_of_any_type(context, run):
    call = run("SELF P11; suspicious; 9 Oak St; note=two on foot").call
    assert (call.card.type, call.notes[0].text) == ("SUSPICIOUS", "two on foot")
    assert shown(context, "P11") == ("on_scene", "", "at 9 Oak St")
    with refused("unit-not-free", "SELF!"):
        run("SELF P11; crash; Oak / 4th")
    assert run("SELF! P11; crash; Oak / 4th").call.unit_names == ["P11"]
    assert context.call(call.id).status == "pending"
