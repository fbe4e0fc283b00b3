"""What goes on a printed card, which must print even when the store cannot be read."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.cards.drafts import Draft, as_typed, as_written
from cadfallback.dispatch.model.call import Call, TimelineEntry
from cadfallback.errors import StoreFault

_HAZARDS_UNKNOWN: Final = "Hazards not checked: the records could not be read"


class PrintableCard(NamedTuple):
    call: Call
    timeline: list[TimelineEntry]
    hazards: Sequence[str]


def printable_card(board: Board, card: Call | Draft) -> PrintableCard:
    """Reads a call or a draft for printing. If the store fails, it gives what is in memory."""
    context = board.context
    try:
        call = context.call(card.id) if isinstance(card, Call) else as_written(context, card)
        timeline = timeline_of(context, call.id) if call.number else []
        return PrintableCard(call, timeline, context.hazards_at(call.card))
    except StoreFault:
        call = card if isinstance(card, Call) else _from_memory(board, card)
        return PrintableCard(call, [], board.hazardous.get(call.id, [_HAZARDS_UNKNOWN]))


def _from_memory(board: Board, draft: Draft) -> Call:
    sent = board.calls.get(draft.call_id)
    return sent if sent and not draft.has_unsent_text else as_typed(board.context, draft, sent)
