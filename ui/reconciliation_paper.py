"""Laying an outage's reconciliation report out, for the window and for the shell."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import BinaryIO, Final

from cadfallback.continuity.outages import Outage
from cadfallback.continuity.retention.erasing import refuse_if_erased
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.disclosure import require_exporter
from sync.cad.handback.ledger import Entry, State, standing_of

_TOTALS: Final = {
    State.MATCHED: "Matched",
    State.ENTERED: "Entered",
    State.WAIVED: "Waived",
    State.NEEDLESS: "Needless",
    State.CHANGED: "Change owed",
    State.DOUBTED: "In doubt",
    State.WAITING: "Waiting",
}


def report_name(drill: bool, outage: Outage) -> str:
    return f"reconciliation report: {'drill' if drill else 'outage'} {outage.number}"


def report_writer(
    desk: Desk, outage: Outage, entries: Sequence[Entry]
) -> Callable[[BinaryIO], None]:
    """It holds all that it needs, so it can run on another thread."""
    from forms.reconciliation_report import Account, Report, write_reconciliation_report

    require_exporter(desk)
    refuse_if_erased(desk, outage)
    accounts = [
        Account(
            *(entry.number, entry.known_received_at, entry.summary, entry.cad_number),
            *(entry.state_text, entry.reason, entry.by),
            is_owed=entry.state.is_owed,
            is_waived=entry.state is State.WAIVED,
        )
        for entry in entries
    ]
    counts = Counter(entry.state for entry in entries)
    totals = {label: counts[state] for state, label in _TOTALS.items()}
    return partial(
        write_reconciliation_report,
        report=Report(outage, standing_of(outage, entries), desk.drill, totals, accounts),
        agency=desk.agency.settings.name,
        zone=desk.agency.zone,
        printed_at=desk.now(),
        printed_by=desk.agency.operator,
    )
