"""Vehicles on a call, and their plates against the broadcasts."""

import pytest
from msgspec.structs import replace

from cadfallback.dispatch.cards.drafts import draft_of, send_draft
from tests.support.refusals import refused
from tests.support.rules import alert_texts, alerts_at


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


@pytest.mark.parametrize(
    ("text", "plate"),
    [
        ("gray Civic, plate 7ABC123, north on Main", "7ABC123"),
        ("van tag abc 1234", "ABC 1234"),
        ("van, Lic. #ABC-123 2 occupants", "ABC-123"),
        ("LP: CA 7ABC123", "7ABC123"),
        ("license plate is 123 XYZ", "123 XYZ"),
        ("coupe, plate GOFAST", "GOFAST"),
        *((text, "") for text in ("no plate 2019 Civic", "tags exp 2019", "plate UNKNOWN")),
        *((text, "") for text in ("plate covered", "partial plate 7ABC", "plate 7ABC???")),
    ],
)
def test_a_plate_that_the_description_names_is_the_vehicles(run, text, plate):
    [vehicle] = run(f"VEHICLE 1; {text}").call.vehicles
    assert (vehicle.text, vehicle.plate, vehicle.details) == (text, plate, text)


def test_a_named_plate_and_its_description_are_corrected_together(run):
    run("VEHICLE 1; van, plate AAA111, north")
    assert vehicles(run("CORRECT 1; vehicle; plate=AAA117")) == [
        ("van, plate AAA117, north", "AAA117")
    ]
    assert vehicles(run("CORRECT 1; vehicle; car, tag BBB222")) == [("car, tag BBB222", "BBB222")]


def test_a_number_adds_to_that_vehicle(run):
    run("SET 1; plate=AAA111", "VEHICLE 1; sedan", "VEHICLE 1; vehicle 1; van")
    assert vehicles(run("VEHICLE 1; vehicle 2; tag BBB222")) == [
        ("van", "AAA111"),
        ("sedan; tag BBB222", "BBB222"),
    ]


def test_a_plate_on_another_open_call_is_told_until_it_is_acknowledged(run, session):
    run("VEHICLE 1; van, plate 7ABO123", "ON P1")
    assert "B-001, CRASH" in run("PLATE 7ab0 123").danger
    assert "B-001, CRASH" in run("STOP P1; Oak Ave; 7ABO-123").danger
    [text] = alert_texts(session, "same-plate")
    assert "B-001" in text and "Tell P1" in text
    run("HIT 2")
    assert alert_texts(session, "same-plate") == []


def test_a_closed_calls_plate_and_an_unknown_one_are_no_hit(run, session):
    run("SET 1; plate=AAA111", "CLOSE 1; REPORT", "NEW CRASH; 1 Elm St; plate=UNKNOWN")
    assert not run("NEW CRASH; 9 Oak Ave; plate=UNKNOWN", "SET 3; plate=AAA111").danger
    assert alert_texts(session, "same-plate") == []


@pytest.mark.parametrize(("choice", "plates"), [(0, ["AAA117"]), (1, []), (2, ["AAA111"])])
def test_a_broadcast_left_with_a_wrong_plate_alerts_until_settled(
    run, session, context, choice, plates
):
    run("VEHICLE 1; van; plate=AAA111", "BOLO WANTED; van AAA111; call=1")
    run("BOLO OTHER; another car; plate=ZZZ999; call=1")
    assert "B.1 still says AAA111" in run("CORRECT 1; vehicle; plate=AAA117").danger
    [alert] = [one for one in alerts_at(session) if one.kind == "broadcast-outdated"]
    run("ENDBOLO B.2", alert.remedies[choice].command)
    in_force = context.rulebook().plate_matcher.broadcasts
    assert [(b.plate, b.text) for b in in_force] == [(p, f"van {p}") for p in plates]
    assert alert_texts(session, "broadcast-outdated") == []


def test_a_call_for_help_from_a_stop_names_its_vehicle(run):
    run("ON P1", "STOP P1; Oak Ave; AAA111", "VEHICLE P1; gray van, plate AAA111")
    assert "gray van, plate AAA111" in run("EMER P1").call.notes[0].text
