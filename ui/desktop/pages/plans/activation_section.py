"""Declaring an outage, recording a move, and ending it."""

from collections.abc import Sequence
from typing import Final

from cadfallback.directory.records import CHAIN, KINDS
from cadfallback.outages import declaring
from cadfallback.outages.records import Decision
from ui.desktop.actions.outage_actions import ask_to_end
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.reach_box import ReachBox
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button
from ui.desktop.widgets.suggestions import offer_texts
from ui.desktop.widgets.theme import theme

ACTIVATION: Final = "Activation"

_HEADINGS: Final = ("Time", "Authorized by", "Entered by", "What")
_EMPTY: Final = "Nothing has been declared.\nCalls can be taken all the same: F2 starts a card."
_AUTHORITY: Final = "Authorized by"


class ActivationSection(TableSection[Decision]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, ACTIVATION, _HEADINGS, _EMPTY)

        self.end = button(f"End the {self._outage_word}…", lambda: ask_to_end(console))
        declared = {"Cause": 3, "Site": 2, _AUTHORITY: 2}
        self.declare = EntryForm(console, "Declare", declared, declaring.declare)
        moved = {"Moved to": 3, "Who went": 2, _AUTHORITY: 2}
        self.move_form = EntryForm(console, "Record", moved, declaring.record_move)
        offer_texts(self.declare.edit("Cause"), lambda: declaring.USUAL_CAUSES)
        for edit in (self.declare.edit("Site"), self.move_form.edit("Moved to")):
            offer_texts(edit, lambda: declaring.sites_used(self._context))
        for form in (self.declare, self.move_form):
            form.edit(_AUTHORITY).setPlaceholderText("Blank if you decided")
            form.go.setMinimumWidth(theme().px(90))
        self.chain = ReachBox(console)
        self._lay_out(self.chain, self.declare, self.move_form, beside=[self.end])
        self.chain.show_for(KINDS[CHAIN], "Authority for the activation")

    def read(self) -> dict[str, Decision]:
        outage = declaring.running_outage(self._context)
        situation = declaring.situation_of(self._context, outage)
        self.end.setVisible(outage is not None)
        if outage is None:
            what = self._outage_word
            self.lead.say(f"No {what} is running. The first call starts one, as does declaring it.")
        else:
            where = f" The center is at {situation.site}." if situation.site else ""
            self.lead.say(f"Running since {self._time(outage.started_at)}.{where}")
        return {one.key: one for one in situation.decisions}

    def texts(self, item: Decision) -> Sequence[str]:
        return self._time(item.at), item.authority, item.by, item.what
