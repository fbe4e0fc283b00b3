"""Laying an outage's reconciliation report out, for the window and for the shell."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import BinaryIO, Final

from cadfallback.dispatch.calls.disclosure import require_exporter
from cadfallback.dispatch.context import Context
from cadfallback.outages.outage import Outage
from cadfallback.retention.erasing import refuse_if_erased
from sync.cad.handback.ledger import HandbackState, LedgerEntry, standing_of

_TOTALS: Final = {
    HandbackState.MATCHED: "Matched",
    HandbackState.ENTERED: "Entered",
    HandbackState.WAIVED: "Waived",
    HandbackState.NEEDLESS: "Needless",
    HandbackState.CHANGED: "Change owed",
    HandbackState.DOUBTED: "In doubt",
    HandbackState.WAITING: "Waiting",
}


def report_name(drill: bool, outage: Outage) -> str:
    return f"reconciliation report: {'drill' if drill else 'outage'} {outage.number}"


def report_writer(
    context: Context, outage: Outage, entries: Sequence[LedgerEntry]
) -> Callable[[BinaryIO], None]:
    """It holds all that it needs, so it can run on another thread."""
    from forms.documents.reconciliation_report import (
        CallAccount,
        ReconciliationReport,
        write_reconciliation_report,
    )

    require_exporter(context)
    refuse_if_erased(context, outage)
    accounts = [
        CallAccount(
            *(entry.number, entry.known_received_at, entry.summary, entry.cad_number),
            *(entry.state_text, entry.reason, entry.by),
            is_owed=entry.state.is_owed,
            is_waived=entry.state is HandbackState.WAIVED,
        )
        for entry in entries
    ]
    counts = Counter(entry.state for entry in entries)
    totals = {label: counts[state] for state, label in _TOTALS.items()}
    return partial(
        write_reconciliation_report,
        report=ReconciliationReport(
            outage, standing_of(outage, entries), context.drill, totals, accounts
        ),
        agency=context.agency.settings.name,
        zone=context.agency.zone,
        printed_at=context.now(),
        printed_by=context.agency.operator,
    )
