"""Behaviors that take no window and cross several parts of the core."""

import platform
import shutil

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.conflicts import as_listed
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused
from tests.support.work import steps_of

WHOLE_CALL = (
    "NEW NOISE; 1 Elm St; phone=555-0142; note=loud",
    "D LAST P1",
    "ER P1",
    "AR P1",
    "NOTE LAST; quiet now",
    "CL P1; GOA",
)


def test_an_entry_costs_the_same_after_hundreds_of_calls(session, context, run, clock):
    run("ON P1")
    board = Board(context)

    def cost_after(calls):
        with context.transaction():
            for _ in range(calls):
                clock.advance(seconds=10)
                run(*WHOLE_CALL)
        board.refresh()

        def cost_of(line):
            return steps_of(session.store, lambda: (run(line), board.refresh()))

        # Now and then the search index tidies itself, so each entry's cheapest turn is taken.
        turns = [list(map(cost_of, WHOLE_CALL)) for _ in range(3)]
        return list(map(min, zip(*turns, strict=True)))

    early, late = cost_after(5), cost_after(200)
    assert min(early) > 0
    assert late == pytest.approx(early, rel=0.1)


def test_numbers_go_on_after_the_computer_is_cut_off_and_started_again(
    session, run, data, clock, tmp_path, monkeypatch
):
    run("NEW NOISE", "NEW FALL", "UNDO")
    # The files as they lie while the store is open, with nothing tidied by closing it.
    shutil.copytree(data, tmp_path / "as it lay", ignore=shutil.ignore_patterns("*-shm"))
    session.close()
    shutil.rmtree(data)
    (tmp_path / "as it lay").rename(data)
    monkeypatch.setattr(platform, "node", lambda: "named-afresh")
    clock.advance(hours=-1)
    with Session(data / "store.db", session.keys, OPERATOR, clock=clock) as again:
        assert type_at(again, "NEW NOISE").call.number == "B-261221-003"


def test_a_second_assignment_is_refused_here_and_flagged_if_it_was_made_apart(
    session, run, tmp_path
):
    first = run("ON P1", "NEW NOISE").call.number
    second = run("NEW FALL").call.number
    with joined(session, tmp_path / "c", "C") as other:
        run("D 1 P1")
        with refused("unit-not-free", f"P1 is on {first}"):
            run("D 2 P1")
        type_at(other, "D 2 P1")
        exchange(session, other)
        for position in (session, other):
            assert [conflict.kind for conflict in as_listed(position)] == ["unit-on-two-calls"]
            trips = position.context().unit("P1").trips
            assert sorted(trip.call.number for trip in trips) == [first, second]
