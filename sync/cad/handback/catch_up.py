"""Sharing the catch-up queue, so that two people do not key the same call."""

from collections.abc import Callable, Collection, Sequence
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.handback.handover import handover_of
from cadfallback.handback.records import Claim
from sync.cad.handback.ledger import Ledger, entry_of

CLAIM_MS: Final = 20 * MINUTE_MS
"""After this, whoever took a call is taken to have left it."""


def claims_on(context: Context, call_id: str) -> list[Claim]:
    """Of two made at the same moment, the first here stands, at every position."""
    claims = context.agency.records.starting(Claim, f"{call_id} ", context.drill)
    live = (claim for claim in claims if not has_lasted(claim.at, CLAIM_MS, context.now()))
    return sorted(live, key=lambda claim: claim.key)


def rival_claim(context: Context, call_id: str) -> Claim | None:
    """Someone else's, if it stands before this operator's."""
    first = next(iter(claims_on(context, call_id)), None)
    return None if first is None or first.key == _own_key(context, call_id) else first


def take_next(context: Context, ledger: Ledger, skipping: Collection[str] = ()) -> Call | None:
    """The first in the queue that is still owed, and that nobody else has."""
    with context.act():
        for entry in ledger.queue():
            if entry.call_id not in skipping and not rival_claim(context, entry.call_id):
                call = context.call(entry.call_id)
                if entry_of(context, call, handover_of(context, call.id)).state.is_owed:
                    return take(context, call.id)
    return None


def take(context: Context, call_id: str) -> Call:
    """Anyone else who had it loses it, and is told."""
    context.agency.require(Role.CALL_TAKER, "hand a call back")
    own, code = _own_key(context, call_id), context.position_code
    with context.act():
        for claim in claims_on(context, call_id):
            if claim.key != own:
                context.remove(Claim, claim.key)
        context.save(Claim(own, by=context.agency.operator, position=code, at=context.now()))
        return context.call(call_id)


def let_go(context: Context, call_id: str) -> None:
    if context.agency.entry(Claim, own := _own_key(context, call_id), drill=context.drill):
        context.remove(Claim, own)


def for_each_call(
    context: Context, call_ids: Sequence[str], operation: Callable[[Context, str], Outcome]
) -> Outcome:
    """Runs an operation on every one of the calls, or on none if one is refused."""
    with context.act():
        first, *others = (operation(context, call_id) for call_id in call_ids)
    return Outcome(f"{first.text}; and {len(others):,} more" if others else first.text)


def _own_key(context: Context, call_id: str) -> str:
    return f"{call_id} {context.position_id.hex()} {context.agency.operator}"
