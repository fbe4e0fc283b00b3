"""Completion knows units as calls, and what usually follows each verb."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.board.board import Board


@pytest.fixture
def offered(session, context, run):
    for name, station in (("E1", "01"), ("E2", "02"), ("E3", "03")):
        session.agency.save(RosterUnit(name, discipline="fire", kind="Engine", station=station))
    run("ON P1 P2 M1 M2 E1 E2 E3", "NEW FALL; 1 Elm St", "NEW CRASH; 2 Oak St")
    run("D 1 M2", "TR M2; County General", "CL M2; TRANSPORTED")
    run("D 2 P1 M1 E2", "AR M1", "STAGE P1; Oak / 3rd")
    return lambda typed: [one.line for one in completions(session.agency, Board(context), typed)]


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("NOTE p", ["NOTE P1 "]),
        ("D P1 p", ["D P1 P2 "]),
        ("SHOW m", ["SHOW M1 ", "SHOW M2 "]),
        ("m1", ["M1 "]),
        ("M1 ", ["M1 CL ", "M1 NOTE ", "M1 TR "]),
        ("P2 ", ["P2 STOP ", "P2 SELF "]),
        ("E2 a", ["E2 AR ", "E2 AT "]),
        ("P1 CL; go", ["P1 CL; GOA"]),
        ("CL P1 go", ["CL P1; GOA"]),
        ("TR M1; ", ["TR M1; County General"]),
        ("TR M1 county g", ["TR M1; County General"]),
        ("M1 TX c", ["M1 TX; County General"]),
        ("STAGE E2; o", ["STAGE E2; Oak / 3rd"]),
        ("POST E3; ", ["POST E3; 2", "POST E3; 1", "POST E3; 3"]),
        ("PERSON 2; ", ["PERSON 2; suspect; ", "PERSON 2; patient; "]),
        ("PERSON P1 w", ["PERSON P1; witness; "]),
        ("SELF P2; chest p", ["SELF P2; CHEST PAIN; "]),
        ("ALARM 2 ", ["ALARM 2 2 ", "ALARM 2 3 "]),
        ("PAR 2 ", ["PAR 2 E2 ", "PAR 2 M1 ", "PAR 2 P1 "]),
        ("ON a", ["ON ALL "]),
        ("ts", ["TS "]),
    ],
)
def test_the_likeliest_come_first(offered, typed, first):
    assert offered(typed)[: len(first)] == first


def test_a_benchmark_that_is_offered_is_one_that_mark_takes(offered, context):
    (line,) = offered("MARK 2 water on")
    assert "water on the fire" in preview(context, line).text.lower()


@pytest.mark.parametrize("typed", ["NOTE P2", "NOTE 2 c", "P1 new", "PERSON 2; suspect; w"])
def test_nothing_is_offered_that_could_not_work(offered, typed):
    assert offered(typed) == []
