"""A unit shows as free only if its last report says so."""

import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.assignment import Step
from tests.support.rules import kinds_at


@pytest.fixture(autouse=True)
def two_calls(run, clock):
    run("ON M1", "NEW FALL; 1 Elm St", "NEW CHEST PAIN; 2 Elm St", "D 1 M1", "AR M1")
    clock.advance(minutes=20)


def test_a_dispatch_dated_before_the_unit_cleared_puts_it_on_the_call(context, run):
    call = run("CL M1; REFUSED", "@-2 D 2 M1").call
    assert (context.unit("M1").status, context.unit("M1").call.id) == ("dispatched", call.id)
    assert run("@-1 AR M1").call.assignments[0].step == "on_scene"


def test_a_whole_trip_keyed_in_late_leaves_the_later_report_standing(context, run, clock):
    run("CL M1; REFUSED")
    clock.advance(minutes=30)
    run("ON M1")
    before = context.unit("M1")
    call = run("@-25 D 2 M1", "@-20 AR M1", "@-10 CL M1; HANDLED").call
    assert (call.disposition, context.unit("M1")) == ("HANDLED", before)


@pytest.mark.parametrize("since", [["TR M1"], ["CL M1; REFUSED", "OUT M1; flat tire"]])
def test_a_call_still_waits_if_its_late_unit_has_gone_elsewhere(session, context, run, since):
    run(*since)
    status = context.unit("M1").status
    outcome = run("@-2 D 2 M1")
    assert (outcome.call.status, context.unit("M1").status) == ("pending", status)
    assert "urgent-waiting" in kinds_at(session)
    assert not run("@-1 CL M1; CANCELED").call.is_open
    assert context.unit("M1").status == status


def test_a_unit_that_never_answered_is_not_free_for_being_taken_off(context, run, clock):
    run("ON M2 M3 M4", "OUT M3; flat tire", "UNIT M5; kind=medic", "D! 2 M2 M3 M4 M5")
    run("FREE M2 M3 M5")
    clock.advance(minutes=2)
    assert "never answered" in run("FREE M4; No answer").warning
    statuses = [context.unit(name).status for name in ("M2", "M3", "M4", "M5")]
    assert statuses == ["available", "out", "unknown", "unknown"]


def test_arriving_after_a_transport_is_at_the_destination_and_no_time_on_scene(context, run, clock):
    run("ON M2", "D 2 M2", "TR M2; County General")
    clock.advance(minutes=9)
    call = run("AR M2").call
    assert (context.unit("M2").status, context.unit("M2").label) == ("on_scene", "at destination")
    assert Step.ON_SCENE not in call.assignments[0].times
    assert timeline_of(context, call.id)[-1].text == "M2 at destination"


def test_correcting_the_arrival_at_the_hospital_leaves_the_one_on_scene(context, run, clock):
    on_scene = run("TR M1; County General").call.assignments[0].times[Step.ON_SCENE]
    clock.advance(minutes=9)
    call = run("AR M1", "@-2 AR M1").call
    assert call.assignments[0].times[Step.ON_SCENE] == on_scene
    assert context.unit("M1").since == clock.now - 120_000
