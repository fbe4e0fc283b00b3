"""Closing an outage: the proof that CAD has every call, or that someone has said why not."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.agency.positions import other_positions
from cadfallback.clock import Instant
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.handback.handover import handover_of
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.paper.stock import paper_gaps
from cadfallback.partners.summary import partner_summaries
from cadfallback.rulings.held import held_calls
from cadfallback.wording import counted, listed, shortened
from sync.cad.handback.ledger import HandbackState, Ledger, entry_of


class ClosingCheck(NamedTuple):
    is_met: bool
    text: str
    is_required: bool = False
    """If it is not required it is a warning, and the outage can be closed despite it."""


class ClosingWarnings(Refused):
    """A refusal to close that only warnings cause, and that can be overridden."""


def checks_for(
    context: Context,
    ledger: Ledger,
    outage: Outage,
    heard_at: Mapping[str, Instant],
    doubted: Collection[tuple[str, str]] = (),
) -> list[ClosingCheck]:
    """Returns the checks for closing an outage.

    `heard_at` is when each position was last heard on the network, by its key. `doubted` has the
    id and CAD number of each call that a reconciliation, not yet recorded, did not find in CAD.
    """
    entries = ledger.of(outage)
    owed = [entry.number for entry in entries if entry.state.is_owed]
    owed += [f"{call.number} (held: see Conflicts)" for call in held_calls(context)]
    entered = (entry for entry in entries if entry.state is HandbackState.ENTERED)
    unfound = [entry.number for entry in entered if (entry.call_id, entry.cad_number) in doubted]
    drafts = (*saved_drafts(context), *saved_drafts(context, paper=True))
    unsent = [draft.card.summary or "one with no location" for draft in drafts]
    still_open = [entry.number for entry in entries if entry.is_open]
    conflicts = len(conflicts_of(context))
    silent, gaps = list(_unheard(context, outage, heard_at)), paper_gaps(context)

    def check(faults: object, unmet: str, met: str, *, is_required: bool = False) -> ClosingCheck:
        return ClosingCheck(not faults, unmet if faults else met, is_required)

    accounted = check(
        owed,
        f"{counted(len(owed), 'call')} not yet matched, entered or waived: {_some(owed)}.",
        f"Every call is accounted for ({len(entries):,}).",
        is_required=True,
    )
    unconfirmed = ClosingCheck(
        False, f"Reconcile did not find {_some(unfound)} in CAD's file, and that is not recorded."
    )
    return [
        check(outage.ended_at is None, "It has not ended.", "It has ended.", is_required=True),
        *([accounted] if owed or not unfound else []),
        *([unconfirmed] if unfound else []),
        check(
            still_open,
            f"{counted(len(still_open), 'call')} still open on this board: {_some(still_open)}.",
            "No call is still open here.",
        ),
        check(conflicts, f"{counted(conflicts, 'conflict')} still open.", "No conflict is open."),
        check(
            silent,
            f"Not heard from since it ended, and may have more calls: {_some(silent)}.",
            "Every position has been heard from.",
        ),
        check(
            gaps,
            f"Paper forms that were skipped, and may be lost calls: {_some(gaps)}.",
            "No paper form is missing from its run.",
        ),
        check(
            unsent,
            f"Cards begun here and never sent or keyed, which may be lost calls: {_some(unsent)}.",
            "No card is left unsent here.",
        ),
        *_owed_to_partners(context, ledger, outage),
    ]


def _owed_to_partners(context: Context, ledger: Ledger, outage: Outage) -> Iterator[ClosingCheck]:
    calls = (context.find_call(call_id) for call_id in sorted(ledger.partners_calls))
    for summary in partner_summaries(context, outage, filter(None, calls)):
        ends, title = summary.loose_ends, summary.agreement.title
        yield ClosingCheck(
            not ends, f"{title}: {', '.join(ends)}." if ends else f"{title} is owed nothing."
        )


def close_outage(
    context: Context,
    ledger: Ledger,
    outage: Outage,
    heard_at: Mapping[str, Instant],
    doubted: Collection[tuple[str, str]] = (),
    *,
    despite_warnings: bool = False,
) -> Outcome:
    """Closes an outage. A call that arrives or changes afterward is queued like any other.

    So is one that is taken during the checks, which read every call and so hold no lock.
    """
    context.agency.require(Role.ADMINISTRATOR, "close an outage")
    with context.reading():
        key = outage.activations[0].key
        outage = next(o for o in outages_of(context.agency, context.drill) if o.has_activation(key))
        ledger = ledger if ledger.follow(context) else Ledger(context)
        checks = checks_for(context, ledger, outage, heard_at, doubted)
    unmet = [check for check in checks if not check.is_met]
    if required := [check.text for check in unmet if check.is_required]:
        raise Refused("not-ready-to-close", f"It cannot be closed yet. {' '.join(required)}")
    warnings = tuple(shortened(check.text, FIELD_CHARACTERS) for check in unmet)
    if warnings and not despite_warnings:
        raise ClosingWarnings("closing-warnings", " ".join(warnings))
    how = {
        "closed_at": context.now(),
        "closed_by": context.agency.operator,
        "closed_calls": len(ledger.of(outage)),
        "closed_despite": warnings,
    }
    with context.act():
        for activation in outage.activations:
            context.save(replace(activation, **how), how)
    what = "drill" if context.drill else "outage"
    return Outcome(f"Close {what} {outage.number}", None, " ".join(warnings))


def preview_with_reopening(
    context: Context, operation: Callable[[Context], Outcome]
) -> tuple[str, str]:
    """Gives an operation's receipt in advance, and a warning if it would reopen an outage."""

    def is_owed(call_id: str) -> bool:
        call = context.call(call_id)
        return entry_of(context, call, handover_of(context, call_id)).state.is_owed

    with context.rehearsal():
        outcome = operation(context)
        call = outcome.call if outcome.call and is_owed(outcome.call.id) else None
    if call and not is_owed(call.id):
        for outage in outages_of(context.agency, context.drill):
            if outage.closing and outage.has_call(call):
                what = "Drill" if context.drill else "Outage"
                return outcome.text, f"{what} {outage.number} is closed, and will reopen."
    return outcome.text, ""


def _unheard(context: Context, outage: Outage, heard_at: Mapping[str, Instant]) -> Iterator[str]:
    """Yields the positions that have not been heard from since the outage ended.

    One that is never on the network is heard by what it has written, in a bundle.
    """
    ended_at = context.now() if outage.ended_at is None else outage.ended_at
    for position in other_positions(context.agency):
        if heard_at.get(position.key, ended_at - 1) < ended_at:
            last = context.journal.last_from(position.id)
            if last is None or not ended_at <= last.entered_at <= context.now():
                yield f"position {position.code}"


def _some(names: list[str]) -> str:
    return listed([*names[:4], f"{len(names) - 4:,} more"] if names[5:] else names) if names else ""
