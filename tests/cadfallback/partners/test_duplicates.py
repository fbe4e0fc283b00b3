"""A call that a partner took and closed, settled as one with a call that is open here."""

from msgspec.structs import replace

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.model.card import Card
from cadfallback.partners.receiving import TakenCall, receive_calls

THEIRS = Card("9 Far Rd", "CRASH INJURY", priority=1, disciplines=("ems", "fire"), injury=True)


def settled(context, card):
    now, card = context.now(), replace(card, source_number="P-1")
    closed = TakenCall("1", "Pine", "US", False, card, now, now, (), False, now, "PASSED ON", "")
    receive_calls(context, [closed])
    (conflict,) = conflicts_of(context)
    return conflict.choices[0].carry_out(context).call


def test_the_open_call_gains_all_that_a_merge_would_give_it(run, context):
    ours = run("NEW NOISE; 9 Far Rd").call
    kept = settled(context, replace(THEIRS, plate="ABC123", caller_phone="555-0101"))
    card = kept.card
    assert (kept.id, kept.is_open) == (ours.id, True)
    assert set(card.disciplines) == {"police", "ems", "fire"}
    assert (card.type, card.priority, card.injury) == ("CRASH INJURY", 1, True)
    assert (card.plate, card.caller_phone) == ("ABC123", "555-0101")


def test_the_open_call_keeps_its_own_caller(run, context):
    run("NEW NOISE; 9 Far Rd; name=Pat")
    kept = settled(context, replace(THEIRS, caller_name="Lee", caller_phone="555-0101"))
    assert (kept.card.caller_name, kept.card.caller_phone) == ("Pat", "")
    assert "Lee, 555-0101" in kept.notes[-1].text
