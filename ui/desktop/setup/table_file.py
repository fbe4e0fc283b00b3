"""A file that someone has brought: how its columns will be read, for them to check and correct."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Final, Generic, NamedTuple, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QPlainTextEdit, QWidget

from cadfallback.errors import Problem
from cadfallback.progress import Progress
from cadfallback.tables.mapping import ColumnMap, Field, map_columns
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Table
from ui.desktop.console import Console
from ui.desktop.jobs import JobBar
from ui.desktop.parts.file_dialogs import choose_table
from ui.desktop.parts.widgets import (
    Choice,
    Label,
    OneLine,
    Scroller,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.setup.grid import Grid
from ui.desktop.theme import theme
from ui.pairs import priority_pairs

T = TypeVar("T")

_PREVIEW_ROWS: Final = 50
_NO_COLUMN: Final = "(none)"
_DATE_ORDERS: Final = {"Automatic": None, "Month first": False, "Day first": True}


class Reading(NamedTuple):
    table: Table
    columns: ColumnMap
    priorities: Mapping[str, int]
    day_first: bool | None


Interpret = Callable[[Reading], tuple[T, Sequence[str]]]
"""Runs off the window's thread, and gives what was read with what to say about it."""


class TableFile(QWidget, Generic[T]):
    ready_changed = Signal(bool)

    def __init__(
        self, console: Console, fields: Sequence[Field], interpreter: Callable[[], Interpret[T]]
    ) -> None:
        super().__init__()
        self._fields, self._interpreter = fields, interpreter
        self._path: Path | None = None
        self._overrides: dict[str, str] = {}
        self._stale = False
        self.result: T | None = None
        self.job = JobBar(console)
        self._name = OneLine("No file chosen. It can be CSV, TSV, XLSX or XLS.", "quiet")
        self.choices = {field.name: Choice(f"Column for {field.label}") for field in fields}
        self.priorities = line_edit("The file's priorities as ours", "E=1, A=2")
        self._sheet, self._encoding = (
            line_edit("Sheet", "Automatic"),
            line_edit("Encoding", "Automatic"),
        )
        self._dates = Choice("Order of day and month")
        self._dates.addItems(list(_DATE_ORDERS))
        self.preview = Grid("Preview")
        self.remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.remarks.setAccessibleName("What was found")
        self._lay_out()
        for name, choice in self.choices.items():
            choice.textActivated.connect(partial(self.choose_column, name))
        for edit in (self.priorities, self._sheet, self._encoding):
            edit.textEdited.connect(self._forget_result)
            edit.editingFinished.connect(self._read_if_needed)
        self._dates.activated.connect(self._read)
        self.job.idle.connect(self._read_if_stale)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 8, 0)
        for field in self._fields:
            form.addRow(Label(field.label), self.choices[field.name])
        columns = Scroller(form)
        columns.setFixedWidth(theme().px(370))
        names = {field.name for field in self._fields}
        options = [captioned("Sheet", self._sheet), captioned("Encoding", self._encoding)]
        if "priority" in names:
            options.insert(0, captioned("Their priorities as ours", self.priorities))
        if "received" in names:
            options.append(captioned("Dates", self._dates))
        preview, remarks = (
            captioned("Preview", self.preview),
            captioned("What was found", self.remarks),
        )
        right = column(row(*options, grow=options), preview, remarks, grow=[preview, remarks])
        self._body = fill(QWidget(), row(captioned("Columns", columns), right, grow=[right]))
        self._body.hide()
        top = row(button("Choose a file…", self.choose), self._name, spacing=10, grow=[self._name])
        page = column(top, self._body, self.job, grow=[self._body])
        page.addStretch(0)
        fill(self, page)

    def choose(self) -> None:
        choose_table(self, self.open)

    def open(self, path: Path) -> None:
        self._path, self._overrides = path, {}
        self._name.say(str(path))
        self._body.show()
        self._read()

    def choose_column(self, field: str, text: str) -> None:
        self._overrides[field] = "" if text == _NO_COLUMN else text
        self._read()

    def _forget_result(self) -> None:
        self.result = None
        self.ready_changed.emit(False)

    def _read_if_needed(self) -> None:
        if self.result is None:
            self._read()

    def _read_if_stale(self) -> None:
        if self._stale:
            self._read()

    def _read(self) -> None:
        self._forget_result()
        self._stale = self.job.busy
        if self._path is None or self._stale:
            return
        path, overrides, interpret = self._path, dict(self._overrides), self._interpreter()
        sheet, encoding = self._sheet.text().strip() or None, self._encoding.text().strip() or None
        priorities, day_first = self.priorities.text(), _DATE_ORDERS[self._dates.currentText()]

        def work(progress: Progress) -> tuple[Reading, tuple[T, Sequence[str]] | Problem]:
            table = read_table(path, self._fields, encoding=encoding, sheet=sheet)
            progress(1, 2)
            columns = map_columns(table, self._fields, overrides)
            reading = Reading(table, columns, priority_pairs([priorities]), day_first)
            try:
                return reading, interpret(reading)
            except Problem as problem:
                return reading, problem

        self.preview.show_texts((), ())
        self.remarks.clear()
        self.job.start(f"Reading {path.name}…", work, lambda found: self._show(*found))

    def _show(self, reading: Reading, found: tuple[T, Sequence[str]] | Problem) -> None:
        table, columns = reading.table, reading.columns
        for name, choice in self.choices.items():
            chosen = " + ".join(columns.columns[name]) or _NO_COLUMN
            choice.clear()
            choice.addItems(list(dict.fromkeys((_NO_COLUMN, *table.columns, chosen))))
            choice.setCurrentText(chosen)
        used = [field for field in self._fields if columns.columns[field.name]]
        rows = [[columns.text(r, field.name) for field in used] for r in table.rows[:_PREVIEW_ROWS]]
        self.preview.show_texts([field.label for field in used], rows)
        remarks: Sequence[str] = ()
        if isinstance(found, Problem):
            self.job.message.say(_without_flags(str(found)), "danger")
        elif not self._stale:
            self.result, remarks = found
            self.ready_changed.emit(True)
        self.remarks.setPlainText(_without_flags("\n".join([*remarks, *table.notes])))


def _without_flags(text: str) -> str:
    """The readers word their remedies for the shell. Here each flag is a control."""
    for flag, control in (
        (r"with --map \S+=[A-Z+]+(?: or --map \S+=[A-Z+]+)?", "under Columns"),
        (r"--map \S+=[A-Z+]+|--map", "Columns"),
        (r"--priority(?: \S+=[A-Z]+)?", "Their priorities as ours"),
        (r"--encoding(?: [A-Z]+)?", "Encoding"),
        (r"--sheet(?: [A-Z]+)?", "Sheet"),
        (r"--(?:day|month)-first", "Dates"),
    ):
        text = re.sub(flag, control, text)
    return text
