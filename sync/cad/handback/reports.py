"""Gathers the two reports on an outage that depend on how far its hand-back has come."""

from collections import Counter
from collections.abc import Sequence
from typing import Final

from cadfallback.after_action.report import AfterAction, after_action
from cadfallback.dispatch.calls.disclosure import require_exporter
from cadfallback.dispatch.context import Context
from cadfallback.handback.handover import handover_of
from cadfallback.handback.report import ReconciliationReport, ReportedCall
from cadfallback.outages.outage import Outage
from cadfallback.progress import Progress, no_progress
from cadfallback.retention.erasing import refuse_if_erased
from sync.cad.handback.ledger import HandbackState, Ledger, LedgerEntry, outage_status

_TOTALS: Final = {
    HandbackState.MATCHED: "Matched",
    HandbackState.ENTERED: "Entered",
    HandbackState.WAIVED: "Waived",
    HandbackState.NEEDLESS: "Needless",
    HandbackState.CHANGED: "Change owed",
    HandbackState.DOUBTED: "In doubt",
    HandbackState.WAITING: "Waiting",
}


def report_on(context: Context, outage: Outage, progress: Progress = no_progress) -> AfterAction:
    """Gathers the after-action report, with the time when the hand-back was finished.

    It is finished once the outage has ended and CAD is owed none of its calls.
    """
    with context.reading():
        is_over, handed_back_at = outage.ended_at is not None, None
        entries = Ledger(context, only=outage).of(outage) if is_over else []
        if not any(entry.state.is_owed for entry in entries):
            handovers = filter(None, (handover_of(context, entry.call_id) for entry in entries))
            handed_back_at = max((one.at for one in handovers if one.at), default=None)
        return after_action(context, outage, handed_back_at, progress)


def reconciliation_report_on(
    context: Context, outage: Outage, entries: Sequence[LedgerEntry]
) -> ReconciliationReport:
    """Gathers the reconciliation report. It lists every call, so it takes the role to export."""
    require_exporter(context)
    refuse_if_erased(context, outage)
    calls = [
        ReportedCall(
            *(entry.number, entry.known_received_at, entry.summary, entry.cad_number),
            *(entry.state_text, entry.reason, entry.by),
            is_owed=entry.state.is_owed,
            is_waived=entry.state is HandbackState.WAIVED,
        )
        for entry in entries
    ]
    counts = Counter(entry.state for entry in entries)
    totals = {label: counts[state] for state, label in _TOTALS.items()}
    return ReconciliationReport(
        outage, outage_status(outage, entries), context.drill, totals, calls
    )
