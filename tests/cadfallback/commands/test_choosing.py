"""`ALL`, `E*` and `E1-E10` choose among the roster, and only units that the verb can mean."""

import re

import pytest
from msgspec.structs import replace

from cadfallback.agency.entries import OwnStatus, RosterUnit
from cadfallback.agency.positions import own_position
from cadfallback.commands.interpreter import preview
from cadfallback.commands.own_words import save_own_word
from cadfallback.dispatch.units.names import units_meant
from tests.support.refusals import refused

ROSTER = (
    RosterUnit("E01", discipline="fire", kind="Engine", station="01"),
    RosterUnit("E02", discipline="fire", kind="Engine", station="02"),
    RosterUnit("E03", discipline="fire", kind="Engine", station="03"),
    RosterUnit("E11", discipline="fire", kind="Engine", station="11"),
    RosterUnit("T1", discipline="fire", kind="Truck", station="01"),
    RosterUnit("50", discipline="ems", kind="Medic", station="01"),
    RosterUnit("52", discipline="ems", kind="Medic", station="02"),
    RosterUnit("P1", discipline="police", kind="Patrol"),
)


@pytest.fixture(autouse=True)
def having(session, context, run):
    """Fills the roster, and gives the names of the units that have a status."""
    for unit in ROSTER:
        session.agency.save(unit)
    run("NEW FIRE; 1 Elm St", "NEW FALL; 2 Oak St")
    return lambda status: " ".join(u.name for u in context.all_units() if u.status == status)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("e*", "E01 E02 E03 E11"),
        ("E1-E10", "E01 E02 E03"),
        ("E10 - E2", "E02 E03"),
        ("E1-2", "E01 E02"),
        ("50-52", "50 52"),
        ("P1 E0*, T*", "P1 E01 E02 E03 T1"),
        ("Station 1", "50 E01 T1"),
        ("ladders medics", "50 52 T1"),
        ("all police", "P1"),
        ("ALL EXCEPT engines Medic 50", "52 P1 T1"),
        ("E-1 E11", "E01 E11"),
        ("K9-12 1-11", "K9-12 1-11"),
    ],
)
def test_what_a_pattern_fits(context, typed, names):
    assert units_meant(context, typed) == names.split()


def test_on_all_is_every_unknown_unit_and_they_are_assumed_until_heard(run, context, having):
    run("D 1 E01", "OUT E02; pump", "OFF E03", "ON P1")
    assert run("ON ALL 52").warning == ""
    assert having("available") == "50 52 E11 P1 T1"
    assert [u.name for u in context.all_units() if u.is_assumed] == ["50", "E11", "T1"]
    assert len(context.all_units()) == len(ROSTER)
    assert run("ON ALL").is_answer
    run("UNDO")
    assert having("available") == "P1"


def test_on_by_pattern_frees_no_unit_that_is_on_a_call_or_out_and_says_so(run, having):
    outcome = run("D 1 E01", "OUT E02; pump", "OFF E03", "ON E*")
    assert having("available") == "E03 E11"
    assert outcome.warning == "Passes over E01 (dispatched); E02 (out of service)."


def test_only_a_range_or_a_name_says_that_an_assumed_unit_was_heard(run, context):
    with refused("no-unit-fits", "assumed available"):
        run("ON ALL", "OK E*")
    run("OK E1-E2")
    assert [unit.name for unit in context.all_units() if not unit.is_assumed] == ["E01", "E02"]


def test_a_unit_with_an_emergency_is_never_chosen(run, having):
    assert "P1 (emergency)" in run("EMER P1", "ON ALL").warning
    assert having("unknown") == "P1"


def test_dispatch_sends_those_that_can_go_and_pulls_only_if_told(run):
    run("D 2 E01", "OUT E02")
    assert run("D 1 E1-E3").call.unit_names == ["E03"]
    assert "E01" not in run("D! 1 ALL").call.unit_names
    assert "E01" in run("UNDO", "D! 1 E1-E2").call.unit_names


def test_a_status_for_units_on_several_calls_asks_which(run, having):
    run("D 1 E01 E02 T1", "D 2 E03")
    for line in ("AR E*", "CL ALL; GOA", "OK ALL", "FREE engines"):
        with refused("ambiguous-call", r"on 2 calls: E03 \(B-002\); E01.* ON B-001"):
            run(line)
    run("AR E* ON 1")
    assert having("on_scene") == "E01 E02"
    run("ER E1-E3")
    assert (having("enroute"), having("on_scene")) == ("E03", "E01 E02")
    assert {a.reason for a in run("CL ALL ON T1 GOA").call.assignments} == {"GOA"}
    assert having("enroute") == "E03"


def test_clearing_all_leaves_a_unit_with_its_patient(run):
    outcome = run("D 1 E01 50", "AR ALL", "TR 50; County", "CL ALL; HANDLED")
    assert (outcome.call.is_open, outcome.call.unit_names) == (True, ["50"])
    assert "50 (transporting)" in outcome.warning


def test_all_is_this_positions_own_units_and_other_patterns_reach_any(session, run, having):
    session.agency.save(replace(own_position(session.agency), disciplines=("police",)))
    run("ON ALL")
    assert having("available") == "P1"
    run("ON ALL EMS", "ON T*")
    assert having("unknown") == "E01 E02 E03 E11"


def test_a_shift_and_the_agencys_own_statuses_take_patterns(session, run, having):
    save_own_word(session.agency, OwnStatus("DRILLING", counts_as="out"), None)
    run("SHIFT Capt Doe; E1-E3 T*", "DRILLING Station 2")
    assert (having("available"), "E02" in having("out")) == ("E01 E03 T1", True)


@pytest.mark.parametrize("name", ["ALL", "E1-E10", "ENGINES", "STATION1", "50-52"])
def test_a_real_unit_comes_before_a_pattern(session, run, having, name):
    session.agency.save(RosterUnit(name))
    run(f"ON {name.replace('STATION', 'STATION ')}")
    assert having("available") == name


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("ON X*", "no-unit-fits"),
        ("ON E20-E30", "no-unit-fits"),
        ("ON STATION 9", "no-unit-fits"),
        ("ON ALL EXCEPT E99", "no-unit-fits"),
        ("ON ALL EXCEPT", "unit-needed"),
        ("AR E*", "no-unit-fits"),
        ("ON E1-T1", "bad-range"),
        ("ON E *", "bad-pattern"),
        ("ON P1 ALL", "semicolon-missing"),
        ("OFF ALL night shift", "semicolon-missing"),
        ("SWAP E1-E2", "no-pattern-here"),
        ("STOP E*; Main St", "no-pattern-here"),
        ("NOTE E1*; x", "no-such-call"),
    ],
)
def test_a_pattern_that_cannot_be_meant_is_refused_and_adds_nobody(run, context, line, code):
    before = context.journal.last_arrival
    with refused(code):
        run(line)
    assert context.journal.last_arrival == before


@pytest.mark.parametrize("line", ["ON E*", "OFF P1 E*; night", "D 2 E*", "UNIT E*; zone=1"])
def test_a_preview_of_many_units_counts_them_and_says_what_enter_does(session, context, run, line):
    for number in range(12, 30):
        session.agency.save(RosterUnit(f"E{number}"))
    run("STACK 1 E25")
    foreseen, done = preview(context, line), run(line)
    assert (foreseen.text, foreseen.warning) == (done.text, done.warning)
    assert re.search(r" 2[23] units", done.text) and "E15" not in done.text
