"""The calls that were typed in a drill and may be real, for someone to say."""

from functools import partial
from typing import Final

from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.model.call import Call
from cadfallback.drills.doubts import doubted_calls, say_not_real
from cadfallback.wording import counted
from ui.desktop.actions.outage_actions import take_for_real
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, button, column, fill, row, set_tone
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.theme import theme

_HEADINGS: Final = ("Number", "Received", "Caller", "Status", "Call")


class DoubtBox(QFrame):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.calls: list[Call] = []
        self.lead = Label("", "strong", wrap=True)
        self.grid = Grid("Calls that may be real")
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.grid.setFixedHeight(theme().px(104))
        buttons = (
            button("This one is real", self._make_real),
            button("This one is not", self._deny_one),
            button("None is real…", self._deny_all),
        )
        heading = row(self.lead, *buttons, grow=[self.lead])
        fill(self, column(heading, self.grid), "box", (10, 6))
        set_tone(self, "warning")
        self.hide()

    def load(self) -> None:
        """Lists the calls. After an answer no row is selected, so a second click does nothing."""
        chosen, was_empty = self._chosen, not self.calls
        self.calls = doubted_calls(self._console.context, with_all_open=True)
        rows = [self._texts(call) for call in self.calls]
        if rows != list(self.grid.rows):
            same = [n for n, call in enumerate(self.calls) if chosen and call.id == chosen.id]
            self.grid.show_again(_HEADINGS, rows, [0] if was_empty and rows else same)
        self.lead.say(f"{counted(len(rows), 'call')} typed by hand in a drill. Is any real?")
        self.setVisible(bool(rows))

    @property
    def _chosen(self) -> Call | None:
        return next((self.calls[place] for place in self.grid.chosen_rows), None)

    def _texts(self, call: Call) -> tuple[str, ...]:
        card = call.card
        received = "" if call.untimed else self._console.context.minute_text(call.received_at)
        caller, story = f"{card.caller_name} {card.caller_phone}", [n.text for n in call.notes[:1]]
        about = " ".join(". ".join([card.summary, *story]).split())
        return call.number, received, caller.strip(), call.status.capitalize(), about

    def _make_real(self) -> None:
        if call := self._selected():
            take_for_real(self._console, call)

    def _deny_one(self) -> None:
        if call := self._selected():
            self._console.attempt(partial(say_not_real, these=[call]))

    def _deny_all(self) -> None:
        """Asks about the calls listed now, since one that comes during the question is unseen."""
        deny = partial(say_not_real, these=list(self.calls))
        prompt = f"No real caller made any of these? There are {len(self.calls):,}."
        self._console.prompts.confirm(
            prompt, "None is real", partial(self._console.carry_out, deny)
        )

    def _selected(self) -> Call | None:
        if self._chosen is None:
            self._console.prompts.complain("Select the call first.")
        return self._chosen
