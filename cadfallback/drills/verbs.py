"""The verbs that start and end a drill, and that get real work out of one."""

from functools import partial
from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.units import duty
from cadfallback.drills import attendance, doubts, real_calls, running
from cadfallback.drills.drill import drill_on
from cadfallback.errors import Refused
from cadfallback.outages import declaring


def _start(o: Command) -> Outcome:
    kind, given = text_and_options(o.line.text, ["shift"])
    return running.start_drill(o.context, o.line.head, kind, given.get("shift", ""))


def _end_outage(o: Command) -> Outcome:
    if o.context.drill and drill_on(o.context.agency):
        return running.end_drill(o.context)
    if declaring.running_outage(o.context) is None:
        raise Refused(
            "no-outage-running", f"No {'drill' if o.context.drill else 'outage'} is running."
        )
    return duty.end_outage(o.context)


def _attend(o: Command) -> Outcome:
    return attendance.record_attendance(
        o.context, ";".join(filter(None, (o.line.head, o.line.text)))
    )


def _not_real(o: Command) -> Outcome:
    named = _drill_calls(o)
    return doubts.say_not_real(
        o.context, named or doubts.doubted_calls(o.context, with_all_open=True)
    )


def _drill_calls(o: Command) -> list[Call]:
    """Finds the named calls among the drill's, even if the command is typed on the real board."""
    return [call_meant(o.context.on(drill=True), word) for word in o.line.words]


_TEXT = (Argument.TEXT,)
_NONE, _MAYBE = Tail.NOTHING, Tail.OPTIONAL
_NowVerb = partial(Verb, takes_time=False)

END_OUTAGE: Final = _NowVerb("ENDOUTAGE", "", "End the outage", (), _NONE, _end_outage)
"""It is declared here because on the drill board it ends the drill."""

# fmt: off
DRILL_VERBS: Final = (
    _NowVerb("DRILL", "name[; kind][; shift=..]", "Start a drill: desk, backup, load or full",
             _TEXT, _MAYBE, _start),
    _NowVerb("ATTEND", "name, name...", "Record who took part in the drill",
             _TEXT, _MAYBE, _attend),
    _NowVerb("REAL", "call", "Move a call from the drill to the real board",
             (Argument.CALL,), _NONE,
             lambda o: real_calls.make_call_real(o.context, _drill_calls(o)[0].id)),
    _NowVerb("NOTREAL", "[call...]", "These calls of the drill, or all, were made up",
             _TEXT, _NONE, _not_real),
    _NowVerb("REALOUTAGE", "[cause]", "Leave the drill for a real outage, at every position",
             _TEXT, _NONE, lambda o: running.leave_for_real(o.context, o.line.head)),
    _NowVerb("ENDDRILL", "", "End the drill, at every position",
             (), _NONE, lambda o: running.end_drill(o.context)),
)
# fmt: on
