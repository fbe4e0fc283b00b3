"""After an update the board is derived first, and the rest while calls are taken."""

import pytest
from msgspec.structs import replace

from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.derived.unit_state import UnitReports
from cadfallback.dispatch.model.call import CallStatus
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.log import rebuilding
from cadfallback.log.completeness import records_warning
from cadfallback.log.event import Vocabulary, encode
from cadfallback.log.verify import verify
from cadfallback.progress import Canceled
from sync.rebuilder import Rebuilder
from tests.support.positions import state_of


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(rebuilding, "_EVENTS_AT_A_TIME", 10)


def close_calls(context, count):
    with context.transaction():
        for number in range(count):
            for line in (f"NEW FALL; {number} Elm St", "D LAST U1", "CL U1; GOA"):
                carry_out(context, line)


@pytest.fixture
def outdated(session, context, run):
    """A store in which other rules gave each call another disposition, and freed a unit."""
    run("ON U1 U2", "OUT U2; flat tire", "NEW FIGHT; 1 Oak St")
    close_calls(context, 20)
    right = state_of(session)
    for call in list(context.calls.every(False)):
        wrong = encode(replace(call, disposition="OLD"))
        session.store.run("UPDATE calls SET state = ? WHERE id = ?", wrong, call.id)
    session.store.run("UPDATE units SET state = ? WHERE name = 'U2'", encode(UnitReports()))
    session.store.set_fact("derivation", 3)
    return right


def test_the_board_and_every_call_read_right_before_the_rebuild_has_ended(session, outdated):
    with session.new_connection() as updated:
        assert updated.log.journal.rebuilding_up_to
        assert state_of(updated) == outdated
        assert updated.context().unit("U2").status is UnitStatus.OUT
        assert "still being indexed" in records_warning(updated.log)
        assert carry_out(updated.context(), "NEW FALL").call.number.endswith("-022")


def test_a_rebuild_goes_on_from_where_it_stopped_while_calls_are_taken(session, outdated):
    left = []

    def take_a_call_or_stop(done, total):
        left.append(total - done)
        if len(left) == 3:
            raise Canceled
        carry_out(session.context(), "NEW FALL")

    with session.new_connection() as first, pytest.raises(Canceled):
        rebuilding.finish_rebuilding(first.log, take_a_call_or_stop)
    with session.new_connection() as second:
        assert second.log.journal.rebuilding_up_to == left[-1] < left[0]
        Rebuilder(second, pytest.fail).take_turn()
        assert records_warning(second.log) == ""
        assert not second.store.value("SELECT 1 FROM calls WHERE instr(state, ?)", encode("OLD"))
        assert not verify(second.log).findings


def test_a_board_gets_an_old_call_that_the_new_rules_leave_open(session, context, run):
    call = run("ON U1", "NEW FIGHT; 1 Oak St").call
    close_calls(context, 10)
    closed = encode(replace(call, status=CallStatus.CLOSED))
    session.store.run("UPDATE calls SET state = ?, is_open = 0 WHERE id = ?", closed, call.id)
    session.store.set_fact("derivation", 3)
    with session.new_connection() as updated:
        board = Board(updated.context())
        Rebuilder(updated, pytest.fail).take_turn()
        board.refresh()
        assert [one.id for one in board.pending()] == [call.id]


def test_opening_after_an_update_reads_no_more_events_with_more_calls(
    session, context, run, monkeypatch
):
    run("ON U1", "NEW FIGHT; 1 Oak St")
    read, counts = Vocabulary.of, []
    for calls in (10, 100):
        close_calls(context, calls)
        session.store.set_fact("derivation", 3)
        seen = []
        with monkeypatch.context() as patch:
            patch.setattr(Vocabulary, "of", lambda *all, to=seen: to.append(1) or read(*all))
            session.new_connection().close()
        counts.append(len(seen))
    assert counts[0] == counts[1] > 0
