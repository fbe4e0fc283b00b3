"""The verbs that work a checklist."""

import re
from typing import Final

from cadfallback.checklists import working
from cadfallback.checklists.runs import ChecklistRun, running, runs_from, starts_of
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.errors import Refused

_STEP: Final = re.compile("[1-9][0-9]{0,3}")


def _start(o: Command) -> Outcome:
    return working.start_checklist(o.context, o.line.head, o.at)


def _done(o: Command) -> Outcome:
    run, number = _step_meant(o, running(o.context))
    return working.tick_step(o.context, run.key, number or run.left[0].number, o.line.text, o.at)


def _skip(o: Command) -> Outcome:
    run, number = _step_meant(o, running(o.context))
    return working.skip_step(o.context, run.key, number or run.left[0].number, o.line.text)


def _untick(o: Command) -> Outcome:
    latest = {one.checklist: one for one in sorted(starts_of(o.context), key=lambda one: one.at)}
    is_named = any(word.upper() in latest for word in o.line.words)
    runs = list(runs_from(o.context, latest.values())) if is_named else running(o.context)
    run, number = _step_meant(o, runs)
    if not number:
        raise Refused("which-step", f"Say which step: UNTICK {run.start.checklist} 1")
    return working.untick_step(o.context, run.key, number)


def _stop(o: Command) -> Outcome:
    run, number = _step_meant(o, running(o.context))
    if number:
        raise Refused(
            "whole-list-only", f"ENDPLAN stops the whole list. For one step: SKIP {number}; reason"
        )
    return working.stop_checklist(o.context, run.key, o.line.text)


def _stop_countdown(o: Command) -> Outcome:
    return working.stop_countdown(o.context, o.line.head)


def _step_meant(o: Command, runs: list[ChecklistRun]) -> tuple[ChecklistRun, int]:
    """Finds the run and the step that a command names, with 0 for no step.

    The list need not be named while only one is running.
    """
    words = [word.upper() for word in o.line.words]
    number = int(words.pop()) if words and _STEP.fullmatch(words[-1]) else 0
    if not runs:
        raise Refused(
            "no-checklist-running", "No checklist is running. Start one, such as: PLAN CAD"
        )
    meant = [run for run in runs if words in ([], [run.start.checklist])]
    if not meant or (meant[1:] and not words):
        names = ", ".join(dict.fromkeys(run.start.checklist for run in runs))
        raise Refused(
            "which-checklist", f"Say which list, of {names}, and put a semicolon before any text."
        )
    return meant[0], number


_TEXT = (Argument.TEXT,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
CHECKLIST_VERBS: Final = (
    Verb("PLAN", "checklist", "Start a checklist, such as CAD or POWER", _TEXT, _NONE, _start),
    Verb("DONE", "[list] [step][; value, yes or no]", "Tick a step, or else the next",
         _TEXT, _MAYBE, _done),
    Verb("SKIP", "[list] [step]; reason", "Skip a step, or say why it was missed",
         _TEXT, _NEEDED, _skip, takes_time=False),
    Verb("UNTICK", "[list] step", "Open a step again", _TEXT, _NONE, _untick, takes_time=False),
    Verb("ENDPLAN", "[list]; reason", "Stop a checklist short",
         _TEXT, _NEEDED, _stop, takes_time=False),
    Verb("ENDCOUNT", "[name]", "Stop a countdown", _TEXT, _NONE, _stop_countdown, takes_time=False),
)
# fmt: on
