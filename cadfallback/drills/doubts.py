"""What a person typed in the drill records, with nothing to show that it was made up.

Such a call is in doubt, open or closed, until someone makes it real or says that it is not.
"""

import re
from collections.abc import Sequence
from typing import Final

from cadfallback.agency.people import SIMULATOR
from cadfallback.clock import DAY_MS, HOUR_MS, LATEST
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.cards.drafts import Draft, saved_drafts
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.drills.drill import drills_of
from cadfallback.drills.records import Caller, MadeReal, NotReal
from cadfallback.errors import Refused
from cadfallback.wording import listed

_ASKED_FOR_MS: Final = 30 * DAY_MS
_RECENT_MS: Final = 12 * HOUR_MS
_MOST_NAMED: Final = 3
# 555-0100 to 555-0199 are set aside for fiction.
_FICTIONAL_PHONE: Final = re.compile(r"555\W?01\d\d$")


def doubted_calls(context: Context, *, with_all_open: bool = False) -> list[Call]:
    """Lists the calls that may be real, in order of receipt.

    Of practice that was no named drill, it takes only what is still open and is from this shift.
    """
    now, records = context.now(), context.agency.records
    recent = (one for one in drills_of(context.agency) if now - one.started_at < _ASKED_FOR_MS)
    taken = {
        c.id: c for drill in recent for c in context.calls.every(True, drill.span) if _typed(c)
    }
    lately = context.calls.every(True, range(now - _RECENT_MS, LATEST))
    others = context.calls.open(True) if with_all_open else lately
    taken |= {call.id: call for call in others if call.is_open and _typed(call)}
    if not taken:
        return []
    answered = {one.key for one in records.all(NotReal, drill=True)}
    moved = {one.key: one.heads for one in records.all(MadeReal, drill=True)}
    callers = records.all(Caller, drill=True)
    return [
        call
        for call in sorted(taken.values(), key=lambda call: (call.received_at, call.number))
        if call.id not in answered
        and moved.get(call.id) != call.heads
        and not any(_is_read_from(call, one) for one in callers)
    ]


def doubted_cards(context: Context) -> list[Draft]:
    """Lists the unsent drill cards that were begun at this position in this shift."""
    cards, since = saved_drafts(context.on(drill=True)), context.now() - _RECENT_MS
    return [draft for draft in cards if (draft.started_at or 0) >= since]


def doubts_text(doubted: Sequence[Call]) -> str:
    names = [call.short_number for call in doubted]
    if rest := names[_MOST_NAMED:]:
        names[_MOST_NAMED:] = [f"{len(rest):,} more"]
    how = "Say in Plans, Drills; or with REAL call, or NOTREAL."
    return f"Typed by hand, so perhaps real: {listed(names)}. {how}" if names else ""


def say_not_real(context: Context, these: Sequence[Call]) -> Outcome:
    if not these:
        raise Refused("nothing-in-doubt", "No call of a drill is in doubt.")
    with context.act():
        for call in these:
            context.on(drill=True).save(NotReal(call.id, by=context.agency.operator))
    which = f"{len(these):,} calls" if these[1:] else these[0].number
    return Outcome(f"Record that no real caller made {which} of the drill")


def is_fed(call: Call) -> bool:
    return call.taken_by == SIMULATOR or bool(call.card.source_number)


def has_location(card: Card, caller: Caller) -> bool:
    return _plain(caller.location) in (_plain(card.location), _plain(card.verified_as) or None)


def has_phone(card: Card, caller: Caller) -> bool:
    return _plain(card.caller_phone)[-7:] == _plain(caller.phone)[-7:]


def _typed(call: Call) -> bool:
    """Tells whether a person typed the call, with no sign that it is made up.

    One that was merged counts: a real caller may have been added to a made-up call.
    """
    is_fiction = is_fed(call) or _FICTIONAL_PHONE.search(call.card.caller_phone.strip())
    return not (is_fiction or call.card.routine or call.disposition == ENTERED_IN_ERROR)


def _is_read_from(call: Call, caller: Caller) -> bool:
    """Tells whether the call was keyed from that made-up caller, with no phone number.

    With a number that is not the script's, it could be a real call from the same address.
    """
    is_then = caller.answered_at is not None and abs(call.received_at - caller.rang_at) < HOUR_MS
    return is_then and not call.card.caller_phone and has_location(call.card, caller)


def _plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.upper()))
