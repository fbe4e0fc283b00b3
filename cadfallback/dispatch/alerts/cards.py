"""Cards that were begun at this position, and have been left unsent."""

from collections.abc import Iterator
from typing import Final

from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.dispatch.declarations.alert import Alert, Severity, time_since
from cadfallback.dispatch.model.rulebook import has_lasted

CARD_UNSENT: Final = "card-unsent"

_SET_ASIDE_MS: Final = 20 * SECOND_MS
_IN_VIEW_MS: Final = 2 * MINUTE_MS


def unsent_cards(board: Board, now: Instant) -> Iterator[Alert]:
    """Yields each card that nobody has typed on for a while. The alert's key is the draft's id."""
    for draft in saved_drafts(board.context):
        limit_ms = _SET_ASIDE_MS if draft.is_set_aside else _IN_VIEW_MS
        if not has_lasted(draft.typed_at, limit_ms, now):
            continue
        card, since = draft.card, draft.unsent_since
        call = board.context.find_call(draft.call_id) if not draft.is_for_new_call else None
        what = f"An addition to {call.short_number}" if call else "A card"
        about = card.summary or draft.narrative.strip()[:60] or "no location yet"
        text = f"{what} is NOT SENT, after {time_since(since, now)}: {about}"
        is_pressing = not card.priority or card.safety or board.rulebook.is_urgent(card)
        severity = Severity.URGENT if is_pressing else Severity.DUE
        yield Alert(CARD_UNSENT, draft.id, severity, text, since, priority=card.priority)
