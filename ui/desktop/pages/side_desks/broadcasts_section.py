"""The broadcasts, in force and canceled."""

from collections.abc import Sequence
from typing import Final

from cadfallback.dispatch.model.records import BROADCAST_KINDS, Broadcast
from cadfallback.side_desks import broadcasts
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, choice_of, row

BROADCASTS: Final = "Broadcasts"

_HEADINGS: Final = ("No.", "Status", "Kind", "Plate", "Sent", "Sent by", "Description")
_EMPTY: Final = (
    "There is no broadcast.\nEnter a stolen vehicle, or a wanted or missing person, below."
)


class BroadcastsSection(TableSection[Broadcast]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, BROADCASTS, _HEADINGS, _EMPTY)
        self.lead.say(
            "A plate on any stop or call, or in its notes, is checked against those in force."
        )
        kind = choice_of("Kind of broadcast", BROADCAST_KINDS)
        self.form = EntryForm(
            console,
            "Broadcast",
            {"Kind": kind, "Description": 5, "Plate": 2, "Sent by": 2},
            broadcasts.send_broadcast,
        )
        self.form.edit("Sent by").setPlaceholderText("You")
        cancel = self._row_button("Cancel the broadcast…", self._ask_why_canceled)
        self._lay_out(row(cancel, button("Check a plate…", self._ask_for_plate), None), self.form)

    def read(self) -> dict[str, Broadcast]:
        return {broadcast.key: broadcast for broadcast in broadcasts.broadcasts_of(self._context)}

    def texts(self, item: Broadcast) -> Sequence[str]:
        status = f"Canceled {self._time(item.canceled_at)}" if item.canceled_at else "In force"
        sent = self._time(item.at)
        return item.number, status, item.kind_text, item.plate, sent, item.sender, item.text

    def in_full(self, item: Broadcast) -> str:
        canceled = f"\nCanceled by {item.canceled_by}. {item.outcome}" if item.canceled_at else ""
        return item.summary + canceled

    def _ask_why_canceled(self, broadcast: Broadcast) -> None:
        if broadcast.canceled_at:
            self._console.prompts.complain(f"{broadcast.number} is canceled already.")
            return
        self._console.ask(
            f"Why {broadcast.number} is canceled",
            "Record",
            lambda context, why: broadcasts.cancel_broadcast(context, broadcast.key, why),
        )

    def _ask_for_plate(self) -> None:
        self._console.ask("Plate to check", "Check", broadcasts.check_plate)
