"""A unit or a call, typed where a command takes something else."""

import pytest

from tests.support.positions import state_of
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def board(run):
    run("ON E31 52 CHIEF MEDIC2 T1 S21", "NEW NOISE; 1 Elm St", "PLAN MOVE")


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("MOVE E31; Station 21", "mistaken-name", "type UNIT E31; station="),
        ("MOVE e-31; Station 21", "mistaken-name", "type UNIT E31; station="),
        ("MOVE E31 to Station 21", "mistaken-name", "type UNIT E31; station="),
        ("MOVE Medic 2 Station 21", "mistaken-name", "type UNIT MEDIC2; station="),
        ("MOVE 52; Station 21", "mistaken-name", "52 reads as a unit"),
        ("MOVE chief", "mistaken-name", "CHIEF reads as a unit"),
        ("MOVE Engine 7; Station 21", "mistaken-name", "reads as a unit"),
        ("MOVE Engine 31; Station 21", "mistaken-name", "type UNIT E31; station="),
        ("MOVE 3A14", "mistaken-name", "reads as a unit"),
        ("MOVE 1; 9 Oak Ave", "mistaken-name", "type LOC 1; location"),
        ("MOVE B-001; 9 Oak Ave", "mistaken-name", "type LOC B-001; location"),
        ("DONE 10; E31", "mistaken-name", "E31 reads as a unit"),
        ("OUTAGE E31", "mistaken-name", "type OUT E31"),
        ("OUTAGE CAD failure; site=E31", "mistaken-name", "not a site"),
        ("REALOUTAGE E31", "mistaken-name", "type OUT E31"),
        ("DRILL E31", "mistaken-name", "type OUT E31; drill"),
        ("RECALL E31; coming", "mistaken-name", "type FREE E31"),
        ("RECALL Pat Example; coming; site=E31", "mistaken-name", "not a site"),
        ("TRIED B-001; no answer", "mistaken-name", "type CALLBACK B-001"),
        ("WIRELESS B-001; open line", "mistaken-name", "type NOTE B-001"),
        ("ENDPLAN 4; no fax there", "whole-list-only", "SKIP 4; reason"),
        ("CAD 1; B-001", "own-number", ""),
    ],
)
def test_it_is_refused_with_what_to_type(session, run, line, code, naming):
    before = state_of(session)
    with refused(code, naming):
        run(line)
    assert state_of(session) == before


@pytest.mark.parametrize(
    "line",
    [
        *("MOVE Station 21", "MOVE EOC", "MOVE 52 Main St", "MOVE Chief Sample Hall"),
        *("OUTAGE 911", "OUTAGE E911", "OUTAGE T1 line cut", "TRIED BC1; reached"),
    ],
)
def test_what_only_resembles_one_is_taken(run, line):
    assert line.partition(" ")[2].partition(";")[0] in run(line).text


def test_a_unit_does_not_attend_a_drill(run):
    run("ENDOUTAGE", "DRILL Q1")
    with refused("mistaken-name", "E31 reads as a unit"):
        run("ATTEND E31")
