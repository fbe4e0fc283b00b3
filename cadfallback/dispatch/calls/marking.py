"""Recording on a call that something the rules ask for has been done."""

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.partner_cards import awaits_callback
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import MARK_WORDS, Call, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.wording import listed, shortened


def mark_call(
    context: Context, call_id: str, mark: Mark, text: str = "", at: Instant | None = None
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record that on a call")
    text = checked_text("remark", text)
    with context.act():
        call = write_mark(context, lifecycle.surviving_call(context, call_id).id, mark, text, at)
        said = f"{MARK_WORDS[mark]}: {text}" if text else MARK_WORDS[mark]
        return Outcome(f"Record on {lifecycle.describe(call)}. {said}", call)


def write_mark(
    context: Context,
    call_id: str,
    mark: Mark,
    text: str,
    at: Instant | None = None,
    about: str = "",
) -> Call:
    context.write(CallMarked(mark, shortened(text, FIELD_CHARACTERS), about), call=call_id, at=at)
    return context.call(call_id)


def tell_supervisor(
    context: Context, call_id: str, name: str, at: Instant | None = None
) -> Outcome:
    name = name.strip() or context.rulebook().supervisor_of(_card(context, call_id))
    return mark_call(context, call_id, Mark.SUPERVISOR_TOLD, name, at)


def record_consent(context: Context, call_id: str, name: str, at: Instant | None = None) -> Outcome:
    name = supervisor_meant(context, name, _card(context, call_id))
    return mark_call(context, call_id, Mark.CONSENT, name, at)


def _card(context: Context, call_id: str) -> Card:
    return lifecycle.surviving_call(context, call_id).card


def supervisor_meant(context: Context, typed: str, *cards: Card) -> str:
    """Gives whoever is named, or else the one in charge of such calls, or one who is signed in."""
    if name := checked_text("supervisor's name", typed):
        return name
    rulebook = context.rulebook()
    names = {rulebook.supervisor_of(card) for card in cards} or {rulebook.supervisor}
    if len(names) == 1 and all(names):
        return names.pop()
    if context.agency.has_role(Role.SUPERVISOR) and not any(names) and not rulebook.shifts.all[1:]:
        return context.agency.operator
    in_charge = [shift.supervisor for shift in rulebook.shifts.all]
    who = f"In charge: {listed(in_charge)}." if in_charge else "No supervisor is in charge yet."
    raise Refused("supervisor-needed", f"Say whose word it is, after a semicolon. {who}")


def call_back(context: Context, call_id: str, outcome: str, at: Instant | None = None) -> Outcome:
    """Records a callback. A partner's abandoned call needs its outcome."""
    with context.act():
        if awaits_callback(lifecycle.surviving_call(context, call_id)) and not outcome.strip():
            raise Refused("outcome-needed", "Say what came of calling back, such as: no answer")
        return mark_call(context, call_id, Mark.CALLBACK, outcome, at)
