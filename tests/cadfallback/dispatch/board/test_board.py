import pytest

from cadfallback.agency.editing import remove_entries, save_entry
from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.board.board import Board
from cadfallback.places.hazards import Hazard, hazard_of
from tests.support.positions import type_at
from tests.support.work import steps_of


def counters(calls):
    return [int(call.number[-3:]) for call in calls]


def test_pending_calls_are_by_priority_then_age_with_held_ones_last(run, context):
    run("NEW PARKING", "NEW NOISE", "@14:00 NEW NOISE", "NEW FIGHT", "NEW FIGHT", "HOLD 4")
    assert counters(Board(context).pending()) == [5, 3, 2, 1, 4]


def test_a_call_that_lacks_a_disposition_heads_the_active_ones(run, context):
    run("ON P1 P2", "NEW FIGHT", "NEW PARKING", "NEW NOISE", "D 1 P1", "D 2 P2", "CL P2")
    run("CLOSE 3; GOA")
    assert (counters(Board(context).active()), Board(context).pending()) == ([2, 1], [])


def test_a_call_shows_to_everyone_it_needs_and_an_unlisted_type_to_all(run, context):
    run("NEW ASSAULT", "NEW HAZMAT", "NEW Goats", "ON X1")
    save_entry(context.agency, RosterUnit("E1", discipline="fire"))
    board = Board(context)
    shown = {who: counters(board.pending(who)) for who in ("police", "fire", "ems", "other")}
    assert shown == {"police": [1, 3], "fire": [2, 3], "ems": [1, 3], "other": [3]}
    assert [unit.name for unit in board.units_for("fire")] == ["E1", "X1"]
    assert [unit.name for unit in board.units_for("ems")] == ["X1"]


def test_the_board_follows_another_connection(session, context):
    board = Board(context)
    with session.new_connection() as other:
        for line in (
            *("ON P1 P2", "NEW NOISE", "NEW FALL", "D 1 P1", "AR P1", "LOC 1; here", "D! 2 P1"),
            *("MERGE 2 1", "UNDO", "OUT P2", "CL P1; GOA", "ON P3", "UNDO", "ROLLCALL"),
        ):
            type_at(other, line)
            assert board.refresh() is not None
            assert (board.calls, board.units) == (Board(context).calls, Board(context).units), line
    assert board.refresh() is None


def test_only_a_call_newly_pending_at_priority_1_is_urgent_news(session, run, context):
    board = Board(context)
    for line, urgent in [
        ("NEW FIGHT", [1]),
        ("NOTE 1; x", []),
        ("NEW NOISE", []),
        ("PRI 2 1", [2]),
    ]:
        run(line)
        assert counters(board.refresh().urgent) == urgent
    preview(context, "NEW FIGHT")
    assert board.refresh() is None
    type_at(session, "NEW FIGHT", drill=True)
    assert (board.refresh().urgent, counters(board.pending())) == ([], [1, 2])


def test_hundreds_of_calls_at_once_all_reach_the_board_and_can_be_worked(run, context):
    board = Board(context)
    with context.transaction():
        run("ON P1", *["NEW NOISE; 1 Sample St; note=loud"] * 260)
    assert board.refresh().calls is None
    assert counters(board.pending()) == list(range(1, 261))
    assert run("D 14 P1").call.number == "B-261221-014"


def test_a_unit_taken_off_the_roster_stays_until_it_clears(run, context):
    run("ON P1", "NEW NOISE", "D 1 P1")
    board = Board(context)
    remove_entries(context.agency, RosterUnit, ["P1"])
    board.refresh()
    assert list(board.units) == ["P1"]
    run("CL P1; GOA")
    board.refresh()
    assert board.units == {}


def test_a_number_is_shown_whole_only_while_another_day_has_the_same_one_open(run, context, clock):
    run("NEW NOISE")
    board = Board(context)

    def shown_after(line):
        run(line)
        board.refresh()
        return [board.shown_number(call) for call in board.pending()]

    assert shown_after("NOTE 1; loud") == ["B-001"]
    clock.set("2026-12-22T00:05:00-06:00")
    assert shown_after("NEW NOISE") == ["B-261221-001", "B-261222-001"]
    assert shown_after("CLOSE 1221-001; GOA") == ["B-001"]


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


def test_a_hazard_is_followed_without_reading_the_calls_that_are_elsewhere(session, run, context):
    def steps_to_follow(location):
        session.agency.save(hazard := hazard_of(location, "Dog"))
        steps = steps_of(session.store, board.refresh)
        assert board.hazardous == Board(context).hazardous
        return steps, hazard

    run("NEW NOISE; 1 Elm St", "NEW NOISE; 2 Elm St")
    board = Board(context)
    few, _ = steps_to_follow("1 Elm Street")
    run(*(f"NEW NOISE; {number} Oak Ave" for number in range(1, 41)))
    board.refresh()
    many, hazard = steps_to_follow("2 Elm Street")
    assert (len(board.hazardous), many < 1.5 * few) == (2, True)
    session.agency.remove(Hazard, hazard.key)
    assert len(board.refresh().calls) == len(board.hazardous) == 1


def test_units_carry_their_call_as_it_is_now_without_being_read_again(session, run, context):
    def steps_for_a_note(units):
        run(f"ON {units}", "NEW NOISE", f"D LAST {units}")
        board.refresh()
        run("NOTE LAST; a dog")
        steps = steps_of(session.store, board.refresh)
        assert board.units == Board(context).units
        return steps

    board = Board(context)
    assert steps_for_a_note(" ".join(f"E{n}" for n in range(30))) < 1.5 * steps_for_a_note("P1")
