"""A list that may have been misread writes over nothing until someone agrees."""

import pytest

from cadfallback.agency.entries import CallType, RosterUnit
from cadfallback.dispatch.calls.priorities import implied_by_type
from cadfallback.list_import import LIST_KINDS, read_entries, save_entries
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from tests.support.positions import sealed
from tests.support.refusals import refused

OTHER_WAY = "Code,Priority\nCARDIAC ARREST,3\nSHOOTING,3\nNOISE,2\nPARKING,1\n"


@pytest.fixture
def bring(session, tmp_path):
    def bring(text, kind="call-types", priorities=None, **how):
        (path := tmp_path / "list.csv").write_text(text, encoding="utf-8")
        table = read_table(path, LIST_KINDS[kind])
        columns = map_columns(table, LIST_KINDS[kind])
        found = read_entries(session.context(), kind, table, columns, priorities or {})
        save_entries(session.context(), kind, found, **how)
        return found

    return bring


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (OTHER_WAY, r"CARDIAC ARREST \(priority 1 → 3\) and SHOOTING"),
        ("Code,Priority\nPURSUIT,2\n", "PURSUIT"),
        ("Code,Description,Priority\n9E,Cardiac arrest,3\n7,Parking,1\n", "9E Cardiac arrest"),
        ("Code,Description,Priority\n211,Armed robbery,3\n586,Parking,1\n", "211 Armed robbery"),
        ("Code,Description,Priority\n1,Robbery,1\n2A,Rape,1\n3,Knife,1\n4,CPR,2\n", "4 CPR"),
        ("Code,Agency\nOVERDOSE,Police\n", r"OVERDOSE \(Police, EMS → Police\)"),
        ("Code,Response plan\nSTRUCTURE FIRE,FP3\n", "Responses would lose units"),
        ("Code,Response plan\nROBBERY,1\n", r"ROBBERY \(2 units → 1\)"),
    ],
)
def test_a_list_that_would_send_less_help_is_refused_until_someone_insists(
    session, bring, text, named
):
    before = sealed(session)
    with refused("would-overwrite", named):
        bring(text)
    assert sealed(session) == before
    bring(text, insist=True)
    assert sealed(session) != before
    assert bring(text).doubts == ()


def test_a_list_that_counts_the_other_way_is_taken_once_its_levels_are_given(session, bring):
    bring(OTHER_WAY, priorities={"3": 1, "1": 3})
    assert implied_by_type(session.agency, "CARDIAC ARREST").priority == 1


def test_an_agency_may_differ_over_a_few_types_and_over_reports(bring):
    rows = "A1,Robbery,1\nA2,Kidnapping,1\nA3,Prowler,2\nA4,Shooting report,3\n"
    assert bring(f"Code,Description,Priority\n{rows}").doubts == ()


def test_other_changes_are_made_and_named(bring):
    found = bring("Code,Priority,Agency\nNOISE,3,\nFALL,1,Fire EMS\n")
    assert found.notes == (
        "These change too: NOISE (priority 2 → 3), FALL (priority 2 → 1) and "
        "FALL (EMS → Fire, EMS).",
    )


def test_a_repeated_code_takes_its_most_urgent_priority_and_every_discipline(session, bring):
    bring("Code,Priority,Agency\nZ9,3,Police\nZ9,1,EMS\n")
    assert session.agency.entry(CallType, "Z9") == CallType("Z9", False, "", 1, ("police", "ems"))


def test_a_units_discipline_is_not_changed_by_its_kind_nor_unasked(session, bring):
    session.agency.save(RosterUnit("T1", discipline="other", kind="Truck"))
    bring("Unit,Kind,Crew\nT1,Truck,A. Example\n", "units")
    with refused("would-overwrite", r"T1 \(Other → Fire\)"):
        bring("Unit,Discipline\nT1,Fire\n", "units")
    unit = session.agency.entry(RosterUnit, "T1")
    assert (unit.discipline, unit.crew) == ("other", "A. Example")


def test_search_words_in_a_file_are_added_to_the_types_own(session, bring):
    text = 'Code,Priority,Keywords\nOVERDOSE,,"tranq; Benzos"\nBEES,2,swarm\n'
    bring(text)
    meant = [implied_by_type(session.agency, t).type for t in ("benzo", "narcan", "swarm")]
    before = sealed(session)
    bring(text)
    assert (meant, sealed(session)) == (["OVERDOSE", "OVERDOSE", "BEES"], before)


def test_a_new_code_for_a_standard_type_takes_its_response(bring, session):
    found = bring(
        "Code,Description,Priority,Agency\nSFIRE,Structure fire,1,Fire\n"
        "459,Burglary report,3,Police\n"
    )
    plans = [session.agency.entry(CallType, key).plan for key in ("SFIRE", "459")]
    assert plans == ["2 engines, a ladder, a chief and a medic", None]
    assert "SFIRE (2 engines, a ladder, a chief and a medic)" in found.notes[0]


@pytest.mark.parametrize("row", ["X1,Structure fire,Fire,1 engine", "X1,Cardiac arrest,EMS,"])
def test_a_new_code_for_a_grave_type_gets_less_help_only_if_agreed(bring, session, row):
    text = f"Code,Description,Agency,Response plan\n{row}\n"
    with refused("would-overwrite", "less help.*X1"):
        bring(text)
    bring(text, insist=True)
    assert session.agency.entry(CallType, "X1")
