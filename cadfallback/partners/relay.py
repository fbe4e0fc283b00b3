"""Passing a partner's calls back to it, attempt by attempt, and calling back those that hung up."""

from collections.abc import Iterable, Sequence
from typing import Final

from cadfallback.agency.agreements import Agreement, RelayMethod, agreement_with
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.marking import write_mark
from cadfallback.dispatch.calls.partner_cards import HANG_UP, awaits_callback, can_be_called
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import RELAY_ATTEMPTS, Call, Mark, Marked
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.partners.script import Phrase, added_since, script_for
from cadfallback.wording import listed, shortened

QUEUE: Final = "Relay queue"
PASSED_ON: Final = "PASSED ON"
NOT_PASSED_ON: Final = "NOT PASSED ON"

CALL_BACK, PASS_ON, UPDATE = "call back", "pass on", "pass on the update"

_ANY_WAY: Final = RelayMethod("Telephone")


def owed_on(call: Call) -> list[str]:
    """Lists what the call's partner still needs of us, in the order in which to do it."""
    if call.relay is None or not call.is_open:
        return []
    passing = [PASS_ON] if not call.relay.is_settled else [UPDATE] * bool(call.relay.unheard)
    return [CALL_BACK] * awaits_callback(call) + passing


def queue_of(open_calls: Iterable[Call]) -> list[Call]:
    """Lists the calls in the relay queue, by priority and then age."""
    queued = (call for call in open_calls if call.is_partners_alone or owed_on(call))
    return sorted(queued, key=_place)


def attempts_on(call: Call) -> list[Marked]:
    return [marked for marked in call.marks if marked.mark in RELAY_ATTEMPTS]


def ways_of(agreement: Agreement) -> tuple[RelayMethod, ...]:
    return agreement.ways or (_ANY_WAY,)


def next_way(agreement: Agreement, call: Call) -> RelayMethod:
    """Gives the method to try: the one that last worked, or the one after the last failure."""
    ways = ways_of(agreement)
    places = {str(way): place for place, way in enumerate(ways)}
    for attempt in reversed(attempts_on(call)):
        if attempt.about in places:
            return ways[(places[attempt.about] + (attempt.mark == Mark.RELAY_FAILED)) % len(ways)]
    return ways[0]


def partners_call(context: Context, call_id: str) -> Call:
    call = lifecycle.surviving_call(context, call_id)
    if not call.card.partner:
        raise Refused(
            "not-a-partners-call",
            f"{call.number} is ours. If not: SET {call.short_number}; for=partner",
        )
    return call


def pass_on(
    context: Context, call_id: str, to: str, way: str = "", at: Instant | None = None
) -> Outcome:
    """Records that the partner has its call.

    The call closes, unless a callback is owed or a unit of ours is on it.
    """
    to = checked_text("name", to)
    with context.act():
        call = partners_call(context, call_id)
        agreement = agreement_with(context.agency, call.card.partner)
        how = _way_meant(agreement, call, way)
        call = write_mark(context, call.id, Mark.RELAYED, to, at, how)
        warning = _close_if_done(context, call, PASSED_ON, at)
        unnamed = "" if to else "Who took it is not on record."
        text = f"Pass {lifecycle.describe(call)} on to {agreement.title} by {how}"
        return Outcome(text, context.call(call.id), f"{warning} {unnamed}".strip())


class ScriptChanged(Refused):
    """The call changed while it was being read out. `script` is what there is to read now."""

    def __init__(self, added: Sequence[Phrase], script: list[Phrase]) -> None:
        update = "; ".join(f"{one.label}: {one.text}" for one in added)
        super().__init__(
            "call-changed", f"It changed as you read it. {update}. Read that too, then Enter again."
        )
        self.script = script


def pass_on_as_read(
    context: Context, call_id: str, to: str, way: str, read_out: Sequence[Phrase]
) -> Outcome:
    """Passes a call on, unless its script now has something that `read_out` lacks."""
    with context.act():
        script = script_for(context, context.call(call_id))
        if added := added_since(read_out, script):
            raise ScriptChanged(added, script)
        return pass_on(context, call_id, to, way)


def record_failure(
    context: Context, call_id: str, why: str = "", way: str = "", at: Instant | None = None
) -> Outcome:
    why = checked_text("remark", why) or "no answer"
    with context.act():
        call = partners_call(context, call_id)
        agreement = agreement_with(context.agency, call.card.partner)
        how = _way_meant(agreement, call, way)
        call = write_mark(context, call.id, Mark.RELAY_FAILED, why, at, how)
    advice = f"Try {next_way(agreement, call)}." if owed_on(call) else ""
    return Outcome(f"Record that {call.number} did not get through by {how}", call, advice)


def give_up(context: Context, call_id: str, reason: str, at: Instant | None = None) -> Outcome:
    """Records that a call, such as a wrong number, leaves nothing to pass on."""
    context.agency.require(Role.CALL_TAKER, "give up passing a call on")
    if not (reason := checked_text("reason", reason)):
        raise Refused("reason-needed", "Say why the partner does not need it.")
    with context.act():
        call = lifecycle.open_call(context, partners_call(context, call_id).id)
        was_passed = call.relay is not None and call.relay.is_passed
        call = write_mark(context, call.id, Mark.RELAY_ENDED, reason, at)
        warning = _close_if_done(context, call, PASSED_ON if was_passed else NOT_PASSED_ON, at)
        text = f"Pass {'no more' if was_passed else 'nothing'} of {lifecycle.describe(call)} on"
        return Outcome(text, context.call(call.id), warning)


def take_abandoned(
    context: Context, partner: str, number: str, at: Instant | None = None
) -> Outcome:
    card = Card(type=HANG_UP, caller_phone=number, partner=partner)
    advice = "Call back now." if can_be_called(card) else "That number cannot be called back."
    return lifecycle.take_call(context, card, at=at)._replace(warning=advice)


def _way_meant(agreement: Agreement, call: Call, typed: str) -> str:
    """Finds a method by its number or its start. One that the agreement lacks is taken as typed."""
    typed = checked_text("way", typed)
    named = (
        way
        for place, way in enumerate(ways_of(agreement), 1)
        if typed == str(place) or str(way).casefold().startswith(typed.casefold())
    )
    way = next(named, typed) if typed else next_way(agreement, call)
    return shortened(str(way), FIELD_CHARACTERS)


def _close_if_done(context: Context, call: Call, disposition: str, at: Instant | None) -> str:
    """Closes the call if nothing more is owed on it, or else returns why it stays open."""
    if not call.is_open:
        return ""
    if awaits_callback(call):
        return "It stays in the queue until its caller is called back."
    if names := [assignment.unit or "a unit" for assignment in call.open_assignments]:
        return f"It stays open, with {listed(names)} on it."
    reasons = [trip.reason for trip in call.assignments if trip.reason and not trip.pulled]
    lifecycle.record_closing(context, call.id, reasons[-1] if reasons else disposition, at)
    return ""


def _place(call: Call) -> tuple[int, Instant, str]:
    """Orders the queue. A call with no priority is among the most urgent."""
    return 1 if call.priority_unset else call.card.priority, call.received_at, call.number
