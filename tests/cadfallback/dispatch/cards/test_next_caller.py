"""A sent card that is typed over is the next caller's, and one left unsent has a timer."""

import pytest
from msgspec.structs import replace

from cadfallback.dispatch.cards.drafts import Draft, draft_of, move_call, save_draft, send_draft
from cadfallback.dispatch.model.card import Card
from tests.support.rules import alerts_at


@pytest.fixture
def call(run):
    return run("ON M1", "NEW CHEST PAIN; 412 Elm St; name=Lee; safety=hazard", "D 1 M1").call


def typed_over(call, narrative="", **fields):
    draft = draft_of(call, "card")
    return replace(draft, card=replace(draft.card, **fields), narrative=narrative)


@pytest.mark.parametrize("is_closed", [False, True])
def test_the_next_caller_gets_a_call_with_nothing_of_the_last(context, run, call, is_closed):
    before = run("CL M1; REFUSED").call if is_closed else call
    new = send_draft(context, typed_over(call, "smoke", location="9 Oak Ave", type="GAS LEAK")).call
    assert context.call(call.id) == before
    assert (new.status, new.card.summary) == ("pending", "GAS LEAK at 9 Oak Ave")
    assert (new.card.caller_name, new.card.safety, new.card.disciplines) == ("", [], ("fire",))
    assert [note.text for note in new.notes] == ["smoke"]


def test_with_no_type_typed_it_has_none_and_with_the_same_retyped_it_has_that(context, call):
    draft = typed_over(call, location="9 Oak Ave")
    assert send_draft(context, draft).call.priority_unset
    assert send_draft(context, replace(draft, retyped=("type",))).call.card.type == "CHEST PAIN"


@pytest.mark.parametrize("location", ["421 Elm St", "412 Elm St, apt 4", "412 ELM STREET"])
def test_a_slip_put_right_or_a_detail_added_stays_with_its_call(context, call, location):
    assert send_draft(context, typed_over(call, location=location)).call.id == call.id


def test_another_house_on_the_street_is_another_call(context, call):
    assert send_draft(context, typed_over(call, location="610 Elm St")).call.id != call.id


def test_a_near_address_with_another_caller_is_another_call(context, call):
    draft = typed_over(call, location="414 Elm St", caller_name="Pat")
    assert send_draft(context, draft).call.id != call.id


def test_answering_that_it_has_moved_changes_the_call_and_keeps_the_rest(context, call):
    moved = move_call(context, typed_over(call, "at the neighbor's", location="9 Oak Ave")).call
    assert (moved.id, moved.card) == (call.id, replace(call.card, location="9 Oak Ave"))
    assert (len(moved.notes), len(context.calls.open(False))) == (1, 1)


@pytest.mark.parametrize(("is_set_aside", "seconds"), [(True, 20), (False, 120)])
def test_a_card_that_is_left_unsent_alerts(session, context, clock, is_set_aside, seconds):
    draft = Draft("card", card=Card("9 Oak Ave"), is_set_aside=is_set_aside).typed(clock.now)
    save_draft(context, draft)
    clock.advance(seconds=seconds - 1)
    assert alerts_at(session) == []
    clock.advance(seconds=1)
    (alert,) = alerts_at(session)
    assert (alert.kind, alert.severity, "9 Oak Ave" in alert.text) == (
        "card-unsent",
        "urgent",
        True,
    )
    send_draft(context, draft)
    assert [alert.kind for alert in alerts_at(session)] == ["priority-unset"]
