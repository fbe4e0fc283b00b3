"""Duplicates of a card, and earlier calls at its address."""

import pytest

from cadfallback.dispatch.calls.lifecycle import placed
from cadfallback.dispatch.calls.related import earlier_calls, likely_duplicates
from cadfallback.dispatch.cards.drafts import Draft, draft_of, join_call, save_draft, saved_drafts
from cadfallback.dispatch.model.card import Card
from cadfallback.places.lookup.blocks import Blocks
from cadfallback.places.street_files.features import Junction, Parity, Segment, Span
from tests.support.refusals import refused
from tests.support.town import add_file, point

_SIDES = (Parity.EVEN, Parity.ODD)


@pytest.fixture
def like(context):
    def like(location="", phone=""):
        card = placed(context, Card(location, caller_phone=phone))
        found = likely_duplicates(card, context.calls.open(False), Blocks(context.atlas))
        return [(call.card.location, reason) for call, reason in found]

    return like


def test_open_calls_nearby_are_listed_nearest_first(town, run, like):
    run(*(f"NEW NOISE; {text}" for text in ("main / 4th", "412 n main", "412 s main", "650 main")))
    assert like("412 N Main St") == [("412 n main", "same place"), ("main / 4th", "80 ft away")]


def _block(street, hundred, ends, line=()):
    sides = (Span(hundred + n, hundred + 98 + n, parity) for n, parity in enumerate(_SIDES))
    return Segment(street, *sides, [point(0, north) for north in line], *ends)


def _long_blocks(session, *, has_map):
    """Gives Fable Ave three blocks of 400 m. Two streets meet it at the first corner."""
    crossing = (["MYTH ST", "LEGEND WAY"], ["RIDDLE RD"], ["SAMPLE ST"], ["TALE CT"])
    features = []
    for n, names in enumerate(crossing):
        at = point(0, 400 * n) if has_map else None
        features += [Junction("FABLE AVE", name, at) for name in names]
        line = (400 * n, 400 * n + 400) if has_map else ()
        features += [_block("FABLE AVE", 100 * n + 100, crossing[n : n + 2], line)] if n < 3 else []
    add_file(session, "streets", features)


@pytest.mark.parametrize("has_map", [True, False])
@pytest.mark.parametrize(
    ("one", "other", "is_near"),
    [
        ("190 Fable Ave", "fable / myth", True),
        ("191 Fable Ave", "legend & fable", True),
        ("100 block fable", "Myth St and Fable Ave", True),
        ("fable / riddle", "fable / legend", True),
        ("250 Fable Ave", "fable / myth", False),
        ("fable / sample", "fable / myth", False),
    ],
)
def test_a_call_within_a_block_of_a_corner_is_offered_either_way_round(
    session, run, like, has_map, one, other, is_near
):
    _long_blocks(session, has_map=has_map)
    run(f"NEW CRASH; {one}")
    assert like(other) == [(one, "within a block")] * is_near
    run("CLOSE 1; GOA", f"NEW CRASH; {other}")
    assert like(one) == [(other, "within a block")] * is_near


def test_with_no_street_file_a_corner_on_the_street_is_offered_last_and_as_a_doubt(
    context, run, like
):
    run("NEW CRASH; 2950 Fable Ave", "NEW CRASH; Fable / Myth", "NEW CRASH; Riddle / Myth")
    assert like("2900 Fable Ave") == [
        ("2950 Fable Ave", "same street"),
        ("Fable / Myth", "same street, distance unknown"),
    ]
    unlike = likely_duplicates(
        Card("100 Fable Ave", "FRAUD"), context.calls.open(False), Blocks(context.atlas)
    )
    assert unlike == []


def test_one_address_in_two_towns_is_no_duplicate(town, run, like):
    run("NEW NOISE; 150 church st, oakton")
    assert like("150 church st, elmton") == []


def test_with_no_street_file_the_words_are_compared(run, like):
    run(*(f"NEW NOISE; {text}" for text in ("420 N Main St", "900 N Main St", "420 S Main St")))
    assert like("412 n main") == [("420 N Main St", "same street")]


def test_the_same_phone_is_found_however_it_is_written_and_comes_first(run, like):
    run("NEW NOISE; 1 Elm St", "NEW FALL; 9 Oak Ave; phone=+1 (555) 555-0142 cell")
    assert like("1 Elm St", "555-0142") == [("9 Oak Ave", "same phone"), ("1 Elm St", "same place")]
    assert like(phone="556-555-0142") == []


@pytest.mark.parametrize("phone", ["", "unknown", "911", "000-000-0000"])
def test_strangers_with_no_number_are_not_one_caller(run, like, phone):
    run(f"NEW FALL; 9 Oak Ave; phone={phone}")
    assert like(phone=phone) == []


def test_joining_adds_the_caller_and_leaves_one_call_open(context, run):
    call = run("NEW PARKING; 1 Elm St; name=First Caller").call
    draft = Draft(
        "d", context.now(), Card(caller_name="Pat", caller_phone="555-0142"), "Still there"
    )
    save_draft(context, draft)
    joined = join_call(context, draft, call.id).call
    assert (context.calls.open(False), saved_drafts(context)) == ([joined], [])
    assert joined.card == call.card
    assert "Pat, 555-0142" in joined.notes[0].text + joined.notes[1].text
    assert any("Still there" in note.text for note in joined.notes)


def test_a_second_caller_with_worse_news_raises_the_priority(context, run):
    call = run("NEW NOISE; 1 Elm St").call
    card = join_call(
        context, Draft("d", card=Card("1 elm", priority=1, weapon=True)), call.id
    ).call.card
    assert (card.priority, card.weapon) == (1, True)


def test_a_card_that_was_already_sent_can_still_be_joined(context, run):
    first, second = run("NEW NOISE; 1 Elm St").call, run("NEW NOISE; 3 Elm St").call
    join_call(context, draft_of(second, "d"), first.id)
    assert context.call(second.id).merged_into == first.id


def test_joining_a_call_that_has_just_closed_is_refused_and_the_card_is_kept(context, run):
    call = run("NEW NOISE; 1 Elm St", "CLOSE LAST; REPORT").call
    save_draft(context, draft := Draft("d", card=Card("1 elm")))
    with refused("call-closed"):
        join_call(context, draft, call.id)
    assert (saved_drafts(context), context.calls.count(False)) == ([draft], 1)


def test_earlier_calls_at_the_address_come_newest_first_under_any_of_its_names(
    town, context, run, clock
):
    for text in ("Town Hall", "450 North Main St", "450 s main", "452 n main"):
        clock.advance(hours=1)
        run(f"NEW NOISE; {text}", "CLOSE LAST; REPORT")
    run("NEW NOISE; 450 n main")
    found = earlier_calls(context, placed(context, Card("450 n main")))
    assert [call.card.location for call in found] == ["450 North Main St", "Town Hall"]
