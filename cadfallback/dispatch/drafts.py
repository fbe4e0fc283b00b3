"""Cards being written. They are saved as typed, in the encrypted store, and are not events."""

from typing import Final

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch import calls
from cadfallback.dispatch.card import Card, changed_fields
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.errors import Refused
from cadfallback.log.event import encode


class Draft(msgspec.Struct, frozen=True, omit_defaults=True):
    id: str
    started_at: Instant | None = None
    """The first keystroke, which becomes the time that the call was received."""
    card: Card = Card()
    narrative: str = ""
    call_id: str = ""
    """Set once the card has been sent. What is typed after that is added to this call."""
    sent: Card = Card()
    """The call as the operator last saw it, against which their edits are found."""

    @property
    def has_unsent_text(self) -> bool:
        return bool(self.narrative.strip() or changed_fields(self.sent, self.card))


_decode: Final = msgspec.msgpack.Decoder(Draft).decode


def saved_drafts(desk: Desk) -> list[Draft]:
    rows = desk.log.journal.store.rows("SELECT draft FROM drafts WHERE drill = ?", desk.drill)
    return sorted((_decode(draft) for (draft,) in rows), key=lambda draft: draft.started_at or 0)


def save_draft(desk: Desk, draft: Draft) -> None:
    """No limit applies yet: text that is too long to send must still survive a crash."""
    if draft.has_unsent_text:
        sql = "INSERT OR REPLACE INTO drafts VALUES (?, ?, ?)"
        desk.log.journal.store.run(sql, draft.id, desk.drill, encode(draft))
    else:
        discard_draft(desk, draft)


def discard_draft(desk: Desk, draft: Draft) -> None:
    desk.log.journal.store.run("DELETE FROM drafts WHERE id = ?", draft.id)


def send_draft(desk: Desk, draft: Draft) -> Outcome:
    """The draft goes in the same transaction, so after a crash there is a call or a card."""
    with desk.act():
        discard_draft(desk, draft)
        if not draft.call_id:
            return calls.take_call(desk, draft.card, draft.narrative, draft.started_at)
        if not draft.has_unsent_text:
            raise Refused("There is nothing new on this card. F2 starts the next call.")
        call = calls.surviving_call(desk, draft.call_id)
        calls.edit_call(desk, call.id, draft.sent, draft.card)
        if draft.narrative.strip():
            calls.add_note(desk, call.id, draft.narrative)
        warning = "" if call.is_open else "It is closed, so nobody sees this unless you reopen it."
        return Outcome(f"Add to {calls.describe(call)}", desk.call(call.id), warning)
