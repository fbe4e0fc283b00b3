"""Ten-codes and aliases in Set-up: a list like the others, with a starter set to look over."""

from PySide6.QtWidgets import QWidget

from cadfallback.commands.ten_codes import add_starter_codes, starter_codes
from cadfallback.errors import Problem
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.list_editor import ListEditor
from ui.desktop.pages.setup.list_kinds import ALIASES
from ui.desktop.widgets.controls import Item, Label, MessageLabel, button, column, fill, row
from ui.desktop.widgets.grid import Grid

_LEAD = (
    "Ten-codes differ by agency, so check each against your own. Add them all, or select some "
    "first. A code that you already have stays as it is."
)


class AliasListEditor(ListEditor):
    def __init__(self, console: Console) -> None:
        super().__init__(ALIASES, console)
        self.starter = Grid("Starter ten-codes")
        self.starter.selectionModel().selectionChanged.connect(self._count_chosen)
        self._add, self._refusal = button("Add", self._add_chosen, "primary"), MessageLabel()
        back = button("Back", lambda: self._focus_view(self._main))
        actions = row(self._add, back, None)
        above = Label("Starter ten-codes", "title"), Label(_LEAD, "quiet", wrap=True)
        page = column(*above, self.starter, self._refusal, actions, grow=[self.starter])
        self._preview = self._add_view(fill(QWidget(), page))
        self._preview.setFocusProxy(self.starter)

    def _beside_title(self) -> list[Item]:
        return [button("Starter ten-codes…", self._show_starter), *super()._beside_title()]

    def _show_starter(self) -> None:
        rows = [
            [
                one.entry.key,
                one.stands_for,
                one.meaning,
                one.taken_as and f"Kept as: {one.taken_as}",
            ]
            for one in starter_codes(self._agency)
        ]
        self.starter.show_texts(["Typed", "Stands for", "Meaning", "Already in use"], rows)
        self._refusal.say("", "quiet")
        self._count_chosen()
        self._focus_view(self._preview)

    def _chosen(self) -> list[str]:
        rows = self.starter.rows
        places = self.starter.chosen_rows or range(len(rows))
        return [rows[place][0] for place in places if not rows[place][-1]]

    def _count_chosen(self) -> None:
        self._add.setText(f"Add {counted(len(self._chosen()), 'code')}")
        self._add.setEnabled(bool(self._chosen()))

    def _add_chosen(self) -> None:
        try:
            added = add_starter_codes(self._agency, self._chosen())
        except Problem as problem:
            self._refusal.say(str(problem), "danger")
            return
        self._focus_view(self._main)
        self._load()
        where = " 10-8 is under Statuses." if "10-8" in added else ""
        self._report_done(f"Added {counted(len(added), 'code')}.{where}")
