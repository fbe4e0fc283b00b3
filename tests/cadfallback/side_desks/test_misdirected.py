import pytest

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.cards.drafts import Draft, save_draft, saved_drafts
from cadfallback.dispatch.model.card import Card
from cadfallback.side_desks.misdirected import pass_card_on, refer_call, transfer_call
from tests.support.refusals import refused


def test_a_misdirected_call_is_transferred_once_the_other_center_answers(run, context):
    outcome = run("NEW FALL; 1 Elm St; phone=555-0101", "XFER 1; Oakton 911")
    assert (outcome.call.disposition, outcome.warning) == ("TRANSFERRED", "")
    assert (
        timeline_of(context, outcome.call.id)[1].text == "Transferred, and answered by: Oakton 911"
    )
    assert run("UNDO").call.status == "pending"
    with refused("center-needed"):
        transfer_call(context, outcome.call.id, " ")


def test_a_transfer_asks_for_the_number_and_address_and_never_waits_for_them(run):
    outcome = run("NEW FALL", "XFER 1; Oakton 911")
    assert not outcome.call.is_open
    assert "no callback number or address" in outcome.warning


def test_a_transfer_clears_no_unit(run):
    outcome = run("ON P1", "NEW FALL; 1 Elm St", "D 1 P1", "XFER 1; Oakton 911")
    assert (outcome.call.status, "P1 on it" in outcome.warning) == ("active", True)


def test_a_non_emergency_is_referred(run):
    assert run("NEW UTILITY; 1 Elm St", "REFER 1; Water office").call.disposition == "REFERRED"


@pytest.mark.parametrize("call", ["SHOOTING; 1 Elm St", "FALL; 1 Elm St; safety=injury"])
def test_an_emergency_is_not_referred(run, call):
    with refused("emergency-not-referred"):
        run(f"NEW {call}", "REFER 1; Clinic")


def test_an_unsent_card_is_passed_on_in_one_step_or_not_at_all(context):
    save_draft(context, draft := Draft("a", card=Card(caller_phone="555-0101", injury=True)))
    with refused("emergency-not-referred"):
        pass_card_on(context, draft, refer_call, "Clinic")
    assert (saved_drafts(context), context.calls.count(False)) == ([draft], 0)
    call = pass_card_on(context, draft, transfer_call, "Oakton 911").call
    assert (call.card.type, call.disposition, saved_drafts(context)) == (
        "MISDIRECTED",
        "TRANSFERRED",
        [],
    )


def test_emergency_messages_are_handled_as_calls(run):
    call = run("ON P1", "NEW MESSAGE; 1 Elm St; note=Tell Pat Example of a death").call
    assert (call.status, call.card.type_description) == ("pending", "Emergency message to deliver")
    with refused("type-not-eligible"):
        run("TELE 1")
    done = run("GO 1", "AR P1", "CL P1; HANDLED").call
    assert ([a.unit for a in done.assignments], done.disposition) == (["P1"], "HANDLED")
