"""Putting what a reconciliation found on the record."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.handback.handover import call_numbered, handover_of, record_in_cad, return_to_queue
from cadfallback.handback.records import HandoverKind
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.steps import in_steps
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import counted, shortened
from sync.cad.exports.sent import Audience, SentStates
from sync.cad.handback.ledger import HandbackState, LedgerEntry, as_handed
from sync.cad.reconcile.export import name_of, number_to_record
from sync.cad.reconcile.findings import CallFinding, Group, MatchCandidate

_ANYONE: Final = Audience(is_cards=True)


class RecordedFindings(NamedTuple):
    recorded: int
    already: int
    doubted: int
    left: tuple[str, ...]
    """For each sure match that was not recorded, why."""

    def __str__(self) -> str:
        counts = {
            "already on record": self.already,
            "not recorded": len(self.left),
            "entered but in doubt, and back in the queue": self.doubted,
        }
        more = (f"; {count:,} {what}" for what, count in counts.items() if count)
        return f"Recorded {counted(self.recorded, 'match', 'matches')}{''.join(more)}"


def apply_findings(
    context: Context, findings: Collection[CallFinding], progress: Progress = no_progress
) -> RecordedFindings:
    """Records the sure matches and the doubts.

    Each step is durable by itself, so after a stop the rest can be applied.
    """
    require_role(context)
    wanted = [one for one in findings if one.group is Group.MATCHED or one.is_doubt]
    sent, count, left = SentStates(context, _ANYONE), Counter[str](), []

    def record(finding: CallFinding) -> None:
        try:
            if finding.is_doubt:
                count["doubted"] += _doubt(context, finding)
            else:
                count["recorded" if _apply(context, finding, sent) else "already"] += 1
        except Refused as refusal:
            left.append(f"{finding.call.number}: {refusal}")

    in_steps(context.agency.log, wanted, record, progress)
    return RecordedFindings(count["recorded"], count["already"], count["doubted"], tuple(left))


def would_change(finding: CallFinding, entry: LedgerEntry) -> bool:
    """Tells whether recording a finding would change its call's entry in the ledger."""
    if finding.group is not Group.MATCHED:
        return finding.is_doubt and entry.state is HandbackState.ENTERED
    return (
        entry.state in (HandbackState.ENTERED, HandbackState.DOUBTED, HandbackState.WAIVED)
        or not entry.cad_number
    )


def accept(
    context: Context, finding: CallFinding, chosen: MatchCandidate, doubted: Iterable[CallFinding]
) -> Outcome:
    """Records the match that a person chose.

    One of the `doubted` calls that has the number gives it up: two may have been exchanged.
    """
    require_role(context)
    number, warnings = number_to_record(chosen.row), []
    with context.act():
        holder = call_numbered(context, number)
        if holder and holder.id in {one.call.id for one in doubted} - {finding.call.id}:
            return_to_queue(context, holder.id)
            warnings.append(f"{holder.number} had that number, and is back in the queue.")
        warnings.append(_match(context, finding, number, SentStates(context, _ANYONE)).warning)
    text = f"Match {finding.call.number} to CAD's {name_of(chosen.row)}"
    return Outcome(text, None, " ".join(warnings).strip())


def withdraw(context: Context, finding: CallFinding) -> Outcome:
    """Returns a call to the queue, since CAD lacks it under the number recorded. A waiver stays."""
    require_role(context)
    with context.act():
        before = handover_of(context, finding.call.id)
        if before is not None and before.way is HandoverKind.WAIVED:
            return Outcome(f"Leave {finding.call.number} waived")
        if before is None:
            return Outcome(f"Leave {finding.call.number} in the catch-up queue")
        return return_to_queue(context, finding.call.id)._replace(call=None)


def require_role(context: Context) -> None:
    context.agency.require(Role.ADMINISTRATOR, "record a reconciliation")


def _apply(context: Context, finding: CallFinding, sent: SentStates) -> bool:
    """Records a sure match, and returns False if it was on record already."""
    now, number = handover_of(context, finding.call.id), number_to_record(finding.candidates[0].row)
    if now is not None and now.way is HandoverKind.MATCHED:
        return False
    if now is not None and now.cad_number not in ("", finding.recorded, number):
        raise Refused(
            "recorded-since", f"It has been recorded as {now.cad_number} since. Reconcile again."
        )
    _match(context, finding, number, sent)
    return True


def _match(context: Context, finding: CallFinding, number: str, sent: SentStates) -> Outcome:
    """Records a call as it was keyed or exported, so that what has changed since is still owed."""
    if finding.is_in_our_file and number == finding.call.number:
        raise Refused("own-export", "The file is our own export, which proves nothing. Use CAD's.")
    before = handover_of(context, finding.call.id)
    keyed = as_handed(context, before) if before and before.cad_number else None
    return record_in_cad(
        context, keyed or sent.as_sent(context, finding.call), number, HandoverKind.MATCHED
    )


def _doubt(context: Context, finding: CallFinding) -> bool:
    now = handover_of(context, finding.call.id)
    if now is None or (now.way, now.cad_number) != (HandoverKind.ENTERED, finding.recorded):
        return False
    return context.save(replace(now, doubt=shortened(finding.reason, FIELD_CHARACTERS)), ["doubt"])
