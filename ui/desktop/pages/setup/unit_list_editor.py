"""The roster in Set-up: a list like the others, with more for changing many units."""

from cadfallback.agency.people import Role
from cadfallback.dispatch.units import shifts
from ui.desktop.actions.roster_actions import ask_to_work_out_disciplines
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.list_editor import ListEditor
from ui.desktop.pages.setup.list_kinds import UNITS
from ui.desktop.widgets.controls import Item, button


class UnitListEditor(ListEditor):
    def __init__(self, console: Console) -> None:
        super().__init__(UNITS, console)

    def _beside_title(self) -> list[Item]:
        work_out = button(
            "Work out disciplines…", lambda: ask_to_work_out_disciplines(self._console, drill=False)
        )
        return [work_out, *super()._beside_title()]

    def _save(self) -> None:
        """Saves several units as one command, which UNDO takes back."""
        if len(self._editing) < 2:
            super()._save()
            return
        self._agency.require(Role.ADMINISTRATOR, "change the lists")
        context = self._context.on(drill=False) if self._context.drill else self._context
        outcome = shifts.change_units(context, [e.key for e in self._editing], self.form.changes())
        self._load()
        self._start_new()
        self._report_done(f"{outcome.text}.")
