"""A call stacked on a busy unit, and two units that swap."""

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.board.first_response import first_response
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at, kinds_at


@pytest.fixture(autouse=True)
def waiting(roster, run):
    run("NEW NOISE; 1 Elm St", "D 1 P11", "AR P11")
    return run("NEW LARCENY; 2 Elm St; zone=1").call


def test_a_stacked_call_waits_and_is_offered_when_its_unit_comes_free(
    session, context, run, waiting
):
    call = run("STACK 2 P11").call
    assert (call.status, call.stacked, kinds_at(session)) == ("pending", ("P11",), [])
    assert run("CL P11; GOA").warning.endswith("stacked: D B-002 P11")
    (alert,) = alerts_at(session)
    assert (alert.kind, context.unit("P11").status) == ("stacked-call", "available")
    call = run(alert.remedies[0].command).call
    assert (call.stacked, call.unit_names, kinds_at(session)) == ((), ["P11"], [])
    assert run("UNDO").call.stacked == ("P11",)


def test_its_unit_is_proposed_for_it_and_another_for_other_calls(run):
    run("STACK 2 P11", "CL P11; GOA", "BUSY P12; lunch", "ON P12", "NEW NOISE; 3 Elm St; zone=1")
    assert run("GO 3").call.unit_names == ["P12"]
    assert run("FREE P12", "GO 2").call.unit_names == ["P11"]


def test_it_leaves_the_stack_when_another_unit_takes_it_and_does_not_come_back(run):
    assert "no longer stacked on P11" in run("STACK 2 P11", "D 2 P12").warning
    assert run("FREE P12").call.stacked == ()


def test_a_unit_of_another_discipline_leaves_it_stacked(run):
    run("SET 2; needs=police ems", "STACK 2 P11")
    assert run("D 2 M2").call.stacked == ("P11",)


def test_a_stacked_backup_stays_when_a_medic_is_sent(run):
    assert run("D 2 P12", "STACK 2 P11", "D 2 M2").call.stacked == ("P11",)


def test_stacking_it_again_names_the_unit_that_it_replaces(run):
    outcome = run("STACK 2 P11", "OUT P12; fuel", "STACK 2 P12")
    assert (outcome.call.stacked, outcome.text[-14:]) == (("P12",), "instead of P11")
    assert run("UNSTACK 2").call.stacked == ()


def test_a_unit_alone_unstacks_its_one_stacked_call(run):
    run("STACK 2 P11", "NEW NOISE; 3 Elm St", "STACK 3 P11")
    with refused("ambiguous-call", "B-002 and B-003"):
        run("UNSTACK P11")
    call = run("UNSTACK 3 P11", "UNSTACK P11").call
    assert (call.short_number, call.stacked) == ("B-002", ())


def test_an_urgent_call_goes_on_alerting_when_stacked(session, run):
    run("PRI 2 1", "STACK 2 P11")
    assert kinds_at(session) == ["urgent-waiting"]


def test_a_unit_that_goes_off_duty_with_a_stack_alerts(session, run):
    run("STACK 2 P11", "CL P11; GOA", "OFF P11")
    assert alerts_at(session)[0].text.startswith("P11 is off duty, and has B-002 stacked")


def test_a_stack_survives_a_merge_and_a_long_history(context, run):
    run("STACK 2 P11", "NEW LARCENY; 2 Elm St", "MERGE 2 3", *["NOTE 3; more"] * 50)
    assert [call.short_number for call in context.calls.stacked(False)] == ["B-003"]


def test_two_stackings_made_apart_both_show(session, tmp_path, waiting):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "STACK 2 P11")
        type_at(other, "STACK 2 P12")
        exchange(session, other)
        stacks = {one.context().call(waiting.id).stacked for one in (session, other)}
        assert [sorted(stack) for stack in stacks] == [["P11", "P12"]]


def test_two_units_swap_calls_and_neither_call_is_left_waiting(context, run):
    before = run("D 2 P12") and context.all_units()
    run("SWAP P11 P12")
    shown = [(u.call.short_number, u.status) for u in map(context.unit, ("P11", "P12"))]
    assert shown == [("B-002", "dispatched"), ("B-001", "dispatched")]
    assert {call.status for call in context.calls.open(False)} == {"active"}
    run("UNDO")
    assert [(u.status, u.call and u.call.id) for u in context.all_units()] == [
        (u.status, u.call and u.call.id) for u in before
    ]


@pytest.mark.parametrize("line", ["SWAP P11 P12", "SWAP P12 P11"])
def test_a_unit_swapped_with_a_free_one_is_free(context, run, line):
    assert run(line).call.unit_names == ["P12"]
    assert context.unit("P11").status == "available"


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["SWAP P12 P21"], "nothing-to-swap"),
        (["D 1 P12", "SWAP P11 P12"], "nothing-to-swap"),
        (["SWAP P11 P11"], "nothing-to-swap"),
        (["IC P11", "SWAP P11 P12"], "unit-not-free"),
        (["OUT P12; fuel", "SWAP P11 P12"], "unit-not-free"),
        (["EMER P11", "SWAP P12 P11"], "unit-not-free"),
        (["SWAP P11"], "two-units-needed"),
    ],
)
def test_a_swap_that_cannot_be_meant_is_refused(run, lines, code):
    with refused(code):
        run(*lines)


def test_the_board_proposes_what_go_sends_and_not_a_unit_with_a_stacked_call(context, run, waiting):
    run("STACK 2 P11", "CL P11; GOA", "BUSY P12; lunch", "ON P12")
    assert first_response(Board(context), waiting.card) == ["P12"]
    call = run("NEW NOISE; 3 Elm St; zone=1").call
    assert Board(context).recommendation(call).names == ["P12"]
    assert run("GO 3").call.unit_names == ["P12"]
