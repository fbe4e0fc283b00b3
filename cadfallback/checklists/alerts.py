"""The alerts for countdowns, for steps whose time has come or gone, and for running lists."""

from collections.abc import Iterator
from typing import Final

from cadfallback.checklists.records import ChecklistStart
from cadfallback.checklists.runs import countdowns_of, running
from cadfallback.checklists.working import time_left
from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity

CHECKLISTS: Final = "Checklists"


def timed_steps(board: Board, now: Instant) -> Iterator[Alert]:
    for run in running(board.context, board.rulebook.recorded(ChecklistStart)):
        for line in (line for line in run.left if line.step.closes):
            key, step = f"{run.key} {line.number}", line.step
            if line.is_too_late(now):
                text = (
                    f"{run.title}: it is past {step.closes}. Do not do step {line.number}. Say why."
                )
                yield Alert("step-missed", key, Severity.DUE, text, section=CHECKLISTS)
            elif not line.is_too_early(now):
                text = f"{run.title}, before {step.closes}: {step.text}"
                yield Alert("step-due", key, Severity.DUE, text, section=CHECKLISTS)


def countdowns(board: Board, now: Instant) -> Iterator[Alert]:
    """Alerts for each countdown. Its key changes, to sound again, at a quarter left and at zero."""
    for one in countdowns_of(board.context):
        stage = (now >= one.ends_at) + (4 * (one.ends_at - now) <= one.ends_at - one.began_at)
        stop = Remedy("Stop the countdown", f"ENDCOUNT {one.name.partition(';')[0]}")
        text = f"{one.name}: {time_left(one.ends_at, now)}."
        yield Alert(
            "countdown", f"{one.key} {stage}", Severity.DUE, text, one.ends_at, remedies=[stop]
        )


def lists_running(board: Board, _: Instant) -> Iterator[Alert]:
    for run in running(board.context, board.rulebook.recorded(ChecklistStart)):
        text = f"{run.title}, {run.progress_text}. Next: {run.left[0].step.text}"
        yield Alert("checklist", run.key, Severity.NOTICE, text, run.start.at, section=CHECKLISTS)
