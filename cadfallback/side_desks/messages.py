"""Short messages between positions."""

from collections.abc import Sequence
from itertools import groupby
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Position
from cadfallback.agency.positions import other_positions, own_position
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Message
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.side_desks.records import next_turn
from cadfallback.wording import counted, listed

EVERYONE: Final = "ALL"


def positions_named(context: Context, codes: Sequence[str]) -> list[Position]:
    """Finds other positions by their codes. ALL means each of them."""
    others, wanted = other_positions(context.agency), {code.upper() for code in codes}
    if not others:
        raise Refused(
            "only-position", "This is the only position. Add another in Set-up, Positions."
        )
    known = [position.code for position in others]
    if not wanted or wanted - {EVERYONE, *known}:
        raise Refused("no-such-position", f"Name another position. The others are {listed(known)}.")
    return [p for p in others if p.code in wanted or EVERYONE in wanted - {*known}]


def send_message(context: Context, codes: Sequence[str], text: str) -> Outcome:
    if not (text := checked_text("message", text)):
        raise Refused("empty-message", "The message is empty. Type what to say.")
    with context.act():
        recipients, message_id = positions_named(context, codes), context.new_id()
        turn = next_turn(message.turn for message in context.rulebook().recorded(Message))
        by, here = context.agency.operator, context.position_code
        for position in recipients:
            key = f"{message_id}.{position.key}"
            context.save(Message(key, text=text, by=by, position=here, at=context.now(), turn=turn))
    return Outcome(f"Send to {listed(position.code for position in recipients)}: {text}")


def unread_at(rulebook: Rulebook, position: Position) -> list[Message]:
    mine = (message for message in rulebook.unread if message.recipient == position.key)
    return sorted(mine, key=lambda message: (message.turn, message.key))


def mark_read(context: Context, message_id: str = "", reply: str = "") -> Outcome:
    """Marks one message read, or else all that have come here, and sends any reply."""
    with context.act():
        unread = unread_at(context.rulebook(), own_position(context.agency))
        if not (meant := [m for m in unread if message_id.strip().lower() in ("", m.id)]):
            raise Refused("no-such-message", "There is no such unread message at this position.")
        for message in meant:
            context.save(replace(message, read_at=context.now(), read_by=context.agency.operator))
        senders = sorted({message.position for message in meant})
        text = f"Mark {counted(len(meant), 'message')} from {listed(senders)} read"
        return Outcome(f"{text}. {send_message(context, senders, reply).text}" if reply else text)


def correspondence(context: Context) -> list[list[Message]]:
    """Lists what this position has sent or been sent, the newest first, with each copy."""
    here = own_position(context.agency)
    every = (message for message in context.rulebook().recorded(Message) if message.text)
    ours = (m for m in every if m.recipient == here.key or m.position == here.code)
    newest = sorted(ours, key=lambda message: (-message.turn, message.key))
    return [list(copies) for _, copies in groupby(newest, key=lambda message: message.id)]
