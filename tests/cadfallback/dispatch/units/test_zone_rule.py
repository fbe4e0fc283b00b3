"""Units stay in their zones, and leaving one records why."""

import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from tests.support.rules import kinds_at

pytestmark = pytest.mark.usefixtures("roster")


def exceptions(outcome):
    call = outcome.call
    return {a.unit: call.zone_exception(a) for a in call.assignments}


def test_a_unit_in_its_zone_or_with_none_needs_no_exception(as_dispatcher):
    outcome = as_dispatcher("NEW LARCENY; 1 Elm St; zone=1", "D LAST P11 S1 E2")
    assert (set(exceptions(outcome).values()), outcome.warning) == ({""}, "")


def test_a_unit_leaves_its_zone_for_a_priority_1_with_none_free_there(as_dispatcher, context):
    outcome = as_dispatcher("NEW FIGHT; 1 Elm St; zone=2", "D LAST P11 P21")
    assert exceptions(outcome) == {"P11": "none-free", "P21": ""}
    line = "P11 dispatched out of its zone: an urgent call, with none free in its zone"
    assert line in [entry.text for entry in timeline_of(context, outcome.call.id)]


def test_a_unit_leaves_its_zone_for_a_priority_2_past_30_minutes_with_consent(as_dispatcher, clock):
    as_dispatcher("NEW LARCENY; 1 Elm St; zone=2")
    clock.advance(minutes=30)
    assert exceptions(as_dispatcher("CONSENT LAST; Sgt Doe", "D LAST P11")) == {"P11": "overdue"}


def test_a_unit_leaves_its_zone_on_a_supervisors_decision(as_dispatcher, run):
    assert exceptions(run("NEW PARKING; ; zone=2", "D LAST P11")) == {"P11": "decision"}
    told = as_dispatcher("NEW PARKING; ; zone=2", "CONSENT LAST; Sgt Doe", "D LAST P12")
    assert exceptions(told) == {"P12": "decision"}


@pytest.mark.parametrize("kind", ["LARCENY", "MENTAL HEALTH; ; needs=police"])
def test_with_no_exception_the_unit_goes_and_a_supervisor_is_asked_for(
    session, as_dispatcher, kind
):
    outcome = as_dispatcher(f"NEW {kind}", "SET LAST; zone=2", "D LAST P11")
    assert (exceptions(outcome), kinds_at(session)) == ({"P11": "unstated"}, ["out-of-zone"])
    assert "That takes a supervisor" in outcome.warning
    assert exceptions(as_dispatcher("CONSENT LAST; Sgt Doe")) == {"P11": "decision"}
    assert kinds_at(session) == []


def test_a_stop_that_a_unit_makes_outside_its_zone_is_no_dispatch(town, as_dispatcher):
    outcome = as_dispatcher("STOP P11; 412 n main")
    assert (outcome.call.card.zone, exceptions(outcome)) == ("2", {"P11": ""})


def test_a_typed_zone_goes_with_the_location_that_it_was_given_for(town, run):
    assert run("NEW LARCENY; 412 n main; zone=3").call.card.zone == "3"
    assert run("LOC LAST; 621 n main").call.card.zone == "1"
