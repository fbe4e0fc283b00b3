"""The conflict of one paper card keyed at two positions that were out of contact."""

from collections.abc import Iterator, Sequence
from functools import partial

from cadfallback.dispatch.calls import lifecycle, merging, trips
from cadfallback.dispatch.conflicts.dispatches import though_at_work
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.unit import Trip
from cadfallback.paper.late_entry import calls_on_card, renumber_card
from cadfallback.paper.records import PaperSheet
from cadfallback.wording import listed


def cards_keyed_twice(context: Context) -> Iterator[Conflict]:
    kind = "card-keyed-twice"
    for sheet in context.agency.records.disputed(PaperSheet, context.drill):
        holders = sorted(calls_on_card(context, sheet.key), key=lambda call: call.number)
        if holders[1:]:
            same = (
                Resolution(
                    f"One card: keep {c.short_number}{_freeing(c, holders)}",
                    partial(_keep, kept=c, holders=holders),
                )
                for c in holders
            )
            other = (
                Resolution(
                    f"{c.short_number} is another card",
                    partial(renumber_card, call_id=c.id, typed=""),
                )
                for c in holders
            )
            text = f"Paper card {sheet.key} was keyed as {listed(map(named, holders))}."
            yield Conflict(key_of(kind, sheet.key), kind, text, tuple(holders), (), (*same, *other))


def _freeing(kept: Call, holders: Sequence[Call]) -> str:
    """Says who would be cleared from their work. Units move only to a call that is open."""
    others = () if kept.is_open else (call for call in holders if call.id != kept.id)
    return though_at_work(Trip(call, one) for call in others for one in call.open_assignments)


def _keep(context: Context, kept: Call, holders: Sequence[Call]) -> Outcome:
    """Keeps one call for the card, and closes the others as its duplicates.

    Nothing is copied onto a closed call, which would then have each unit and note twice.
    """
    others = [call for call in holders if call.id != kept.id]
    for call in others:
        if call.is_open and kept.is_open:
            merging.merge_calls(context, call.id, kept.id)
            continue
        lifecycle.add_note(context, kept.id, f"Its card was also keyed as {call.number}.")
        for assignment in call.open_assignments:
            trips.finish(context, Trip(call, assignment), None)
        lifecycle.record_closing(context, call.id, merging.DUPLICATE, None, merged_into=kept.id)
    context.save(PaperSheet(kept.card.paper_number, call=kept.id), ["call"])
    closing = listed(call.number for call in others)
    return Outcome(
        f"Keep {kept.number}, and close {closing} as its duplicate", context.call(kept.id)
    )
