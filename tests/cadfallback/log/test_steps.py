"""Long work goes in steps, and commands go ahead of it."""

import threading

import pytest

from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.model.changes import NoteAdded
from cadfallback.errors import StoreFault
from cadfallback.log import store as stores
from cadfallback.log import write_lock
from cadfallback.log.steps import in_steps
from cadfallback.log.verify import verify
from tests.support.loopback import wait_until


def test_a_step_ends_as_soon_as_a_command_waits_and_the_command_goes_next(session, monkeypatch):
    monkeypatch.setattr(write_lock, "_STEP_SECONDS", 3600)
    monkeypatch.setattr(write_lock, "_STEP_PATIENCE_SECONDS", 3600)
    calls_seen = []

    def take_a_call():
        with session.new_connection() as other:
            carry_out(other.context(), "NEW FALL; 1 Elm St")

    taker = threading.Thread(target=take_a_call)

    def do(item):
        if item == "first":
            taker.start()
            wait_until(lambda: session.store.is_step_over)
        calls_seen.append(session.context().calls.count(False))

    in_steps(session.log, ["first", "second"], do)
    taker.join()
    assert calls_seen == [0, 1]


def test_a_failed_step_keeps_the_steps_before_it(session, context, monkeypatch):
    monkeypatch.setattr(write_lock, "_STEP_SECONDS", 0)
    reported = []

    def do(number):
        carry_out(context, f"NEW FALL; {number} Elm St")
        assert number < 3

    def progress(done, total):
        reported.append((done, total, session.store.is_writing))

    with pytest.raises(AssertionError):
        in_steps(session.log, [1, 2, 3, 4], do, progress)
    assert context.calls.count(False) == 2
    assert reported == [(0, 4, False), (1, 4, False), (2, 4, False)]


def test_a_batch_is_one_line_of_events_that_is_derived_at_its_end(session, context, run):
    call = run("NEW FALL; 1 Elm St").call
    with context.deriving_once():
        for text in ("one", "two", "three"):
            context.write(NoteAdded(text), call=call.id)
        assert not context.call(call.id).notes
    assert [note.text for note in context.call(call.id).notes] == ["one", "two", "three"]
    assert context.call_history(call.id).is_linear
    assert not verify(session.log).findings


def test_a_failed_batch_stores_nothing_and_leaves_the_chain_whole(session, context, run):
    call = run("NEW FALL; 1 Elm St").call
    with pytest.raises(ZeroDivisionError), context.deriving_once():
        context.write(NoteAdded("lost"), call=call.id)
        raise ZeroDivisionError
    run("NOTE LAST; kept")
    assert [note.text for note in context.call(call.id).notes] == ["kept"]
    assert not verify(session.log).findings


def test_a_call_waits_for_a_stopped_program_and_says_so_but_a_preview_gives_up(
    session, context, monkeypatch
):
    monkeypatch.setattr(stores, "LOCK_WAIT_SECONDS", 0.001)
    monkeypatch.setattr(stores, "_LONG_WAIT_SECONDS", 0.05)
    with session.new_connection() as stopped:
        stopped.store.run("BEGIN IMMEDIATE")
        with pytest.raises(StoreFault):
            preview(context, "NEW FALL; 1 Elm St")
        with context.never_refused_as_busy(lambda text: stopped.store.run("ROLLBACK")):
            assert carry_out(context, "NEW FALL; 1 Elm St").call
