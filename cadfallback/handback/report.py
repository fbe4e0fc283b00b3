"""What the reconciliation report says: whether CAD has each call of an outage, or why not."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cadfallback.clock import Instant
from cadfallback.outages.outage import Outage


class ReportedCall(NamedTuple):
    number: str
    received_at: Instant | None
    summary: str
    cad_number: str
    state: str
    reason: str
    by: str
    is_owed: bool
    is_waived: bool


class ReconciliationReport(NamedTuple):
    outage: Outage
    status: str
    """Whether the outage is running, ended, closed or reopened."""
    drill: bool
    totals: Mapping[str, int]
    calls: Sequence[ReportedCall]
    """In order of receipt."""
