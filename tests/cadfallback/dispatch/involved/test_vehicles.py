"""Vehicles on a call, and their plates against the broadcasts."""

import pytest
from msgspec.structs import replace

from cadfallback.dispatch.cards.drafts import draft_of, send_draft
from tests.support.refusals import refused
from tests.support.rules import alert_texts


def vehicles(outcome):
    return [(vehicle.text, vehicle.plate) for vehicle in outcome.call.vehicles]


@pytest.fixture(autouse=True)
def _call(request):
    if "out_of_contact" not in request.fixturenames:
        request.getfixturevalue("run")("NEW CRASH; 70 Figment Dr")


def test_a_vehicle_hits_a_broadcast_whichever_came_first(run, session):
    run("BOLO STOLEN; gray van; plate=7ABC123")
    assert "PLATE HIT" in run("VEHICLE 1; gray van; plate=7abc-123").danger
    run("HIT 1", "VEHICLE 1; red sedan; plate=XY9")
    assert alert_texts(session, "plate-hit") == []
    assert "B-001" in run("BOLO STOLEN; sedan; plate=XY9").warning
    assert len(alert_texts(session, "plate-hit")) == 1


def test_a_second_plate_on_the_card_leaves_the_first_and_both_are_checked(run):
    outcome = run("SET 1; plate=AAA111", "SET 1; plate=BBB222")
    assert outcome.call.card.plate == "BBB222"
    assert vehicles(outcome) == [("", "AAA111"), ("", "BBB222")]
    assert "B-001" in run("BOLO STOLEN; van; plate=AAA111").warning


def test_plates_set_apart_both_stay(out_of_contact):
    assert sorted(out_of_contact("SET 1; plate=A111", "SET 1; plate=B222").plates) == [
        "A111",
        "B222",
    ]


def test_a_blank_strikes_the_plate_in_view_and_shows_the_one_before(run):
    outcome = run("SET 1; plate=AAA111", "SET 1; plate=BBB222", "SET 1; plate=")
    assert (outcome.call.card.plate, vehicles(outcome)) == ("AAA111", [("", "AAA111")])
    assert run("UNDO").call.plates == ["AAA111", "BBB222"]


def test_describing_the_cards_plate_makes_one_vehicle(run):
    run("SET 1; plate=AAA111", "VEHICLE 1; gray van; plate=AAA 111")
    assert vehicles(run("VEHICLE 1; no lights; plate=AAA111")) == [
        ("gray van; no lights", "AAA 111")
    ]


@pytest.mark.parametrize(
    ("entry", "correction"),
    [
        ("SET 1; plate=AAA111", "CORRECT 1; AAA111; AAA117"),
        ("VEHICLE 1; van; plate=AAA111", "CORRECT 1; vehicle; plate=AAA117"),
    ],
)
def test_a_corrected_plate_hits_only_as_it_is_now(run, session, entry, correction):
    run("BOLO STOLEN; one; plate=AAA111", "BOLO STOLEN; other; plate=AAA117", entry)
    assert run(correction).call.plates == ["AAA117"]
    [text] = alert_texts(session, "plate-hit")
    assert "AAA117" in text and "AAA111" not in text
    assert run("UNDO").call.plates == ["AAA111"]


def test_a_broadcast_from_a_call_asks_which_of_its_plates(run):
    run("VEHICLE 1; van; plate=AAA111")
    assert "AAA111" in run("BOLO STOLEN; van; call=1").text
    run("VEHICLE 1; sedan; plate=BBB222")
    with refused("which-plate", "AAA111 and BBB222"):
        run("BOLO STOLEN; car; call=1")
    assert "AAA111" not in run("BOLO STOLEN; sedan BBB222; call=1").text
    assert "NONE" not in run("BOLO MISSING; child; call=1; plate=none").text


def test_a_merge_brings_each_vehicle_once(run):
    run("SET 1; plate=AAA111", "NEW CRASH; 70 Figment Dr; plate=BBB222")
    outcome = run("VEHICLE 2; van; plate=AAA111", "VEHICLE 2; bicycle", "MERGE 2 1")
    assert sorted(vehicles(outcome)) == [("", "BBB222"), ("bicycle", ""), ("van", "AAA111")]
    assert outcome.call.card.plate == "AAA111"
    run("UNDO")
    assert vehicles(run("NOTE 1; x")) == [("", "AAA111")]


def test_the_receipt_says_how_to_strike_a_plate_that_was_a_slip(run):
    advice = run("SET 1; plate=AAA111", "SET 1; plate=AAA117").warning
    assert run(advice.partition(": ")[2]).call.plates == ["AAA117"]


@pytest.mark.parametrize(
    ("typed", "plates"),
    [("ABC128", ["ABC128"]), ("7ABC123", ["7ABC123"]), ("XYZ789", ["ABC123", "XYZ789"])],
)
def test_a_slip_put_right_in_the_cards_box_leaves_no_second_vehicle(run, context, typed, plates):
    draft = draft_of(run("SET 1; plate=ABC123").call, "d")
    call = send_draft(context, replace(draft, card=replace(draft.card, plate=typed))).call
    assert (call.plates, call.card.plate) == (plates, typed)
