"""Units in groups, their free counts, and who could cover a station."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.model.unit_groups import FreeCount, Grouping, covers_for, grouped
from cadfallback.dispatch.units.duty import report_duty


@pytest.fixture
def fleet(session, run):
    for name, kind, station, zone in (
        ("B1", "chief", "1", ""),
        ("E1", "ENGINE", "1", "Zone 01"),
        ("E2", "Engine", "Station 2", "1"),
        ("E3", "engine", "02", "North"),
        ("E10", "engine", "10", ""),
        ("M1", "ALS medic", "10", ""),
        ("X1", "", "", ""),
    ):
        session.agency.save(RosterUnit(name, kind=kind, station=station, zone=zone))
    run("ON B1 E1 E2 E3 E10 M1 X1")


def names_by_title(context, grouping):
    groups = grouped(context.all_units(), grouping).values()
    return [(title, " ".join(unit.name for unit in units)) for title, units in groups]


def test_kinds_go_by_size_and_places_by_name_however_the_roster_spells_them(fleet, context):
    assert names_by_title(context, Grouping.KIND) == [
        *(("Engine", "E1 E2 E3 E10"), ("ALS medic", "M1"), ("Chief", "B1"), ("Other", "X1"))
    ]
    assert names_by_title(context, Grouping.ZONE) == [
        *(("Zone 01", "E1 E2"), ("North", "E3"), ("No zone", "B1 E10 M1 X1"))
    ]
    assert names_by_title(context, Grouping.NONE) == [("", "B1 E1 E2 E3 E10 M1 X1")]


def test_a_posted_unit_is_under_the_station_that_it_covers(fleet, context, run):
    run("POST E3; 10")
    assert names_by_title(context, Grouping.STATION) == [
        *(("Station 1", "B1 E1"), ("Station 2", "E2")),
        *(("Station 10", "E3 E10 M1"), ("No station", "X1")),
    ]


def test_only_the_known_free_count_as_free_and_the_off_duty_do_not_count(fleet, context, run):
    for line in ("BUSY E1; hydrants", "OFF E2", "OUT E3"):
        run(line)
    report_duty(context, ["Y1"], UnitStatus.AVAILABLE, assumed=["Y1"])
    assert FreeCount.of(context.all_units()).words == "4 free of 7 · 1 assumed"
    run("ROLLCALL")
    assert FreeCount.of([context.unit("M1")]).words == "1 not heard from"


def test_an_engine_that_can_be_spared_is_offered_before_one_that_leaves_a_hole(fleet, context, run):
    run("OUT E10")
    ((station, covers),) = covers_for(context.all_units()).items()
    assert station.words == "Station 10 without an engine"
    assert [(unit.name, leaves and leaves.words) for unit, leaves in covers] == [
        *(("E2", None), ("E3", None), ("E1", "Station 1 empty"))
    ]
