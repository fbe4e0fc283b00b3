"""The wrecker rotation, and cabs."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.entries import list_code
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.marking import mark_call, write_mark
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Mark
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.side_desks.records import Tow, Wrecker, next_turn
from cadfallback.wording import listed

NO_ANSWER: Final = "No answer"
DECLINED: Final = "Declined"


class WreckerTurn(NamedTuple):
    wrecker: Wrecker
    last: Tow | None
    """The call that used up its last turn."""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.wrecker.key, self.wrecker.phone)))


class Rotation:
    def __init__(self, context: Context) -> None:
        rulebook = context.rulebook()
        self.tows = sorted(rulebook.recorded(Tow), key=lambda tow: (tow.turn, tow.key))
        last = {tow.company: tow for tow in self.tows if not tow.reason}
        turns = (
            WreckerTurn(wrecker, last.get(wrecker.key)) for wrecker in rulebook.listed(Wrecker)
        )
        self.turns = sorted(turns, key=lambda turn: turn.last.turn if turn.last else 0)
        """The next one first. A company that has never been called comes before the rest."""

    def next_for(self, call_id: str) -> WreckerTurn | None:
        """Gives the company whose turn it is, leaving out any that has failed this call."""
        failed = {tow.company for tow in self.tows if tow.call == call_id and tow.failure}
        return next((turn for turn in self.turns if turn.wrecker.key not in failed), None)

    def coming_to(self, call_id: str) -> Tow | None:
        """Gives the last tow that was called for the call, and has not failed."""
        return next((t for t in reversed(self.tows) if t.call == call_id and not t.failure), None)


def call_wrecker_as_typed(
    context: Context, call_id: str, typed: str, at: Instant | None = None
) -> Outcome:
    """Calls the wrecker named by `company; reason`."""
    company, _, reason = typed.partition(";")
    return call_wrecker(context, call_id, company, reason, at)


def call_wrecker(
    context: Context, call_id: str, company: str = "", reason: str = "", at: Instant | None = None
) -> Outcome:
    """Calls the next wrecker in turn. Any other needs a reason, and keeps its place."""
    context.agency.require(Role.CALL_TAKER, "call a wrecker")
    company, reason = checked_text("company", list_code(company)), checked_text("reason", reason)
    with context.act():
        call, rotation = lifecycle.surviving_call(context, call_id), Rotation(context)
        due = rotation.next_for(call.id)
        turn = _named(rotation.turns, company) if company else due
        if turn is None:
            lack = "Every wrecker has been tried" if rotation.turns else "Set-up lists no wrecker"
            raise Refused(
                "no-wrecker-available",
                f"{lack}. Name one: TOW {call.short_number}; company; reason",
            )
        if turn != due and not reason:
            whose = f"It is {due.wrecker.key}'s turn. " if due else ""
            raise Refused(
                "out-of-turn",
                f"{whose}Going out of turn needs a reason: "
                f"TOW {call.short_number}; {turn.wrecker.key}; reason",
            )
        reason = reason if company else ""
        when, number = context.now() if at is None else at, next_turn(t.turn for t in rotation.tows)
        tow = Tow(
            context.new_id(),
            company=turn.wrecker.key,
            call=call.id,
            at=when,
            turn=number,
            reason=reason,
        )
        context.save(tow)
        said = f"{turn.label}, {f'out of turn: {reason}' if reason else 'in turn'}"
        call = write_mark(context, call.id, Mark.TOW, said, at)
        earlier = rotation.coming_to(call.id)
    warning = f"{earlier.company} was already called for it." if earlier else ""
    return Outcome(f"Call {said}, for {lifecycle.describe(call)}", call, warning)


def pass_over(context: Context, call_id: str, why: str = "") -> Outcome:
    """Records that the company last called is not coming, and calls the next."""
    context.agency.require(Role.CALL_TAKER, "pass over a wrecker")
    why = checked_text("reason", why) or NO_ANSWER
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if (tow := Rotation(context).coming_to(call.id)) is None:
            raise Refused(
                "no-wrecker-called",
                f"No wrecker is called for {call.number}: TOW {call.short_number}",
            )
        context.save(replace(tow, failure=why))
        call = write_mark(context, call.id, Mark.PASSED_OVER, f"{tow.company}: {why}")
        text = f"Pass over {tow.company}"
        if Rotation(context).next_for(call.id) is None:
            return Outcome(text, call, "No wrecker on the list is left to try.")
        following = call_wrecker(context, call.id)
    return following._replace(text=f"{text}. {following.text}")


def call_cab(context: Context, call_id: str, company: str, at: Instant | None = None) -> Outcome:
    if not company.strip():
        raise Refused("company-needed", "Say which cab company was called.")
    return mark_call(context, call_id, Mark.CAB, company, at)


def _named(turns: Sequence[WreckerTurn], company: str) -> WreckerTurn:
    """Finds a company by the start of its name. An owner may ask for one that is not listed."""
    fitting = [turn for turn in turns if turn.wrecker.key == company]
    fitting = fitting or [turn for turn in turns if turn.wrecker.key.startswith(company)]
    if fitting[1:]:
        names = listed(turn.wrecker.key for turn in fitting)
        raise Refused("ambiguous-company", f"{company} fits {names}. Type more of the name.")
    return fitting[0] if fitting else WreckerTurn(Wrecker(company), None)
