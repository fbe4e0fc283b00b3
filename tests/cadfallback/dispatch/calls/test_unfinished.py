"""A call that leaves the board while its units are still at work."""

import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.assignment import Step
from cadfallback.outages.outage import outages_of
from cadfallback.side_desks.shift_log import periods_of
from cadfallback.side_desks.shift_report import report_of
from sync.cad.handback.reports import report_on
from tests.support.eido import faults_in
from tests.support.exports import documents_in, export, rows_of
from tests.support.positions import at, type_at


@pytest.fixture
def fire(run, clock):
    run("ON E1 E2", "NEW STRUCTURE FIRE; 1 Elm St", "D 1 E1 E2", "AR E1")
    clock.advance(minutes=30)
    return run("CAD! 1; 26-100").call


def test_handing_back_a_working_fire_gives_it_no_ending(context, fire):
    assert (fire.is_open, fire.closed_at) == (False, None)
    assert fire.assignments[0].times == {Step.DISPATCHED: at("14:30"), Step.ON_SCENE: at("14:30")}
    assert [context.unit(name).status for name in ("E1", "E2")] == ["unknown", "unknown"]
    assert [entry.text for entry in timeline_of(context, fire.id) if entry.untimed] == [
        *(f"{name} had not cleared: HANDED BACK" for name in ("E1", "E2")),
        "Closed: HANDED BACK",
    ]


def test_no_export_says_that_it_ended(context, fire, tmp_path):
    rows = rows_of(export(context, "unit-csv", tmp_path / "units.csv"))
    assert [(row["cleared_at"], row["closed_at"]) for row in rows] == [("", "")] * 2
    (document,) = documents_in(export(context, "eido", tmp_path / "eido"))
    assert "Closed" not in document["incidentComponent"]["incidentStatusCommonRegistryText"]
    assert [
        (unit["primaryUnitStatusRegistryText"], *unit["secondaryUnitStatusRegistryText"])
        for unit in document["emergencyResourceComponent"]
    ] == [("NotAvailable", "OnScene"), ("NotAvailable", "Dispatched")]
    assert faults_in(document) == []


def test_the_timers_that_ran_out_before_it_left_still_count(context, fire):
    report = report_on(context, outages_of(context.agency, False)[0])
    (silence,) = (one for one in report.breaches if one.kind == "no-answer")
    assert (silence.unit, silence.lasted_ms) == ("E2", 30 * 60_000)


def test_its_units_are_not_listed_on_duty_in_later_shifts(context, fire, run, clock):
    clock.advance(hours=8)
    run("SHIFT Sgt Doe")
    assert (
        report_of(context, max(periods_of(context), key=lambda p: p.started_at or 0)).roster == []
    )


def test_a_call_left_open_by_a_drill_gets_no_clear_times(session, run, clock):
    run("DRILL one")
    call = type_at(session, "ON P1", "NEW NOISE; 1 Elm St", "D 1 P1", "AR P1", drill=True).call
    clock.advance(hours=1)
    run("ENDDRILL", "NOTREAL", "DRILL two")
    call = session.context(True).call(call.id)
    assert (call.is_open, call.closed_at) == (False, None)
    assert Step.CLEARED not in call.assignments[0].times
