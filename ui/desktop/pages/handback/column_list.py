"""A profile's columns: which, in what order, and under what names."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.agency.profiles import ProfileColumn
from sync.cad.exports.fields import FIELDS, TIMED_FIELDS, UNIT_FIELDS
from ui.desktop.widgets.controls import button, column, fill, row
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.text_table import TextTable


class ColumnList(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._fields: list[str] = []
        self.table = TextTable("Columns")
        self.table.edited.connect(self.edited)
        up, down = partial(self._move, -1), partial(self._move, 1)
        buttons = column(
            row(menu_button("Add", self._build_menu), button("Remove", self._remove)),
            row(button("Move up", up), button("Move down", down)),
            None,
        )
        fill(self, row(self.table, buttons, grow=[self.table]))

    @property
    def columns(self) -> tuple[ProfileColumn, ...]:
        rows = zip(self._fields, self.table.texts, strict=True)
        return tuple(ProfileColumn(field, *texts[1:]) for field, texts in rows)

    def show_columns(self, columns: Sequence[ProfileColumn]) -> None:
        self.table.start(("Field", "Their name for it", "A date format of its own"))
        self._fields = [one.field for one in columns]
        for field, name, date_format in columns:
            label = FIELDS[field].label if field in FIELDS else field
            label = f"Each unit: {label}" if field in UNIT_FIELDS else label
            self.table.add_row((label, name, date_format), [1, 2] if field in TIMED_FIELDS else [1])

    def _build_menu(self, menu: Menu) -> None:
        of_calls, of_units = menu.branch("About the call"), menu.branch("About each unit")
        for name, field in sorted(FIELDS.items(), key=lambda item: item[1].label):
            branch = of_units if name in UNIT_FIELDS else of_calls
            branch.item(field.label, partial(self._add, name), "✓" * (name in self._fields))

    def _add(self, field: str) -> None:
        """Under the row that is selected, or at the end."""
        columns, place = list(self.columns), self.table.currentRow() + 1 or len(self._fields)
        columns.insert(place, ProfileColumn(field))
        self._change(columns, place)

    def _remove(self) -> None:
        columns, place = list(self.columns), self.table.currentRow()
        if place >= 0:
            del columns[place]
            self._change(columns, min(place, len(columns) - 1))

    def _move(self, step: int) -> None:
        columns, place = list(self.columns), self.table.currentRow()
        if place >= 0 and 0 <= place + step < len(columns):
            columns.insert(place + step, columns.pop(place))
            self._change(columns, place + step)

    def _change(self, columns: Sequence[ProfileColumn], selected: int) -> None:
        scrolled = self.table.verticalScrollBar().value()
        self.show_columns(columns)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)
        self.table.setCurrentCell(selected, 0)
        self.edited.emit()
