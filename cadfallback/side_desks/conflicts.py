"""The conflict of one report number issued twice, by a data folder that was copied or restored."""

from collections.abc import Iterator
from functools import partial

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.involved.reports import report_numbered, strike_number
from cadfallback.dispatch.model.involved import AgencyReport
from cadfallback.dispatch.model.records import IssuedNumber
from cadfallback.log.history import value_set
from cadfallback.side_desks.report_numbers import issue_number, own_shares
from cadfallback.wording import listed


def report_numbers_used_twice(context: Context) -> Iterator[Conflict]:
    kind = "report-number-used-twice"
    for issued in context.agency.records.disputed(IssuedNumber, context.drill):
        history = context.history(issued.topic, issued.key)
        ids = sorted(str(value_set(event, "call")) for event in history.rivals().get("call", ()))
        found = filter(None, (context.find_call(call_id) for call_id in ids))
        holders = [c for c in found if report_numbered(c, issued.key) and not c.merged_into]
        if holders[1:]:
            choices = tuple(
                Resolution(
                    f"Give {call.short_number} another",
                    partial(_renumber, call_id=call.id, number=issued.key),
                )
                for call in holders
            )
            text = f"Report number {issued.key} is on {listed(map(named, holders))}."
            yield Conflict(key_of(kind, issued.key), kind, text, tuple(holders), (), choices)


def _renumber(context: Context, call_id: str, number: str) -> Outcome:
    warning = "Tell anyone who was given the old number."
    report = report_numbered(context.call(call_id), number) or AgencyReport("", number)
    cleared = strike_number(context, call_id, report, "issued twice")
    if not own_shares(context):
        return cleared._replace(warning=f"This position has no other to give it. {warning}")
    issued = issue_number(context, call_id, report.agency, is_replacement=True)
    return issued._replace(warning=warning)
