"""What the sections of Desks are made of: a table that follows the log, and one-line forms."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QStackedWidget, QWidget

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Outcome
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    DropDown,
    Item,
    Label,
    MessageLabel,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.grid import Grid

T = TypeVar("T")

Fields = Mapping[str, int | DropDown]
"""By caption. A number is a text field's share of the width."""


class Section(QWidget, Generic[T]):
    """It is read only while it is in view. A subclass says what its rows are."""

    def __init__(self, console: Console, title: str, headings: Sequence[str], empty: str) -> None:
        super().__init__()
        self._console, self._context = console, console.context
        self._title, self._headings = title, headings
        self.items: dict[str, T] = {}
        self.lead = Label("", "quiet", wrap=True)
        self.grid = Grid(title)
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.empty = Label(empty, "quiet", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.detail = MessageLabel()
        """The whole of a selected row that its column may cut short."""
        self._row_buttons: list[QPushButton] = []
        self._views = QStackedWidget()
        self._views.addWidget(self.empty)
        self._views.addWidget(self.grid)
        self.grid.selectionModel().selectionChanged.connect(self._on_selection)
        console.live.changed.connect(self.load)

    def read(self) -> dict[str, T]:
        raise NotImplementedError

    def texts(self, item: T) -> Sequence[str]:
        raise NotImplementedError

    def in_full(self, item: T) -> str:
        return ""

    @property
    def chosen(self) -> T | None:
        return self.items.get(self._chosen_key)

    def load(self) -> None:
        if not self.isVisible():
            return
        key, self.items = self._chosen_key, self.read()
        rows = [self.texts(item) for item in self.items.values()]
        if rows != list(self.grid.rows):
            scrolled = self.grid.verticalScrollBar().value()
            self.grid.show_texts(self._headings, rows)
            self.grid.verticalScrollBar().setValue(scrolled)
        with QSignalBlocker(self.grid.selectionModel()):
            self.grid.clearSelection()
            if key in self.items:
                self._mark(list(self.items).index(key))
        self._views.setCurrentWidget(self.grid if rows else self.empty)
        self._on_selection()

    def showEvent(self, event: QShowEvent) -> None:
        """Only now is a row chosen unasked: a second click must not act on the next one."""
        self.load()
        if self.items and self.chosen is None:
            self.grid.selectRow(0)

    def _mark(self, place: int) -> None:
        """Without scrolling to it: someone may be reading further down."""
        self.grid.setAutoScroll(False)
        self.grid.selectRow(place)
        self.grid.setAutoScroll(True)

    @property
    def _chosen_key(self) -> str:
        keys = list(self.items)
        return next((keys[place] for place in self.grid.chosen_rows if place < len(keys)), "")

    def _lay_out(
        self, *below: Item, beside: Sequence[Item] = (), above: Sequence[Item] = ()
    ) -> None:
        heading = row(Label(self._title, "title"), None, *beside)
        page = heading, self.lead, *above, self._views, self.detail, *below
        fill(self, column(*page, spacing=8, grow=[self._views]))

    def _row_button(self, text: str, action: Callable[[T], object]) -> QPushButton:
        """It can be pressed while a row is selected."""
        made = button(text, lambda: None if self.chosen is None else action(self.chosen))
        self._row_buttons.append(made)
        return made

    def _on_selection(self) -> None:
        chosen = self.chosen
        self.detail.say("" if chosen is None else self.in_full(chosen))
        for made in self._row_buttons:
            made.setEnabled(chosen is not None)

    def _time(self, at: Instant | None) -> str:
        return "" if at is None else self._context.minute_text(at)


class EntryForm(QWidget):
    """A row of fields. Enter moves on, as on the card, and then sends. A refusal keeps them."""

    def __init__(
        self,
        console: Console,
        verb: str,
        fields: Fields,
        operation: Callable[..., Outcome],
    ) -> None:
        """The operation takes the desk, and then the value of each field."""
        super().__init__()
        self._console, self._operation = console, operation
        self.fields = {n: f if isinstance(f, DropDown) else line_edit(n) for n, f in fields.items()}
        self.go = button(verb, self.submit, "primary")
        layout = row()
        for name, field in self.fields.items():
            share = fields[name]
            layout.addLayout(captioned(name, field), share if isinstance(share, int) else 0)
        *earlier, last = (field for field in self.fields.values() if isinstance(field, QLineEdit))
        for edit in earlier:
            edit.returnPressed.connect(self.focusNextChild)
        last.returnPressed.connect(self.submit)
        layout.addWidget(self.go, alignment=Qt.AlignmentFlag.AlignBottom)
        fill(self, layout)

    def edit(self, name: str) -> QLineEdit:
        field = self.fields[name]
        assert isinstance(field, QLineEdit)
        return field

    def submit(self) -> None:
        fields = self.fields.values()
        values = [f.currentData() or "" if isinstance(f, DropDown) else f.text() for f in fields]
        try:
            self._console.carry_out(lambda context: self._operation(context, *values))
        except Problem as problem:
            self._console.complain(problem)
            return
        edits = [field for field in fields if isinstance(field, QLineEdit)]
        for edit in edits:
            edit.clear()
        if edits[-1].hasFocus():
            edits[0].setFocus()


def choice_of(name: str, options: Mapping[str, str]) -> DropDown:
    choice = DropDown(name)
    choice.setMinimumContentsLength(16)
    offer_options(choice, options)
    return choice


def offer_options(choice: DropDown, options: Mapping[str, str]) -> None:
    """What was chosen stays chosen."""
    shown = [(choice.itemData(place), choice.itemText(place)) for place in range(choice.count())]
    if shown != list(options.items()):
        was = choice.currentData()
        choice.clear()
        for value, text in options.items():
            choice.addItem(text, value)
        choice.setCurrentIndex(max(0, choice.findData(was)))
