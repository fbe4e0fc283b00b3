"""Passing a partner's calls back to it, attempt by attempt, and calling back those that hung up."""

from collections.abc import Iterable
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.continuity.partners.agreements import Agreement, Way, agreement_with
from cadfallback.continuity.partners.cards import HANG_UP, awaits_callback, can_be_called
from cadfallback.dispatch import calls
from cadfallback.dispatch.call import RELAY_ATTEMPTS, Call, Mark, Marked
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.marking import mark_call, write_mark
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.wording import listed, shortened

QUEUE: Final = "Relay queue"
PASSED_ON: Final = "PASSED ON"
NOT_PASSED_ON: Final = "NOT PASSED ON"

CALL_BACK, PASS_ON, UPDATE = "call back", "pass on", "pass on the update"

_ANY_WAY: Final = Way("Telephone")


def owed_on(call: Call) -> list[str]:
    """What its partner still needs of us, in the order in which to do it."""
    if call.relay is None or not call.is_open:
        return []
    passing = [PASS_ON] if not call.relay.is_settled else [UPDATE] * bool(call.relay.unheard)
    return [CALL_BACK] * awaits_callback(call) + passing


def queue_of(open_calls: Iterable[Call]) -> list[Call]:
    """By priority, and then age."""
    queued = (call for call in open_calls if call.is_partners_alone or owed_on(call))
    return sorted(queued, key=_place)


def attempts_on(call: Call) -> list[Marked]:
    return [marked for marked in call.marks if marked.mark in RELAY_ATTEMPTS]


def ways_of(agreement: Agreement) -> tuple[Way, ...]:
    return agreement.ways or (_ANY_WAY,)


def next_way(agreement: Agreement, call: Call) -> Way:
    """The one that last worked, or the one after that which last failed; after all, the first."""
    ways = ways_of(agreement)
    places = {str(way): place for place, way in enumerate(ways)}
    for attempt in reversed(attempts_on(call)):
        if attempt.about in places:
            return ways[(places[attempt.about] + (attempt.mark == Mark.RELAY_FAILED)) % len(ways)]
    return ways[0]


def partners_call(desk: Desk, call_id: str) -> Call:
    call = calls.surviving_call(desk, call_id)
    if not call.card.partner:
        raise Refused(f"{call.number} is ours. If not: SET {call.short_number}; for=partner")
    return call


def pass_on(desk: Desk, call_id: str, to: str, way: str = "", at: Instant | None = None) -> Outcome:
    """It closes, unless a callback is owed or a unit of ours is on it."""
    to = checked_text("name", to)
    with desk.act():
        call = partners_call(desk, call_id)
        agreement = agreement_with(desk.agency, call.card.partner)
        how = _way_meant(agreement, call, way)
        call = write_mark(desk, call.id, Mark.RELAYED, to, at, how)
        warning = _close_if_done(desk, call, PASSED_ON, at)
        unnamed = "" if to else "Who took it is not on record."
        text = f"Pass {calls.describe(call)} on to {agreement.title} by {how}"
        return Outcome(text, desk.call(call.id), f"{warning} {unnamed}".strip())


def record_failure(
    desk: Desk, call_id: str, why: str = "", way: str = "", at: Instant | None = None
) -> Outcome:
    why = checked_text("remark", why) or "no answer"
    with desk.act():
        call = partners_call(desk, call_id)
        agreement = agreement_with(desk.agency, call.card.partner)
        how = _way_meant(agreement, call, way)
        call = write_mark(desk, call.id, Mark.RELAY_FAILED, why, at, how)
    advice = f"Try {next_way(agreement, call)}." if owed_on(call) else ""
    return Outcome(f"Record that {call.number} did not get through by {how}", call, advice)


def give_up(desk: Desk, call_id: str, reason: str, at: Instant | None = None) -> Outcome:
    """For a call that leaves nothing to pass on, such as a wrong number."""
    desk.agency.require(Role.CALL_TAKER, "give up passing a call on")
    if not (reason := checked_text("reason", reason)):
        raise Refused("Say why the partner does not need it.")
    with desk.act():
        call = calls.open_call(desk, partners_call(desk, call_id).id)
        was_passed = call.relay is not None and call.relay.is_passed
        call = write_mark(desk, call.id, Mark.RELAY_ENDED, reason, at)
        warning = _close_if_done(desk, call, PASSED_ON if was_passed else NOT_PASSED_ON, at)
        text = f"Pass {'no more' if was_passed else 'nothing'} of {calls.describe(call)} on"
        return Outcome(text, desk.call(call.id), warning)


def take_abandoned(desk: Desk, partner: str, number: str, at: Instant | None = None) -> Outcome:
    card = Card(type=HANG_UP, caller_phone=number, partner=partner)
    advice = "Call back now." if can_be_called(card) else "That number cannot be called back."
    return calls.take_call(desk, card, at=at)._replace(warning=advice)


def call_back(desk: Desk, call_id: str, outcome: str, at: Instant | None = None) -> Outcome:
    """For any call. That of an abandoned one counts only with its outcome."""
    with desk.act():
        if awaits_callback(calls.surviving_call(desk, call_id)) and not outcome.strip():
            raise Refused("Say what came of calling back, such as: no answer")
        return mark_call(desk, call_id, Mark.CALLBACK, outcome, at)


def _way_meant(agreement: Agreement, call: Call, typed: str) -> str:
    """By its place or its start. One that the agreement lacks is taken as typed."""
    typed = checked_text("way", typed)
    named = (
        way
        for place, way in enumerate(ways_of(agreement), 1)
        if typed == str(place) or str(way).casefold().startswith(typed.casefold())
    )
    way = next(named, typed) if typed else next_way(agreement, call)
    return shortened(str(way), FIELD_CHARACTERS)


def _close_if_done(desk: Desk, call: Call, disposition: str, at: Instant | None) -> str:
    """Returns why it stays open, if it does."""
    if not call.is_open:
        return ""
    if awaits_callback(call):
        return "It stays in the queue until its caller is called back."
    if names := [assignment.unit or "a unit" for assignment in call.open_assignments]:
        return f"It stays open, with {listed(names)} on it."
    reasons = [trip.reason for trip in call.assignments if trip.reason and not trip.pulled]
    calls.record_closing(desk, call.id, reasons[-1] if reasons else disposition, at)
    return ""


def _place(call: Call) -> tuple[int, Instant, str]:
    """Orders the queue. A call with no priority is among the most urgent."""
    return 1 if call.priority_unset else call.card.priority, call.received_at, call.number
