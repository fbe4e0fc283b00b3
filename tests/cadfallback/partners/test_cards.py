import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import Draft, join_call
from cadfallback.dispatch.model.card import Card
from tests.support.partners import alerts, sign
from tests.support.refusals import refused

pytestmark = pytest.mark.usefixtures("pine")

WHOLE = "NEW FALL; 9 Far Rd; phone=555-0101; for=pine"


@pytest.mark.parametrize("condition", ["overflow", "diversion", "misrouted"])
def test_a_call_is_answered_for_a_partner_on_overflow_on_diversion_and_when_misrouted(
    run, condition
):
    outcome = run(f"{WHOLE}; why={condition[:3]}")
    assert (outcome.call.card.partner, outcome.call.card.condition) == ("PINE", condition)
    assert outcome.warning == ""


def test_the_condition_is_that_of_the_covering_or_else_misrouted(run):
    assert run(WHOLE).call.card.condition == "misrouted"
    assert run("COVER PINE overflow", WHOLE).call.card.condition == "overflow"
    assert run("NEW FALL; 1 Elm St").call.card.partner == ""
    with refused("no-such-condition", "diversion, overflow, misrouted"):
        run(f"{WHOLE}; why=busy")


def test_the_least_to_gather_is_asked_for_and_never_holds_a_call_up(run):
    assert run("NEW FALL; for=PINE").warning == "Still to ask: location and callback number."
    assert "nature of the call" in run("NEW ; 9 Far Rd; for=PINE").warning


def test_a_center_with_no_agreement_still_gets_its_call_taken(run):
    outcome = run("NEW FALL; 9 Far Rd; phone=555-0101; for=oak")
    assert outcome.warning == "There is no agreement with OAK."
    assert not run("RELAY 1; Lee").call.is_open


def test_an_agreement_lists_the_kinds_of_call_accepted_and_another_kind_warns(run, session):
    assert "not cover calls by Walk-in" in run(f"{WHOLE}; via=walk").warning
    assert "not cover calls for Other" in run(f"{WHOLE}; needs=other").warning
    sign(session, key="OAK", disciplines=(), types=("fall",))
    assert run("NEW FALL; 1 A St; phone=555-0101; for=OAK").warning == ""
    assert "not cover NOISE calls" in run("SET LAST; type=NOISE").warning


def test_a_partners_call_gets_no_recommendation_and_none_of_our_timers(run, context, clock):
    run("ON P1 P2", "NEW SHOOTING; 9 Far Rd; for=PINE", "NEW NOISE; 8 Far Rd; for=PINE")
    run("HOLDALL NOISE; Sgt. Sample")
    clock.advance(hours=1)
    board = Board(context)
    assert [board.recommendation(call).text for call in board.pending()] == ["", ""]
    assert board.held_by_order() == []
    assert [(one.kind, one.severity) for one in alerts(context) if one.calls] == [
        ("relay", "urgent"),
        ("relay", "due"),
    ]


def test_our_street_file_neither_doubts_nor_places_a_partners_call(run, town):
    outcome = run(WHOLE)
    assert (outcome.call.card.place, outcome.warning) == (None, "")
    both = run("LOC 1; 412 N Main St")
    assert both.call.card.zone == ""
    assert "Our own street file has that address" in both.warning
    ours = run("SET 1; for=").call
    assert (ours.card.location_status, ours.card.condition, ours.relay) == ("verified", "", None)


def test_calls_of_two_centers_are_not_merged(run):
    run(WHOLE, "NEW FALL; 9 Far Rd")
    with refused("different-centers", "B-002 .* B-001 .* PINE"):
        run("MERGE 2 1")
    assert run("SET 2; for=PINE", "MERGE 2 1").call.is_open


def test_a_second_caller_who_is_added_to_a_partners_call_is_the_partners(run, context):
    first = run(WHOLE).call
    join_call(context, Draft("d", card=Card(caller_phone="555-0102")), first.id)
    assert [call.card.partner for call in context.calls.every(False)] == ["PINE", "PINE"]
