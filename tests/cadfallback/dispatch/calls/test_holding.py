"""The watch commander's hold on kinds of calls."""

import pytest

from cadfallback.dispatch.board.board import Board
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at, kinds_at


def held(session):
    return [
        call.card.location for call in Board(session.context()).pending() if call.status == "held"
    ]


def test_the_commander_holds_kinds_of_calls_is_told_how_many_wait_and_ends_it(session, run, clock):
    run("NEW PARKING; a", "NEW STOLEN VEHICLE; b", "NEW LARCENY; c", "CALLBACK LAST")
    order = run("HOLDALL p3, stolen vehicle; Lt Roe").text
    assert order == "Hold priority 3 and STOLEN VEHICLE calls, on the order of Lt Roe. 2 waiting"
    assert run("NEW TRAFFIC; d").warning == "It is held, on the order of Lt Roe."
    clock.advance(minutes=40)
    assert held(session) == ["b", "a", "d"]
    overdue, hold = alerts_at(session)
    assert [call.card.location for call in overdue.calls] == ["c"]
    assert hold.text.endswith("for Lt Roe: 3 waiting, the oldest for 40 min.")
    assert run("ENDHOLD 3").text == "End the hold on priority 3, and return 2 calls to pending"
    run("ENDHOLD")
    assert (held(session), kinds_at(session)) == ([], ["overdue", "overdue"])


def test_a_board_that_is_open_follows_the_order(context, run):
    call, board = run("NEW NOISE; a").call, Board(context)
    for command, status in (("HOLDALL NOISE", "held"), ("UNDO", "pending")):
        run(command)
        board.refresh()
        assert board.calls[call.id].status == status


def test_an_urgent_call_is_never_held_by_kind(session, run):
    assert run("NEW NOISE; a", "HOLDALL NOISE FIGHT").warning == "Urgent calls are not held."
    run("NEW FIGHT; b", "PRI 1 1", "NEW NOISE; c; safety=weapon")
    assert held(session) == []


def test_one_held_call_can_be_released_or_dispatched(session, run):
    run("ON P1", "HOLDALL NOISE", "NEW NOISE; a", "NEW NOISE; b", "NEW NOISE; c")
    run("RELEASE 1", "D 2 P1")
    assert held(session) == ["c"]


def test_a_call_taken_by_a_position_that_missed_the_end_is_not_left_held(session, other, run):
    run("HOLDALL NOISE; Lt Roe")
    exchange(session, other)
    run("ENDHOLD")
    type_at(other, "NEW NOISE; a")
    assert held(other) == ["a"]
    exchange(session, other)
    assert held(session) == held(other) == []


def test_an_order_names_who_gave_it(as_dispatcher):
    with refused("supervisor-needed"):
        as_dispatcher("HOLDALL NOISE")
    assert "order of Sgt Doe" in as_dispatcher("SHIFT Sgt Doe", "HOLDALL NOISE").text


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("HOLDALL NIOSE", "not-a-kind-of-call"),
        ("HOLDALL", "kinds-needed"),
        ("ENDHOLD", "nothing-held"),
    ],
)
def test_a_slip_holds_nothing(run, command, code):
    with refused(code):
        run(command)
