"""The figures of the situation, and what it never says."""

import pytest

from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import CallType, RosterUnit
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units.duty import report_duty
from cadfallback.situation.freshness import Freshness
from cadfallback.situation.public_words import PUBLIC_TYPES, public_block
from cadfallback.situation.report import stale_text, station_lines
from cadfallback.situation.summary import UnitCount, folded, situation_of


@pytest.fixture
def read(context):
    return lambda: situation_of(Board(context), [], Freshness(context.now()))


def test_calls_are_counted_by_priority_and_discipline_and_an_unjudged_one_is_urgent(run, read):
    run("ON P1", "NEW NOISE; 1 Elm St; p=3", "HOLD LAST", "NEW CHEST PAIN; 2 Elm St; p=1")
    run("NEW LARCENY; 3 Elm St; p=2", "D LAST P1", "NEW zzz; 4 Elm St")
    found = read()
    assert (found.waiting, found.urgent, found.held, found.active) == (3, 2, 1, 1)
    assert [tuple(one) for one in found.priorities] == [
        ("P?", 1, 0, 1), ("P1", 1, 0, 1), ("P2", 0, 1, 2), ("P3", 1, 0, 3)
    ]  # fmt: skip
    counts = {one.key: (one.waiting, one.active) for one in found.disciplines}
    assert (counts["police"], counts["ems"], counts["unstated"]) == ((1, 1), (1, 0), (1, 0))


def test_old_routine_calls_do_not_hide_an_urgent_wait(run, read, clock):
    for number in range(12):
        run(f"NEW NOISE; {number} Elm St; p=3")
        clock.advance(minutes=1)
    run("NEW zzz; 4 Oak St")
    assert [wait.number for wait in read().waits[:3]] == ["B-013", "B-001", "B-002"]


def test_major_incidents_are_emergencies_then_alarms_then_commands_then_many_units(run, read):
    run("ON P1 P2 P3 P4 P5 P6 P7 E1", "NEW NOISE; 1 Elm St", "D LAST P6")
    run("NEW FIGHT; 2 Elm St", "D LAST P1 P2 P3 P4 P5")
    run("NEW CRASH; 3 Elm St", "COMMAND LAST; Sgt Sample; channel=Tac 3")
    run("NEW STRUCTURE FIRE; 1250 Myth St", "D LAST E1", "ALARM LAST 2", "EMER P7")
    found = read()
    assert [one.number for one in found.incidents] == ["B-005", "B-004", "B-003", "B-002"]
    assert found.incidents[1].place == "1200 block of MYTH ST"
    assert found.emergencies == ["OFFICER EMERGENCY: P7"]


def test_only_a_unit_that_said_so_counts_as_free(context, run, read):
    for number in range(1, 7):
        context.save(
            RosterUnit(f"E{number}", discipline="fire", kind="engine", station=str(number))
        )
    run("ON E1 E2 E3", "NEW FIRE ALARM; 1 Elm St", "D LAST E2", "BUSY E3; drill", "OFF E4")
    report_duty(context, ["E5"], UnitStatus.AVAILABLE, assumed=["E5"])
    found = read()
    assert found.kinds == [UnitCount("Engine", free=1, assumed=1, unknown=1, committed=2)]
    assert station_lines(found.empty_stations) == ["Station 2 empty"]


def test_kinds_that_do_not_fit_are_added_up():
    kinds = [UnitCount(name, 1, 2, 3, 4) for name in "ABCD"]
    assert folded(kinds, 2) == [kinds[0], UnitCount("3 other kinds", 3, 6, 9, 12)]


def test_nothing_that_a_caller_said_is_in_it_wherever_it_was_typed(run, read):
    run("ON P1 P2 M1", "NEW FALL; 1 Elm St; name=Pat Secret; phone=555-0142; address=9 Secret Rd")
    run("NOTE LAST; Secret is hurt", "HOLD LAST; call Secret on 555-0142")
    run("NEW Secret says fire 555-0142; Secret house, call 555-0142; zone=Secret", "ALARM LAST 2")
    run("NEW STRUCTURE FIRE; 412 Elm St apt 7 (Secret 555-0142)", "ALARM LAST 2", "D LAST P2")
    run("NEW STROKE; 88 Secret Ln", "D LAST M1", "COMMAND LAST; M1", "AT M1; Secret bedroom")
    run("EMER P1; behind the Secret place", "NOTE P2; Secret")
    told = repr(read()).casefold()
    assert "400 block of elm st" in told
    assert not any(word in told for word in ("secret", "555-0142", "412 elm", "apt"))


@pytest.mark.parametrize(
    ("location", "shown"),
    [
        ("412 N Main St Apt 4, Pat Example", "400 block of N MAIN ST"),
        ("Pat Example, 412 Main St", "400 block of MAIN ST"),
        ("12 Oak Ave pat example 5550142", "OAK AVE"),
        ("19th Ave / Sloat Blvd caller Pat", "19TH AVE / SLOAT BLVD"),
        ("Pat Example / Main St", ""),
        ("12 Pat Example lives on Main St", ""),
        ("5550142 Main St", ""),
        ("the Example farm", ""),
    ],
)
def test_a_typed_location_gives_only_a_block_or_a_corner(location, shown):
    assert public_block(Card(location=location)) == shown


def test_a_verified_place_gives_its_block_and_a_medical_one_only_its_zone(town, run, read):
    run("NEW STRUCTURE FIRE; 412 N Main St apt 4", "ALARM LAST 2")
    run("NEW STROKE; 414 N Main St", "ALARM LAST 2")
    fire, stroke = read().incidents
    assert fire.place == "400 block of N MAIN ST"
    assert stroke.place and "MAIN" not in stroke.place


@pytest.mark.parametrize(
    ("kind", "is_placed"),
    [
        *((kind, False) for kind in ("OVERDOSE", "CARDIAC ARREST", "SUICIDAL", "SEXUAL ASSAULT")),
        *((kind, False) for kind in ("DOMESTIC", "261", "zzz", "crash, suicidal")),
        *((kind, True) for kind in ("HAZMAT", "CRASH INJURY", "house fire", "904")),
    ],
)
def test_only_what_is_public_by_nature_has_a_place(context, run, read, kind, is_placed):
    context.save(CallType("904", description="Structure fire"))
    context.save(CallType("261", description="Rape"))
    run(f"NEW {kind}; 2210 Polk St", "COMMAND LAST; Sgt Sample")
    found = read()
    assert ("POLK" in repr(found), bool(found.placed)) == (is_placed, is_placed)
    assert standard_types().keys() >= PUBLIC_TYPES


def test_a_units_emergency_gives_no_private_type_a_place(run, read):
    run("ON M1", "NEW OVERDOSE; 2210 Polk St", "D LAST M1", "AR M1", "EMER M1")
    (placed,) = (one for one in read().incidents if "POLK" in one.place)
    assert placed.is_emergency and placed.type != "OVERDOSE"


def test_with_no_time_to_give_it_says_only_why_it_is_out_of_date(context, read):
    found = read()._replace(freshness=Freshness(None, ("Nothing has been heard from position C",)))
    assert stale_text(found, context.agency.zone) == (
        "NOT UP TO DATE: Nothing has been heard from position C"
    )
