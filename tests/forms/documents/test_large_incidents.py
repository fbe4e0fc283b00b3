"""A large incident on the printed card and on the snapshot."""

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.paper.snapshot import snapshot_of
from forms.documents.form_one import card_form
from forms.documents.snapshot import snapshot_form
from tests.support.bad_night import CRASH, FIRE, PURSUIT, STACKED, play
from tests.support.pdfs import printed


@pytest.fixture
def card(context, clock):
    def of_last(*scripts):
        call = play(context, clock, *scripts)[-1]
        return printed(card_form(call, timeline_of(context, call.id), context.agency.zone))

    return of_last


@pytest.fixture
def snapshot(context):
    return lambda: printed(snapshot_form(snapshot_of(Board(context)), context.agency.zone))


def missing(text, *parts):
    return [part for part in parts if part not in text]


def test_a_second_alarm_fire_has_its_command_staging_and_par(card):
    assert not missing(
        card(FIRE),
        "Alarm level 2nd alarm Command B1 Channel Tac 3",
        "Unit Dispatched En route Staged On scene Clear",
        "E3 14:35:20 14:36:00 14:36:40 14:38:00 Was at: Quillon school lot",
        "E4 14:35:20 14:36:40 At: Quillon school lot",
        "14:37:20 Benchmark Water on the fire 14:38:40 PAR all 6 units accounted for",
    )


def test_a_crash_has_each_patients_medic_and_hospital_and_each_agencys_report(card):
    assert not missing(
        card(CRASH),
        "Plate See Vehicles",
        "Report number See Reports",
        "Police P26-4410 REPORT Fire F26-0871 ASSISTED EMS E26-2209 TRANSPORTED",
        "Caller 2 Bo Example (555) 555-0102",
        "Patient 1 adult male, chest injury M1 County General",
        "Patient 2 girl, 9, broken arm M2 Mercy Children's",
        "7XQ-114 red Sample sedan ZZT909 gray pickup",
        "M2 14:35:20 14:37:20 14:40:00 14:40:40 14:44:00 To: Mercy",
    )


def test_a_pursuit_keeps_the_stop_and_every_place_and_a_stacked_call_names_its_unit(card):
    assert not missing(
        card(PURSUIT),
        "Location 5th St / Main St",
        "Was at: Main St / 9th St; Route 9 on-ramp To: County Jail",
        "TRAFFIC STOP → PURSUIT",
    )
    assert "Stacked on, to take it next P13" in card(STACKED)


def test_a_unit_with_every_time_on_another_day_has_them_all_whole(card, clock):
    clock.set("2026-12-21T23:59:00-06:00")
    steps = "D LAST M1 | ER M1 | STAGE M1 | AR M1 | PT M1 | IC M1 | TR M1; Mercy | AR M1 | CL M1"
    units = card(f"NEW FALL; 1 Elm St | {steps}").partition("Units")[2].partition("Narrative")[0]
    assert units.count("12/22/2026 00:") == 9
    assert not missing(units, "With patient In custody Transporting At destination", "To: Mercy")


def test_an_ordinary_stop_has_none_of_it(card):
    text = card("STOP P11; 1 Oak St; 9ZZ001 | REPNO P11; P-7 | CL P11; WARNING")
    absent = ("Vehicles", "Reports", "People", "Alarm", "Stacked", "Staged", "Benchmarks")
    assert missing(text, "Plate 9ZZ001", "Report number P-7", *absent) == list(absent)


def test_the_snapshot_has_the_incident_its_people_and_the_stack(context, clock, snapshot):
    play(context, clock, FIRE, PURSUIT, STACKED)
    assert not missing(
        snapshot(),
        "2nd alarm · Command B1 · Channel Tac 3 · PAR due at 14:58",
        "E4 staged 14:36 staged at Quillon school lot",
        "Suspect 1: driver, green jacket Vehicle 1: blue van, plate 4ABC123",
        "on the way to County Jail",
        "B-002 next B-003",
        "Stacked on P13",
    )
    clock.advance(minutes=30)
    assert "PAR OVERDUE since 14:58" in snapshot()


def test_the_snapshot_counts_no_busy_unit_and_says_which_are_assumed(context, clock, run, snapshot):
    play(context, clock)
    run("ROLLCALL", "ON M*", "ON E5", "POST E5; 1", "BUSY P11; report writing; the library")
    assert not missing(
        snapshot(),
        "3 of 13 units available, 2 of them only assumed",
        "M1 assumed available",
        "covers Station 1",
        "P11 busy 14:30 report writing at the library",
        "Station 5 empty",
    )
