"""The conflict of one report number issued twice, by a data folder that was copied or restored."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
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
        holders = [c for c in found if c.card.report_number == issued.key and not c.merged_into]
        if holders[1:]:
            choices = tuple(
                Resolution(f"Give {call.short_number} another", partial(_renumber, call_id=call.id))
                for call in holders
            )
            text = f"Report number {issued.key} is on {listed(map(named, holders))}."
            yield Conflict(key_of(kind, issued.key), kind, text, tuple(holders), (), choices)


def _renumber(context: Context, call_id: str) -> Outcome:
    card, warning = context.call(call_id).card, "Tell anyone who was given the old number."
    cleared = edit_call(context, call_id, card, replace(card, report_number=""), "issued twice")
    if not own_shares(context):
        return cleared._replace(warning=f"This position has no other to give it. {warning}")
    return issue_number(context, call_id)._replace(warning=warning)
