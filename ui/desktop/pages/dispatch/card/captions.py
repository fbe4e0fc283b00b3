"""What the card says of itself: its title, the line under it, and its Send button."""

from typing import NamedTuple

from cadfallback.clock import time_of_day
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.model.call import Call
from cadfallback.partners.relay import owed_on
from ui.desktop.console.live_board import LiveBoard


class Captions(NamedTuple):
    """The card's three captions, each a text and its tone."""

    title: tuple[str, str]
    stamp: tuple[str, str]
    button: tuple[str, str]


def captions_of_new_card(live: LiveBoard, draft: Draft, is_unsaved: bool) -> Captions:
    title = ("Form One" if draft.from_cad is None else "Call from CAD"), ""
    stamp = "Start with where, or what", ""
    if draft.started_at is not None:
        started = time_of_day(draft.started_at, live.zone, live.context.now())
        saved, tone = ("NOT SAVED", "danger") if is_unsaved else ("draft saved", "")
        stamp = f"Started {started} · not sent · {saved}", tone
    title = ("Begun in the drill", "danger") if draft.is_from_drill else title
    return Captions(title, stamp, (_sending_verb(live, draft), ""))


def _sending_verb(live: LiveBoard, draft: Draft) -> str:
    if live.context.drill:
        return "Send to DRILL"
    if draft.typed_over:
        return "Send as a NEW call"
    if draft.from_cad is not None:
        return "Put on the board"
    return f"Send to {'the relay queue' if draft.card.partner else 'dispatch'}"


def captions_of_sent_card(live: LiveBoard, draft: Draft, call: Call, is_unsaved: bool) -> Captions:
    title = call.number, "good" if call.is_open else "warning"
    button = f"Add to {'DRILL ' * call.drill}{call.short_number}", "good"
    return Captions(title, _progress_of(live, draft, call, is_unsaved), button)


def _progress_of(live: LiveBoard, draft: Draft, call: Call, is_unsaved: bool) -> tuple[str, str]:
    delivery, tone = live.peers.delivery_text(call.id)
    if is_unsaved:
        return f"Your changes to {call.short_number} are NOT SAVED", "danger"
    if draft.has_unsent_text and tone != "danger":
        return f"Your changes to {call.short_number} are not sent yet", "warning"
    if call.relay and (owed := owed_on(call)):
        return f"In the relay queue: {owed[0]}. F5 opens it", "warning"
    if delivery:
        return delivery, tone
    if not call.is_open:
        return "This call is CLOSED. F2 for a new call", "warning"
    return f"✓ Sent, {call.status}. Keep adding, or F2 for a new call", "good"
