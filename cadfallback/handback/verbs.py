"""The verbs that say whether CAD has a call."""

from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.handback import handover


def _in_cad(o: Command) -> Outcome:
    number, given = text_and_options(o.line.text, ["was"])
    shown = handover.handover_numbered(o.context, o.call, given["was"]) if given else None
    close = o.line.verb.endswith("!")
    if shown and not close:
        return handover.correct_cad_number(o.context, o.call, number, shown)
    return handover.record_in_cad(o.context, o.call, number, close=close, shown=shown)


def _waive(o: Command) -> Outcome:
    return handover.waive(o.context, o.call, o.line.text)


def _requeue(o: Command) -> Outcome:
    return handover.return_to_queue(o.context, o.call.id)


_CALL: Final = (Argument.CALL,)

# fmt: off
HANDBACK_VERBS: Final = (
    Verb("CAD", "call; number", "The call has been entered in CAD, under that number",
         _CALL, Tail.NEEDED, _in_cad, takes_time=False),
    Verb("CAD!", "call; number", "The same, closing it here",
         _CALL, Tail.NEEDED, _in_cad, takes_time=False),
    Verb("WAIVE", "call; reason", "The call will not be entered in CAD",
         _CALL, Tail.NEEDED, _waive, takes_time=False),
    Verb("REQUEUE", "call", "Return a call to the catch-up queue",
         _CALL, Tail.NOTHING, _requeue, takes_time=False),
)
# fmt: on
