"""The verbs that declare an outage and work its checklists."""

import re
from typing import Final

from cadfallback.continuity import declaring
from cadfallback.continuity.checklists import working
from cadfallback.continuity.checklists.runs import Run, running, runs_from, starts_of
from cadfallback.continuity.drills.drill import drill_on
from cadfallback.continuity.drills.running import end_drill
from cadfallback.dispatch.desk import Outcome
from cadfallback.dispatch.language.options import only_options, text_and_options
from cadfallback.dispatch.language.verb import Order, Tail, Verb, Word
from cadfallback.dispatch.units import duty
from cadfallback.errors import Refused


def _declare(o: Order) -> Outcome:
    given = only_options(o.line.text, ("site", "by"))
    return declaring.declare(o.desk, o.line.head, given.get("site", ""), given.get("by", ""), o.at)


def _move(o: Order) -> Outcome:
    remark, given = text_and_options(o.line.text, ["by"])
    return declaring.record_move(o.desk, o.line.head, remark, given.get("by", ""), o.at)


def _end_outage(o: Order) -> Outcome:
    if o.desk.drill and drill_on(o.desk.agency):
        return end_drill(o.desk)
    if declaring.running_outage(o.desk) is None:
        raise Refused(f"No {'drill' if o.desk.drill else 'outage'} is running.")
    return duty.end_outage(o.desk)


def _start(o: Order) -> Outcome:
    return working.start_checklist(o.desk, o.line.head, o.at)


def _done(o: Order) -> Outcome:
    run, number = _step_meant(o, running(o.desk))
    return working.tick_step(o.desk, run.key, number or run.left[0].number, o.line.text, o.at)


def _skip(o: Order) -> Outcome:
    run, number = _step_meant(o, running(o.desk))
    return working.skip_step(o.desk, run.key, number or run.left[0].number, o.line.text)


def _untick(o: Order) -> Outcome:
    latest = {one.checklist: one for one in sorted(starts_of(o.desk), key=lambda one: one.at)}
    is_named = any(word.upper() in latest for word in o.line.words)
    runs = list(runs_from(o.desk, latest.values())) if is_named else running(o.desk)
    run, number = _step_meant(o, runs)
    if not number:
        raise Refused(f"Say which step: UNTICK {run.start.checklist} 1")
    return working.untick_step(o.desk, run.key, number)


def _stop(o: Order) -> Outcome:
    run, number = _step_meant(o, running(o.desk))
    if number:
        raise Refused(f"ENDPLAN stops the whole list. For one step: SKIP {number}; reason")
    return working.stop_checklist(o.desk, run.key, o.line.text)


def _stop_countdown(o: Order) -> Outcome:
    return working.stop_countdown(o.desk, o.line.head)


def _step_meant(o: Order, runs: list[Run]) -> tuple[Run, int]:
    """0 where no step is named. The list need not be, while only one is running."""
    words = [word.upper() for word in o.line.words]
    number = int(words.pop()) if words and _STEP.fullmatch(words[-1]) else 0
    if not runs:
        raise Refused("No checklist is running. Start one, such as: PLAN CAD")
    meant = [run for run in runs if words in ([], [run.start.checklist])]
    if not meant or (meant[1:] and not words):
        names = ", ".join(dict.fromkeys(run.start.checklist for run in runs))
        raise Refused(f"Say which list, of {names}, and put a semicolon before any text.")
    return meant[0], number


_STEP: Final = re.compile("[1-9][0-9]{0,3}")
_TEXT = (Word.TEXT,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
PLAN_VERBS: Final = (
    Verb("OUTAGE", "cause[; site=..][; by=..]", "Declare an outage, and who authorized it",
         _TEXT, _MAYBE, _declare),
    Verb("MOVE", "site[; remark][; by=..]", "Record a move to another site", _TEXT, _MAYBE, _move),
    Verb("ENDOUTAGE", "", "End the outage", (), _NONE, _end_outage, takes_time=False),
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
