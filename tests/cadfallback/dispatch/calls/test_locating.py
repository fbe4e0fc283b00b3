"""A call's place: from the file, from an operator's choice, and from the map."""

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.locating import choose_place, pin_call
from cadfallback.places.lookup.locate import locate
from tests.support.positions import exchange, type_at
from tests.support.town import add_town, point


def test_a_verified_call_keeps_the_typed_words_and_gains_its_zone(town, run):
    outcome = run("NEW LARCENY; 412 n main")
    card = outcome.call.card
    assert (card.location, card.location_status, card.zone) == ("412 n main", "verified", "2")
    assert outcome.warning == ""
    assert run("NEW STRUCTURE FIRE; 412 n main").call.card.zone == "North"


def test_a_location_is_never_refused_or_replaced(town, run):
    outcome = run("NEW CRASH; 512 n main viaduct")
    card = outcome.call.card
    assert (card.location, card.location_status) == ("512 n main viaduct", "unverified")
    assert (card.place.at, outcome.warning) == (None, "The location is not verified.")


def test_with_no_street_file_there_is_no_warning(run):
    outcome = run("NEW CRASH; 512 n main")
    assert (outcome.call.card.place, outcome.warning) == (None, "")


def test_an_ambiguous_call_goes_ahead_and_is_placed_by_a_choice(town, context, run):
    outcome = run("NEW LARCENY; 412 main")
    assert (outcome.call.card.zone, outcome.warning) == (
        "",
        "More than one place fits the location.",
    )
    south = next(m for m in locate(town, "412 main").matches if " S " in m.text)
    card = choose_place(context, outcome.call.id, south).call.card
    assert (card.location, card.location_status, card.zone) == (south.text, "verified", "1")


def test_a_new_location_takes_the_old_place_with_it(town, run):
    card = run("NEW LARCENY; 412 n main", "LOC LAST; the gravel pit").call.card
    assert (card.location_status, card.zone, card.place.at) == ("unverified", "", None)
    assert run("UNDO").call.card.zone == "2"


def test_a_pin_gives_a_zone_keeps_the_words_and_outlasts_other_changes(town, context, run):
    pin_call(context, run("NEW LARCENY; the gravel pit").call.id, point(-700, 700))
    card = run("PRI LAST 1").call.card
    assert (card.location, card.zone, card.location_status) == ("the gravel pit", "1", "unverified")


def test_a_pin_stays_when_words_are_added_and_goes_when_they_change(town, context, run):
    pin_call(context, run("NEW LARCENY; the pit").call.id, point(-700, 700))
    assert [run(f"LOC LAST; {t}").call.card.zone for t in ("the pit gate", "the pitch")] == [
        "1",
        "",
    ]


def test_taking_the_nearest_address_leaves_the_call_at_its_coordinates(town, context, run):
    call = run(f"NEW FALL; {point(20, 1200)}").call
    card = choose_place(context, call.id, locate(town, call.card.location).matches[0]).call.card
    assert card.location.startswith("0.3 mi N of 6")
    assert (card.place.at, card.location_status) == (call.card.place.at, "unverified")


def test_the_same_location_given_again_is_checked_against_a_file_that_came_since(session, run):
    run("NEW LARCENY; 412 n main")
    add_town(session)
    assert run("LOC LAST; 412 n main").call.card.zone == "2"


def test_a_position_without_the_file_shows_the_same_place(town, session, other, run):
    call = run("NEW LARCENY; 412 n main").call
    exchange(session, other)
    assert other.context().call(call.id).card == call.card


def test_two_locations_given_apart_are_one_conflict_and_never_mix(
    town, session, other, context, run
):
    call = run("NEW LARCENY; 150 haight").call
    exchange(session, other)
    run("LOC LAST; 412 n main")
    type_at(other, f"LOC {call.number}; the gravel pit")
    exchange(session, other)
    (conflict,) = conflicts_of(context)
    shown = [context.call(call.id).card]
    for choice in conflict.choices:
        with context.rehearsal():
            choice.carry_out(context)
            shown.append(context.call(call.id).card)
            assert conflicts_of(context) == []
    assert {(card.location, card.zone) for card in shown} == {
        ("412 n main", "2"),
        ("the gravel pit", ""),
    }
