"""A section that is a table of records, with actions on the selected one."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget

from ui.desktop.console.console import Console
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    Item,
    Label,
    MessageLabel,
    button,
    column,
    fill,
)
from ui.desktop.widgets.grid import Grid

T = TypeVar("T")
_Flag = QItemSelectionModel.SelectionFlag


class TableSection(Section, Generic[T]):
    """A table that follows the log. A subclass gives its items and the texts of their rows."""

    def __init__(
        self, console: Console, title: str, headings: Sequence[str], empty: str, lead: str = ""
    ) -> None:
        super().__init__(console, title, lead)
        self._headings = headings
        self.items: dict[str, T] = {}

        self.grid = Grid(title)
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.empty = Label(empty, "quiet", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.detail = MessageLabel()
        """The selected row's text in full, since its column may cut it short."""
        self._row_buttons: list[QPushButton] = []
        self._views = QStackedWidget()
        self._views.addWidget(self.empty)
        self._views.addWidget(self.grid)
        self.grid.selectionModel().selectionChanged.connect(self._on_selection)
        self._refresh_on(console.live.changed)

    def read(self) -> dict[str, T]:
        """Gives the items by key, in the order of their rows."""
        raise NotImplementedError

    def texts(self, item: T) -> Sequence[str]:
        raise NotImplementedError

    def in_full(self, item: T) -> str:
        """Gives the text to show under the table while the item is selected."""
        return ""

    @property
    def chosen(self) -> T | None:
        return self.items.get(self._chosen_key)

    @property
    def all_chosen(self) -> list[T]:
        """Gives the selected items of a table that lets several be selected."""
        return [self.items[key] for key in self._chosen_keys]

    def select(self, key: str) -> None:
        """Selects an item's row, if it is listed."""
        if key in self.items:
            self.grid.selectRow(list(self.items).index(key))

    def _load(self) -> None:
        keys, self.items = set(self._chosen_keys), self.read()
        rows = [self.texts(item) for item in self.items.values()]
        if rows != list(self.grid.rows):
            scrolled = self.grid.verticalScrollBar().value()
            self.grid.show_texts(self._headings, rows)
            self.grid.verticalScrollBar().setValue(scrolled)
        with QSignalBlocker(self.grid.selectionModel()):
            self._select_in_place([place for place, key in enumerate(self.items) if key in keys])
        self._views.setCurrentWidget(self.grid if rows else self.empty)
        self._on_selection()

    def showEvent(self, event: QShowEvent) -> None:
        """Selects the first row if none is selected.

        A refresh never does, since a second click must not act on the next row.
        """
        self.refresh()
        if self.items and self.chosen is None:
            self.grid.selectRow(0)

    def _select_in_place(self, places: Sequence[int]) -> None:
        """Selects rows without scrolling to them: someone may be reading further down."""
        if self.grid.chosen_rows == places:
            return
        self.grid.setAutoScroll(False)
        self.grid.clearSelection()
        model, selection = self.grid.model(), QItemSelection()
        for place in places:
            selection.select(model.index(place, 0), model.index(place, len(self._headings) - 1))
        if places:
            self.grid.selectionModel().setCurrentIndex(model.index(places[0], 0), _Flag.NoUpdate)
        self.grid.selectionModel().select(selection, _Flag.Select)
        self.grid.setAutoScroll(True)

    @property
    def _chosen_key(self) -> str:
        return next(iter(self._chosen_keys), "")

    @property
    def _chosen_keys(self) -> list[str]:
        keys = list(self.items)
        return [keys[place] for place in self.grid.chosen_rows if place < len(keys)]

    def _lay_out(
        self, *below: Item, beside: Sequence[Item] = (), above: Sequence[Item] = ()
    ) -> None:
        page = self._heading(*beside), self.lead, *above, self._views, self.detail, *below
        fill(self, column(*page, spacing=8, grow=[self._views]))

    def _row_button(self, text: str, action: Callable[[T], object]) -> QPushButton:
        """Makes a button that acts on the selected item, and is disabled while there is none."""
        made = button(text, lambda: None if self.chosen is None else action(self.chosen))
        self._row_buttons.append(made)
        return made

    def _on_selection(self) -> None:
        chosen = self.chosen
        self.detail.say("" if chosen is None else self.in_full(chosen))
        for made in self._row_buttons:
            made.setEnabled(chosen is not None)
