"""A job's work gets a connection of its own, to the records that the window shows."""

import threading

import pytest

from cadfallback.errors import Problem, StoreFault
from cadfallback.progress import past_canceling
from tests.support.positions import type_at
from tests.ui.desktop.user import click_button
from ui.desktop.console import idleness
from ui.desktop.console.jobs import JobBar


def finish(qtbot, user, work):
    job, results = JobBar(user.console), []
    qtbot.addWidget(job)
    with qtbot.waitSignal(job.idle, timeout=20_000):
        job.start("Working…", work, results.append)
    return results, job.message.text()


def refuse():
    raise StoreFault("No store.")


@pytest.mark.parametrize("drill", [False, True])
def test_work_has_its_own_connection_to_the_windows_records(qtbot, open_window, drill):
    user = open_window(drill)
    ours = user.console.session.store

    def work(worker):
        return worker.session.store is ours, worker.context.drill

    assert finish(qtbot, user, work) == ([(False, drill)], "")


def test_the_connection_is_closed_when_the_work_fails(qtbot, user):
    closed = []

    def work(worker):
        worker.session.on_close = lambda: closed.append(True)
        raise Problem("It failed.")

    assert finish(qtbot, user, work) == ([], "It failed.")
    assert closed == [True]


def test_only_work_that_uses_the_store_needs_one(qtbot, user, monkeypatch):
    monkeypatch.setattr(user.console.session, "new_connection", refuse)
    assert finish(qtbot, user, lambda _: "printed") == (["printed"], "")
    assert finish(qtbot, user, lambda worker: worker.context) == ([], "No store.")


def test_a_job_stands_still_while_the_window_is_busy(qtbot, user, monkeypatch):
    monkeypatch.setattr(idleness, "_TURN_SECONDS", 0)
    monkeypatch.setattr(idleness, "_LONGEST_WAIT_SECONDS", 3600)
    job, steps, began = JobBar(user.console), [], threading.Event()
    qtbot.addWidget(job)

    def work(worker):
        began.set()
        for step in range(3):
            worker.progress(step, 3)
            steps.append(step)

    with qtbot.waitSignal(job.idle, timeout=20_000):
        job.start("Working…", work, lambda _: None)
        began.wait()
        type_at(user.console.session, *["NEW FALL; 1 Elm St"] * 5)
        assert steps == []
    assert steps == [0, 1, 2]


def test_a_cancel_that_comes_too_late_is_answered_and_closing_names_the_job(qtbot, user):
    job, canceled, told = JobBar(user.console), threading.Event(), threading.Event()
    job.setParent(user.workspace)
    job.show()

    def work(worker):
        canceled.wait(20)
        for done in range(3):
            past_canceling(worker.progress)(done, 3)
        told.wait(20)

    with qtbot.waitSignal(job.idle, timeout=20_000):
        job.start("Importing…", work, lambda _: None)
        assert "Importing…" in user.window._reasons_to_stay_open()[0]
        click_button(job, "Cancel")
        canceled.set()
        qtbot.waitUntil(lambda: "too late to cancel" in job.message.text())
        told.set()
