"""The watch commander's hold on kinds of calls."""

import pytest

from cadfallback.dispatch.board import Board
from cadfallback.errors import Refused
from tests.support.positions import exchange, type_at
from tests.support.rules import alerts_at, kinds_at


def held(station):
    return [call.card.location for call in Board(station.desk()).pending() if call.status == "held"]


def test_the_commander_holds_kinds_of_calls_is_told_how_many_wait_and_ends_it(station, run, clock):
    run("NEW PARKING; a", "NEW STOLEN VEHICLE; b", "NEW LARCENY; c", "CALLBACK LAST")
    order = run("HOLDALL p3, stolen vehicle; Lt Roe").text
    assert order == "Hold priority 3 and STOLEN VEHICLE calls, on the order of Lt Roe. 2 waiting"
    assert run("NEW TRAFFIC; d").warning == "It is held, on the order of Lt Roe."
    clock.advance(minutes=40)
    assert held(station) == ["b", "a", "d"]
    overdue, hold = alerts_at(station)
    assert [call.card.location for call in overdue.calls] == ["c"]
    assert hold.text.endswith("for Lt Roe: 3 waiting, the oldest for 40 min.")
    assert run("ENDHOLD 3").text == "End the hold on priority 3, and return 2 calls to pending"
    run("ENDHOLD")
    assert (held(station), kinds_at(station)) == ([], ["overdue", "overdue"])


def test_a_board_that_is_open_follows_the_order(desk, run):
    call, board = run("NEW NOISE; a").call, Board(desk)
    for command, status in (("HOLDALL NOISE", "held"), ("UNDO", "pending")):
        run(command)
        board.refresh()
        assert board.calls[call.id].status == status


def test_an_urgent_call_is_never_held_by_kind(station, run):
    assert run("NEW NOISE; a", "HOLDALL NOISE FIGHT").warning == "Urgent calls are not held."
    run("NEW FIGHT; b", "PRI 1 1", "NEW NOISE; c; safety=weapon")
    assert held(station) == []


def test_one_held_call_can_be_released_or_dispatched(station, run):
    run("ON P1", "HOLDALL NOISE", "NEW NOISE; a", "NEW NOISE; b", "NEW NOISE; c")
    run("RELEASE 1", "D 2 P1")
    assert held(station) == ["c"]


def test_a_call_taken_by_a_position_that_missed_the_end_is_not_left_held(station, other, run):
    run("HOLDALL NOISE; Lt Roe")
    exchange(station, other)
    run("ENDHOLD")
    type_at(other, "NEW NOISE; a")
    assert held(other) == ["a"]
    exchange(station, other)
    assert held(station) == held(other) == []


def test_an_order_names_who_gave_it(as_dispatcher):
    with pytest.raises(Refused, match="Say whose word"):
        as_dispatcher("HOLDALL NOISE")
    assert "order of Sgt Doe" in as_dispatcher("SHIFT Sgt Doe", "HOLDALL NOISE").text


@pytest.mark.parametrize(
    ("command", "refusal"),
    [("HOLDALL NIOSE", "neither"), ("HOLDALL", "Name the"), ("ENDHOLD", "No kind of call is held")],
)
def test_a_slip_holds_nothing(run, command, refusal):
    with pytest.raises(Refused, match=refusal):
        run(command)
