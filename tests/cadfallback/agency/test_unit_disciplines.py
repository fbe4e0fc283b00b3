import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.unit_disciplines import evident_disciplines, is_special_kind
from cadfallback.tables.disciplines import discipline_of_kind

FIRE = ["E1 Engine 1", "E2 Engine 2"]
EMS = ["M1 Medic 1", "M2 Medic 3"]
POLICE = ["P1 Patrol HQ", "P2 Patrol HQ"]


def worked_out(unit, others):
    """Each unit is its name, its kind with _ for a space, and its station."""
    parts = ([*text.split(), "", ""] for text in (unit, *others))
    roster = [RosterUnit(p[0], kind=p[1].replace("_", " "), station=p[2]) for p in parts]
    return evident_disciplines(roster).get(roster[0].key, "")


@pytest.mark.parametrize(
    ("discipline", "kinds"),
    [
        ("police", "Squad car|Sergeant|K-9|Motorcycle|Bomb squad|SWAT truck|Deputy|Traffic unit"),
        ("fire", "Battalion Chief|Heavy Rescue|Haz-Mat|Fireboat|Aerial|Water tender|Medic engine"),
        ("ems", "Private ambulance|ALS|EMS Supervisor|MICU|Fly car|Ambulances"),
        ("other", "Animal control|Bucket truck|Snow plow|Gas crew|Wrecker|Medical examiner"),
        ("", "Chief|Deputy Chief|Squad|Rescue|Support|Investigation|Utility|Private|Service"),
    ],
)
def test_a_kind_alone_gives_a_discipline_only_if_it_is_the_same_everywhere(discipline, kinds):
    assert {k: discipline_of_kind(k) for k in kinds.split("|")} == dict.fromkeys(
        kinds.split("|"), discipline
    )


@pytest.mark.parametrize(
    ("unit", "others", "discipline"),
    [
        ("C1 Chief", FIRE + EMS, "fire"),
        ("C1 Chief", POLICE, "police"),
        ("C1 Chief", EMS, "ems"),
        ("EMS1 Chief", FIRE + EMS, "ems"),
        ("S1 Squad", POLICE, "police"),
        ("S1 Squad", FIRE, "fire"),
        ("R1 Rescue_squad", EMS, "ems"),
        ("R1 Rescue_squad", FIRE + EMS + POLICE, "fire"),
        ("X1 Private", FIRE + EMS, "ems"),
        ("C1 Chief 01", FIRE + EMS + POLICE, "fire"),
        ("C1 Chief HQ", FIRE + EMS + POLICE, "police"),
        ("P9 Supervisor", FIRE + EMS + POLICE, "police"),
        ("P9", FIRE + POLICE, "police"),
    ],
)
def test_the_rest_of_the_roster_says_what_a_shared_kind_is(unit, others, discipline):
    assert worked_out(unit, others) == discipline


@pytest.mark.parametrize(
    ("unit", "others"),
    [
        ("C1 Chief", []),
        ("C1 Chief", FIRE + POLICE),
        ("X1 Private", POLICE),
        ("R1 Rescue", POLICE),
        ("S1 Supervisor", FIRE + EMS),
        ("Z1 Zamboni", FIRE),
        ("Z1", FIRE),
        ("S1 Squad", ["E1 Engine", "S2 Squad", "S3 Squad"]),
    ],
)
def test_doubt_stays_doubt(unit, others):
    assert worked_out(unit, others) == ""


def test_a_squad_with_a_beat_or_another_agency_is_not_judged_by_our_stations():
    engines = [RosterUnit(f"E{n}", kind="Engine", station=f"{n}") for n in (1, 2)]
    others = [RosterUnit("S1", kind="Squad", zone="4"), RosterUnit("C1", kind="Chief", agency="X")]
    assert evident_disciplines(engines + others) == {"E1": "fire", "E2": "fire"}


def test_a_support_unit_is_special_and_an_airport_engine_is_not():
    kinds = "SUPPORT", "Fireboat", "Airport engine", "Marine patrol", "Medic"
    assert list(map(is_special_kind, kinds)) == [True, True, False, False, False]
