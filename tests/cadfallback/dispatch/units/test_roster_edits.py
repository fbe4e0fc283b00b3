import pytest

from cadfallback.agency.editing import import_entries
from cadfallback.agency.entries import RosterUnit
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def roster(session):
    """It is as an earlier release imported it, with no discipline for a chief."""
    units = [RosterUnit(f"E{n}", discipline="fire", kind="Engine", crew=f"C{n}") for n in (1, 2)]
    units += [RosterUnit("B1", kind="Chief"), RosterUnit("Z1", kind="Zamboni")]
    import_entries(session.agency, units, ["discipline", "kind", "crew"])


def each(context, field):
    return {unit.name: getattr(unit.roster, field) for unit in context.all_units()}


def test_many_units_change_at_once_and_keep_what_was_not_named(context, run):
    assert run("UNIT E1 E2; station=7").text == "Change E1 and E2 on the roster: station 7"
    assert each(context, "station") == {"B1": "", "E1": "7", "E2": "7", "Z1": ""}
    assert each(context, "crew") == {"B1": "", "E1": "C1", "E2": "C2", "Z1": ""}


def test_a_pattern_chooses_the_units(context, run):
    run("UNIT E*; zone=4")
    assert each(context, "zone") == {"B1": "", "E1": "4", "E2": "4", "Z1": ""}


def test_one_undo_takes_it_back_but_not_the_import(context, run):
    run("UNIT E1 E2; station=7", "UNDO")
    assert set(each(context, "station").values()) == {""}
    with refused("nothing-to-undo"):
        run("UNDO")


def test_a_slip_among_several_names_adds_and_changes_nobody(context, run):
    with refused("not-on-roster"):
        run("UNIT E1 E3; station=7")
    assert each(context, "station") == dict.fromkeys(("B1", "E1", "E2", "Z1"), "")


def test_disciplines_are_worked_out_when_asked_and_doubt_is_named(context, run):
    outcome = run("UNIT ALL; discipline=auto")
    assert outcome.text == "Change B1 on the roster: fire for 1 Chief"
    assert "Z1" in outcome.warning
    assert each(context, "discipline") == {"B1": "fire", "E1": "fire", "E2": "fire", "Z1": ""}


def test_a_shift_goes_by_the_evident_discipline_without_writing_it(context, run):
    run("ON B1 E1 E2", "SHIFT Doe; E1")
    assert (context.unit("B1").status, context.unit("B1").roster.discipline) == ("off", "")


def test_edits_of_other_details_made_apart_both_stand(session, other):
    exchange(session, other)
    type_at(session, "UNIT E1 E2; station=7")
    type_at(other, "UNIT E1 E2; zone=4")
    exchange(session, other)
    unit = other.context().unit("E2").roster
    assert (unit.station, unit.zone) == ("7", "4")


def test_a_drill_changes_only_its_own_roster(session):
    type_at(session, "UNIT E1 E2; station=7", drill=True)
    units = [session.context(drill).unit("E2").roster for drill in (False, True)]
    assert [(unit.station, unit.kind) for unit in units] == [("", "Engine"), ("7", "Engine")]
