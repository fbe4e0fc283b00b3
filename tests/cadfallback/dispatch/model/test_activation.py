import pytest

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.model.activation import activated_since, open_activations
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.errors import Refused
from tests.support.positions import at, empty_position, exchange, type_at
from tests.support.refusals import refused


def statuses(context):
    return {unit.name: unit.status for unit in context.all_units()}


def test_the_first_call_starts_an_outage_and_later_ones_join_it(run, context, clock):
    assert activated_since(context.agency, False) is None
    run("NEW NOISE")
    clock.advance(hours=1)
    run("NEW NOISE")
    assert [a.started_at for a in open_activations(context.agency, False)] == [at("14:30")]


def test_units_are_unknown_until_a_roll_call_which_spares_those_on_calls(run, context):
    save_entry(context.agency, RosterUnit("E1"))
    assert (context.unit("E1").status, context.unit("E1").since) == ("unknown", None)
    run("ON E1 P1 P2", "OUT P2", "STOP P1; here", "ROLLCALL")
    assert statuses(context) == {"E1": "unknown", "P1": "on_scene", "P2": "unknown"}


def test_the_next_outage_inherits_open_calls_and_no_stale_status(run, context, clock):
    run("ON P1 P2", "STOP P1; here")
    assert end_outage(context).warning == "Open calls stay on the board: 1."
    assert activated_since(context.agency, False) is None
    assert statuses(context) == {"P1": "on_scene", "P2": "unknown"}
    clock.advance(hours=1)
    assert run("NEW NOISE").call.number == "B-261221-002"
    assert activated_since(context.agency, False) == at("15:30")


def test_it_takes_a_supervisor_to_end_an_outage(session):
    session.agency.save(Operator("lee", role=Role.DISPATCHER))
    with refused("role-needed", "supervisor role"):
        end_outage(session.context_of("lee", False))


def test_outages_started_at_two_sites_count_as_one(session, context, clock, tmp_path):
    with empty_position(session, tmp_path / "c", "C") as other:
        exchange(session, other)
        type_at(other, "NEW NOISE")
        clock.advance(minutes=5)
        type_at(session, "NEW NOISE")
        exchange(session, other)
    assert activated_since(context.agency, False) == at("14:30")
    end_outage(context)
    assert open_activations(context.agency, False) == []


def test_a_drill_uses_the_real_roster_and_leaves_the_real_records_alone(session, run, context):
    run("ON P1")
    type_at(session, "ON X9", "NEW NOISE; tuba", "D 1 P1", "NEW FALL", "CLOSE 2; GOA", drill=True)
    assert statuses(session.context(True)) == {"P1": "dispatched", "X9": "available"}
    assert statuses(context) == {"P1": "available"}
    assert context.calls.search(False, "tuba", 9) == context.calls.search(False, "fall", 9) == []
    assert activated_since(context.agency, False) is None
    with pytest.raises(Refused):
        run("NOTE LAST; x")
    assert run("NEW NOISE").call.number == "B-261221-001"


@pytest.mark.parametrize(("received", "started"), [("14:27", "14:27"), ("09:00", "14:30")])
def test_an_outage_starts_with_its_first_card_unless_that_is_long_past(
    run, context, received, started
):
    run(f"@{received} NEW NOISE")
    assert activated_since(context.agency, False) == at(started)
