"""Names that fit two things, and radio words that are no commands."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.conflicts import conflicts_of
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def city(session, run):
    for name, kind in (("2", "Medic"), ("52", "Ambulance"), ("B02", "Chief"), ("E01", "Engine")):
        session.agency.save(RosterUnit(name, kind=kind))
    run("ON 2, 52, B02, E01", "NEW FALL; 1 Elm St", "NEW NOISE; 2 Elm St", "D 1 2, B02")


@pytest.mark.parametrize("typed", ["M52", "A52", "m-052"])
def test_a_numbered_unit_is_known_with_its_kinds_initial(context, run, typed):
    assert run(f"ON {typed}", f"D 2 {typed}").call.unit_names == ["52"]
    assert len(context.all_units()) == 4


def test_another_initial_is_another_unit(context, run):
    run("ON E52")
    assert context.unit("E52").name == "E52"


@pytest.mark.parametrize("typed", ["B002", "B2"])
def test_a_call_typed_without_its_dash_is_not_taken_for_a_unit(run, typed):
    with refused("call-or-unit", "B02 for the unit's call, or B-002"):
        run(f"D {typed} E01")


def test_a_units_very_name_means_the_unit_and_says_so(run):
    outcome = run("NOTE B02; on the porch")
    assert (outcome.call.short_number, outcome.warning[-15:]) == ("B-001", "not call B-002.")
    assert run("CLOSE 2; GOA", "NOTE B2; inside").warning == ""


def test_a_number_that_is_also_a_unit_at_work_warns_that_it_is_the_call(run):
    outcome = run("NOTE 2; CPR in progress")
    assert (outcome.call.short_number, "For unit 2, on B-001" in outcome.warning) == ("B-002", True)
    assert run("2 NOTE; awake").warning == ""


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("E1 mayday", "F12, or type: EMER E01"), ("E1 B02 52 responding", "RESPONDING .* ER E01")],
)
def test_a_radio_word_is_answered_with_its_command(run, typed, advice):
    with refused("no-such-verb", advice):
        run(typed)


def test_a_place_given_on_the_way_says_that_the_unit_has_not_arrived(run):
    assert run("TR 2; General", "2 AT General").warning.endswith("If it has arrived: AR 2")


def test_a_conflict_shows_where_a_medic_has_a_patient_and_its_answer_can_be_undone(
    session, context, run, tmp_path, clock
):
    with joined(session, tmp_path / "c", "C") as other:
        run("D 1 52")
        clock.advance(minutes=1)
        type_at(other, "D 2 52", "PT 52")
        exchange(session, other)
    (conflict,) = conflicts_of(context)
    assert (context.unit("52").label, "where it is with patient" in conflict.text) == (
        "with patient",
        True,
    )
    labels = [choice.label for choice in conflict.choices]
    assert labels == ["Keep 52 on B-001, though with patient on B-002", "Keep 52 on B-002"]
    conflict.choices[0].carry_out(context)
    run("UNDO")
    assert [one.text for one in conflicts_of(context)] == [conflict.text]
