"""The kinds of calls that the watch commander has ordered held."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.entries import CallType
from cadfallback.dispatch.calls import holding
from cadfallback.dispatch.model.records import Hold
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, row
from ui.desktop.widgets.suggestions import Suggester, Suggestion, code_suggestions

HOLDS: Final = "Held kinds of calls"

_HEADINGS: Final = ("Kind", "Waiting", "Oldest received", "Since", "Ordered by")
_EMPTY: Final = (
    "No kind of call is held.\nIn an emergency the watch commander may order one, below."
)
_KINDS: Final = "Call types or priorities"


class HoldsSection(TableSection[Hold]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, HOLDS, _HEADINGS, _EMPTY)
        self.lead.say(
            "Calls of these kinds wait, until the hold ends. An urgent call is never held."
        )
        self.form = EntryForm(
            console, "Hold them", {_KINDS: 2, "Ordered by": 1}, holding.hold_kinds
        )
        self.form.edit(_KINDS).setPlaceholderText("P3, NOISE")
        self._suggester = Suggester(self.form.edit(_KINDS), self._suggestions)
        end = self._row_button("End this hold", lambda hold: self._end(hold.key))
        self._end_all = button("End every hold", lambda: self._end(""))
        self._lay_out(row(end, self._end_all, None), self.form)

    def read(self) -> dict[str, Hold]:
        rulebook = self._console.board.rulebook
        self.form.edit("Ordered by").setPlaceholderText(rulebook.supervisor)
        holds = {hold.key: hold for hold in rulebook.recorded(Hold)}
        self._end_all.setEnabled(bool(holds))
        return holds

    def texts(self, item: Hold) -> Sequence[str]:
        held = [call for call in self._console.board.held_by_order() if item.covers(call.card)]
        oldest = self._time(min((call.received_at for call in held), default=None))
        kind = holding.kind_text(item.key)
        return kind, str(len(held)), oldest, self._time(item.at), item.ordered_by

    def _end(self, kind: str) -> None:
        self._console.attempt(lambda context: holding.end_holds(context, kind))

    def _suggestions(self, typed: str) -> list[Suggestion]:
        """Suggests the first kind only. Any more are typed after a comma."""
        levels = [(f"P{level}", name) for level, name in self._agency.priorities.items()]
        types = [(entry.key, entry.description) for entry in self._agency.entries(CallType)]
        return code_suggestions([*levels, *types], typed) if typed else []
