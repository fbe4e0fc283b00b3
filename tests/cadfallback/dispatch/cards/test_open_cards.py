import pytest
from msgspec.structs import replace

from cadfallback.dispatch.cards.drafts import Draft, draft_of, saved_drafts
from cadfallback.dispatch.cards.open_cards import OpenCards
from tests.support.disks import size_limit


@pytest.fixture
def cards(context):
    return OpenCards(context)


def type_location(cards, location):
    cards.edit(replace(cards.shown, card=replace(cards.shown.card, location=location)))


def stored(context):
    return {draft.card.location: draft.is_set_aside for draft in saved_drafts(context)}


def test_opening_a_card_closes_a_blank_one_and_sets_a_begun_one_aside(cards, context):
    cards.open(Draft("first"))
    type_location(cards, "1 Elm St")
    cards.open(Draft("second"))
    assert [draft.id for draft in cards.drafts] == ["first", "second"]
    assert cards.save() and stored(context) == {"1 Elm St": True}


def test_a_card_is_at_risk_from_a_failed_save_until_one_succeeds(cards, context):
    type_location(cards, "1 Elm St")
    assert not cards.is_at_risk
    with size_limit(1):
        assert not cards.save() and cards.is_at_risk
    assert cards.save() and not cards.is_at_risk
    assert stored(context) == {"1 Elm St": False}


def test_discarding_the_only_card_removes_it_from_the_store_and_leaves_a_blank(cards, context):
    type_location(cards, "1 Elm St")
    cards.save()
    cards.discard(cards.shown.id)
    cards.save()
    assert (stored(context), [draft.has_unsent_text for draft in cards.drafts]) == ({}, [False])


def test_only_a_sent_card_that_was_typed_over_starts_the_next_call(cards, context, run):
    cards.open(draft_of(run("NEW NOISE; 1 Elm St; name=Pat").call, "sent"))
    assert not cards.start_next_call()
    type_location(cards, "900 Oak Ave")
    cards.save()
    assert cards.start_next_call() and cards.save()
    (draft,) = saved_drafts(context)
    assert (draft.call_id, draft.card.location, draft.card.caller_name) == ("", "900 Oak Ave", "")
