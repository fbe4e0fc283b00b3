"""A unit's name, however it is typed, means the roster's unit."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from tests.support.refusals import refused

ROSTER = {"MEDIC2": "Medic", "E1": "Engine", "E12": "Engine", "K9-4": "", "1-11": "", "52": ""}


@pytest.fixture(autouse=True)
def units(session):
    for name, kind in ROSTER.items():
        session.agency.save(RosterUnit(name, kind=kind))


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("Medic 2", ["MEDIC2"]),
        ("medic-02 e 1 52", ["MEDIC2", "E1", "52"]),
        ("E-1, E.12", ["E1", "E12"]),
        ("Engine 12 Ambulance 2", ["E12", "MEDIC2"]),
        ("K-9 4 1 11", ["K9-4", "1-11"]),
        ("Medic 7 Ladder #3", ["MEDIC7", "LADDER3"]),
        ("E1 2 11-1", ["E1", "2", "11-1"]),
    ],
)
def test_typed_names(context, typed, names):
    assert units_meant(context, typed) == names


def test_commands_reach_the_rosters_unit_and_add_none(context, run):
    run("NEW FALL; 12 Alder St", "D LAST Medic 2", "Medic 2 AR", "CL medic 2; GOA", "ON E-1")
    run("OUT Medic 2; flat tire", "UNIT E 12; crew=Lee", "STOP E-1; Elm St", "SHIFT Doe; Engine 12")
    statuses = {unit.name: unit.status for unit in context.all_units()}
    assert statuses.keys() == ROSTER.keys()
    assert [statuses[name] for name in ("MEDIC2", "E1", "E12")] == ["out", "on_scene", "available"]


def test_where_two_readings_fit_it_asks(session, context):
    for name in ("MEDIC", "2", "E-01"):
        session.agency.save(RosterUnit(name))
    for typed in ("Medic 2", "E-1", "Chief 52"):
        with pytest.raises(Refused):
            units_meant(context, typed)
    assert units_meant(context, "Medic, 2, E1") == ["MEDIC", "2", "E1"]


def test_a_disposition_without_its_semicolon_is_taken_as_one(run):
    assert run("NEW NOISE; Elm St", "D 1 E1", "CL E1 false alarm").call.disposition == "FALSE ALARM"


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("ON E1 back in service", "semicolon-missing", "ON E1; back in service"),
        ("CL E1 nobody home", "semicolon-missing", "CL E1; nobody home"),
        ("HOME E1 right now", "not-a-unit", "RIGHT is not a unit"),
        ("CL GOA", "not-on-roster", r"GOA is not on the roster\. Check the name\.$"),
    ],
)
def test_text_is_never_taken_for_a_unit(context, run, line, code, naming):
    with refused(code, naming):
        run(line)
    assert len(context.all_units()) == len(ROSTER)


@pytest.mark.parametrize("line", ["SHIFT E1", "SHIFT Sgt Doe E1 E12"])
def test_a_unit_is_not_taken_for_the_supervisor(run, line):
    with refused("unit-as-supervisor", "E1 is a unit"):
        run(line)
