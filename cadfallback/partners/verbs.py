"""The verbs that cover for another center and pass its calls back."""

from collections.abc import Callable
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.model.records import CONDITIONS
from cadfallback.partners import covering, relay

_Rule = Callable[[Command], Outcome]


def _cover(o: Command) -> Outcome:
    """Starts covering. The last word is the condition, or its start if a partner comes first."""
    *partner, last = o.line.words or [""]
    is_condition = last.lower() in CONDITIONS or (
        bool(partner) and any(name.startswith(last.lower()) for name in CONDITIONS)
    )
    name, condition = (" ".join(partner), last) if is_condition else (o.line.head, "")
    return covering.start_covering(o.context, name, condition, o.line.text, o.at)


def _end_cover(o: Command) -> Outcome:
    return covering.end_covering(o.context, o.line.head, o.at)


def _of_partner(rule: Callable[[Context, str, str, Instant | None], Outcome]) -> _Rule:
    return lambda o: rule(o.context, o.line.head, o.line.text, o.at)


def _of_call(rule: Callable[[Context, str, str, Instant | None], Outcome]) -> _Rule:
    return lambda o: rule(o.context, o.call.id, o.line.text, o.at)


def _attempt(rule: Callable[[Context, str, str, str, Instant | None], Outcome]) -> _Rule:
    def attempt(o: Command) -> Outcome:
        text, given = text_and_options(o.line.text, ["by"])
        return rule(o.context, o.call.id, text, given.get("by", ""), o.at)

    return attempt


def _hang_up(o: Command) -> Outcome:
    partner = covering.partner_named(o.context, o.line.head).key
    return relay.take_abandoned(o.context, partner, o.line.text, o.at)


_TEXT, _CALL = (Argument.TEXT,), (Argument.CALL,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
PARTNER_VERBS: Final = (
    Verb("COVER", "[partner] [condition][; remark]", "Start taking a partner's calls",
         _TEXT, _MAYBE, _cover),
    Verb("ENDCOVER", "[partner]", "Stop covering, or declining", _TEXT, _NONE, _end_cover),
    Verb("DECLINE", "[partner]; reason", "Decline its calls, in our own emergency",
         _TEXT, _NEEDED, _of_partner(covering.decline)),
    Verb("HANGUP", "[partner]; number", "An abandoned call of a partner's",
         _TEXT, _MAYBE, _hang_up, opens_call=True),
    Verb("RELAY", "call[; who took it][; by=..]", "The partner has its call",
         _CALL, _MAYBE, _attempt(relay.pass_on)),
    Verb("NORELAY", "call[; what happened][; by=..]", "An attempt to pass it on failed",
         _CALL, _MAYBE, _attempt(relay.record_failure)),
    Verb("ENDRELAY", "call; reason", "There is nothing to pass on",
         _CALL, _NEEDED, _of_call(relay.give_up)),
    Verb("ASKSTAFF", "[partner]; answer", "It was asked to send staff",
         _TEXT, _NEEDED, _of_partner(covering.ask_for_staff)),
    Verb("NORMAL", "[partner]; who was told", "It was told of the return to normal",
         _TEXT, _NEEDED, _of_partner(covering.return_to_normal)),
    Verb("DISCLOSE", "call; to whom, and why", "Written notice that its call was disclosed",
         _CALL, _NEEDED, _of_call(covering.record_disclosure)),
)
# fmt: on
