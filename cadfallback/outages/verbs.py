"""The verbs that declare an outage and record a move."""

from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import only_options, text_and_options
from cadfallback.outages import declaring


def _declare(o: Command) -> Outcome:
    given = only_options(o.line.text, ("site", "by"))
    return declaring.declare(
        o.context, o.line.head, given.get("site", ""), given.get("by", ""), o.at
    )


def _move(o: Command) -> Outcome:
    remark, given = text_and_options(o.line.text, ["by"])
    return declaring.record_move(o.context, o.line.head, remark, given.get("by", ""), o.at)


# fmt: off
OUTAGE_VERBS: Final = (
    Verb("OUTAGE", "cause[; site=..][; by=..]", "Declare an outage, and who authorized it",
         (Argument.TEXT,), Tail.OPTIONAL, _declare),
    Verb("MOVE", "site[; remark][; by=..]", "Record a move to another site",
         (Argument.TEXT,), Tail.OPTIONAL, _move),
)
# fmt: on
