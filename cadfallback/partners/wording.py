"""An agreement, and the log of what was done for its partner, in words."""

from collections.abc import Iterable
from typing import NamedTuple

from cadfallback.agency.agreements import Agreement
from cadfallback.clock import HOUR_MS, MINUTE_MS, Instant
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.records import Covering
from cadfallback.partners.records import NOTICE_WORDS, PartnerNotice, RecordsSent
from cadfallback.partners.summary import merged_coverings
from cadfallback.wording import counted


class PartnerLogLine(NamedTuple):
    at: Instant
    by: str
    text: str


def terms_text(agreement: Agreement) -> str:
    kinds = ", ".join(filter(None, (needs_text(agreement.disciplines), *agreement.types)))
    lines = f", on {', '.join(agreement.lines)}" if agreement.lines else ""
    ways = ", then ".join(map(str, agreement.ways)) or "no way yet agreed"
    staff = f" It sends staff after {agreement.hours} h." if agreement.hours else ""
    return f"We accept {kinds or 'every kind of call'}{lines}. Pass back by {ways}.{staff}"


def hours_text(ms: int) -> str:
    """Words a length of time: `6 h 05 min`."""
    hours, rest = divmod(ms, HOUR_MS)
    return f"{hours} h {rest // MINUTE_MS:02d} min" if hours else f"{rest // MINUTE_MS} min"


def covering_text(context: Context, covering: Covering) -> str:
    what = (
        "Declined its calls" if covering.is_declined else f"Covered for it ({covering.condition})"
    )
    until = "now" if covering.ended_at is None else context.minute_text(covering.ended_at)
    remark = f": {covering.remark}" if covering.remark else ""
    return f"{what} until {until}, {hours_text(covering.lasted_ms(context.now()))}{remark}"


def notice_text(context: Context, notice: PartnerNotice) -> str:
    call = context.find_call(notice.call) if notice.call else None
    about = f" of {call.number}" if call else ""
    return f"{NOTICE_WORDS.get(notice.kind, notice.kind)}{about}: {notice.text}"


def export_text(export: RecordsSent) -> str:
    return f"Exported {counted(export.calls, 'call')} as {export.format.upper()}: {export.name}"


def partner_log(context: Context, partner: str) -> list[PartnerLogLine]:
    """Lists the coverings, notices and exports for a partner, the latest first."""
    recorded = context.rulebook().recorded
    coverings = merged_coverings(one for one in recorded(Covering) if one.partner == partner)
    notices = (one for one in recorded(PartnerNotice) if one.partner == partner)
    exports = (one for one in recorded(RecordsSent) if one.partner == partner)
    return partner_log_lines(context, coverings, notices, exports)[::-1]


def partner_log_lines(
    context: Context,
    coverings: Iterable[Covering],
    notices: Iterable[PartnerNotice],
    exports: Iterable[RecordsSent],
) -> list[PartnerLogLine]:
    lines = [
        *(PartnerLogLine(one.started_at, one.by, covering_text(context, one)) for one in coverings),
        *(PartnerLogLine(one.at, one.by, notice_text(context, one)) for one in notices),
        *(PartnerLogLine(one.at, one.by, export_text(one)) for one in exports),
    ]
    return sorted(lines, key=lambda line: line.at)
