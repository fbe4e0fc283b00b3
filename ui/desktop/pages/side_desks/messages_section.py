"""The messages that this position has sent and been sent."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.positions import every_position, other_positions
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Message
from cadfallback.side_desks import messages
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, choice_of, row

MESSAGES: Final = "Messages"

_HEADINGS: Final = ("Sent", "From", "Read by", "Not read by", "Message")
_EMPTY: Final = "There is no message.\nSend one to another position below."


class MessagesSection(TableSection[list[Message]]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, MESSAGES, _HEADINGS, _EMPTY)
        self.lead.say("A message stays in the other position's alert strip until it is read there.")
        self._codes: dict[str, str] = {}
        self.to = choice_of("To", {})
        self.form = EntryForm(console, "Send", {"To": self.to, "Message": 1}, _send)
        read = button("Mark mine read", lambda: console.attempt(messages.mark_read))
        self._lay_out(row(read, None), self.form)

    def read(self) -> dict[str, list[Message]]:
        agency = self._agency
        self._codes = {position.key: position.code for position in every_position(agency)}
        others = {
            position.code: f"Position {position.code}" for position in other_positions(agency)
        }
        self.to.offer({messages.EVERYONE: "Every position", **others})
        return {copies[0].id: copies for copies in messages.correspondence(self._context)}

    def texts(self, item: list[Message]) -> Sequence[str]:
        first, codes = item[0], {copy: self._codes.get(copy.recipient, "?") for copy in item}
        read = (f"{codes[c]} ({c.read_by}) {self._time(c.read_at)}" for c in item if c.read_at)
        unread = (codes[copy] for copy in item if not copy.read_at)
        sender = f"{first.position} ({first.by})"
        return (
            self._time(first.at),
            sender,
            ", ".join(sorted(read)),
            ", ".join(sorted(unread)),
            first.text,
        )

    def in_full(self, item: list[Message]) -> str:
        return item[0].text


def _send(context: Context, code: str, text: str) -> Outcome:
    return messages.send_message(context, [code], text)
