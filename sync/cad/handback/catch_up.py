"""Working the catch-up queue: who is keying each call, and what there is to key for it.

A call is claimed, so that two people do not key it.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.agency.people import Role
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.errors import Refused
from cadfallback.handback.handover import handover_of
from cadfallback.handback.records import Claim
from cadfallback.log.steps import in_steps
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import shortened
from sync.cad.exports.profiles import keyed_fields
from sync.cad.handback.ledger import Ledger, as_handed, entry_of, history_as_handed

CLAIM_MS: Final = 20 * MINUTE_MS
"""After this, whoever took a call is taken to have left it."""
CALLS_IN_A_COMMAND: Final = 25


def claims_on(context: Context, call_id: str) -> list[Claim]:
    """Returns a call's live claims. Of two made at once, the first here wins at every position."""
    claims = context.agency.records.starting(Claim, f"{call_id} ", context.drill)
    live = (claim for claim in claims if not has_lasted(claim.at, CLAIM_MS, context.now()))
    return sorted(live, key=lambda claim: claim.key)


def rival_claim(context: Context, call_id: str) -> Claim | None:
    """Returns someone else's claim on a call, if it comes before this operator's."""
    first = next(iter(claims_on(context, call_id)), None)
    return None if first is None or first.key == _own_key(context, call_id) else first


def claim_next(context: Context, ledger: Ledger, skipping: Collection[str] = ()) -> Call | None:
    """Claims the first call in the queue that is still owed, and that nobody else has."""
    queue = ledger.queue()
    with context.act():
        for entry in queue:
            if entry.call_id not in skipping and not rival_claim(context, entry.call_id):
                call = context.call(entry.call_id)
                if entry_of(context, call, handover_of(context, call.id)).state.is_owed:
                    return claim_call(context, call.id)
    return None


def claim_call(context: Context, call_id: str) -> Call:
    """Claims a call. Anyone else who had it loses it, and is told."""
    context.agency.require(Role.CALL_TAKER, "hand a call back")
    own, code = _own_key(context, call_id), context.position_code
    with context.act():
        for claim in claims_on(context, call_id):
            if claim.key != own:
                context.remove(Claim, claim.key)
        context.save(Claim(own, by=context.agency.operator, position=code, at=context.now()))
        return context.call(call_id)


def release_claim(context: Context, call_id: str) -> None:
    if context.agency.entry(Claim, own := _own_key(context, call_id), drill=context.drill):
        context.remove(Claim, own)


def for_each_call(
    context: Context,
    call_ids: Sequence[str],
    operation: Callable[[Context, str], Outcome],
    progress: Progress = no_progress,
) -> Outcome:
    """Runs an operation on every one of the calls, or on none if one is refused.

    More than `CALLS_IN_A_COMMAND` take several commands, in steps, and a refusal then keeps the
    steps before it.
    """
    outcomes: list[Outcome] = []
    saved = 0

    def run_from(start: int) -> None:
        with context.act():
            some = call_ids[start : start + CALLS_IN_A_COMMAND]
            outcomes.extend(operation(context, call_id) for call_id in some)

    def between_steps(done: int, total: int) -> None:
        nonlocal saved
        saved = len(outcomes)
        progress(done, total)

    starts = range(0, len(call_ids), CALLS_IN_A_COMMAND)
    try:
        in_steps(context.agency.log, starts, run_from, between_steps)
    except Refused as refusal:
        if not saved:
            raise
        raise Refused("partly-done", f"{refusal} Only the first {saved:,} are done.") from None
    first, *others = outcomes
    return Outcome(f"{first.text}; and {len(others):,} more" if others else first.text)


def _own_key(context: Context, call_id: str) -> str:
    return f"{call_id} {context.position_id.hex()} {context.agency.operator}"


class KeyingField(NamedTuple):
    label: str
    text: str
    remark: str = ""
    """What CAD has in its place, for a call that has changed."""


def fields_to_key(context: Context, call: Call) -> list[KeyingField]:
    """Returns what to key for a call: all of it, or only what has changed since it was keyed."""
    now, handover = keyed_fields(context, call), handover_of(context, call.id)
    before = as_handed(context, handover) if handover and handover.cad_number else None
    if handover is None or before is None or handover.doubt or handover.heads == call.heads:
        return [KeyingField(*field) for field in now]
    if changes := list(_changes(dict(keyed_fields(context, before)), dict(now))):
        said = " ".join(" ".join(field.text for field in changes).split())
        notes = (note.text for note in call.notes if note not in before.notes)
        return changes + [KeyingField("Note", n) for n in notes if " ".join(n.split()) not in said]
    # What changed has no field in this CAD's order, and goes in as a note.
    known = {event.id for event in history_as_handed(context, handover).events}
    lines = (entry for entry in timeline_of(context, call.id) if entry.id not in known)
    times = ((line, "" if line.untimed else context.time_text(line.at)) for line in lines)
    return [KeyingField("Note", f"{time} {line.text}".strip()) for line, time in times]


def _changes(before: dict[str, str], now: dict[str, str]) -> Iterator[KeyingField]:
    for label in {**now, **before}:
        was, text = before.get(label, ""), now.get(label, "")
        if was and text.startswith(f"{was}\n"):
            yield KeyingField(label, text.removeprefix(f"{was}\n"), "added to what CAD has")
        elif text != was:
            yield KeyingField(label, text, f"was {shortened(was, 120)}" if was else "")
