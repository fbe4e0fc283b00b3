"""The preview of a file to import, with how its columns are read, to check and correct."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Final, Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ui.desktop.console.console import Console
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    DropDown,
    Item,
    Label,
    OneLine,
    Scroller,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.theme import theme

T = TypeVar("T")

_NO_COLUMN: Final = "(none)"
_ADVICE: Final = "You see how it was read, and can correct that, before anything changes."
_MOST_NAMED: Final = 8


class FilePreview(Section, Generic[T]):
    """Reads a file again whenever an option changes. A subclass says how to read it."""

    ready_changed = Signal(bool)

    def __init__(self, console: Console, formats: str) -> None:
        super().__init__(console)
        self._path: Path | None = None
        self._overrides: dict[str, str] = {}
        self._stale = False
        self.result: T | None = None
        self._name = OneLine("No file is chosen.", "quiet")
        self._advice = Label(f"It can be {formats}. {_ADVICE}", "quiet", wrap=True)
        self.choices: dict[str, DropDown] = {}
        self._form, self._top, self._body = QFormLayout(), QWidget(), QWidget()
        self._sheet, self._encoding = self._option("Sheet"), self._option("Encoding")
        self.preview = Grid("Preview")
        self.remarks = remarks_box("What was found")
        self.job.idle.connect(self._read_if_stale)

    def open(self, path: Path) -> None:
        self._path, self._overrides = path, {}
        self._name.say(str(path))
        self._advice.hide()
        self._body.show()
        self._read()

    def under_heading(self, title: str, go: QPushButton, back: QPushButton) -> QVBoxLayout:
        """Lays this out under a title and two buttons. `go` is enabled while there is a result."""
        go.setEnabled(False)
        self.ready_changed.connect(go.setEnabled)
        return column(row(Label(title, "title"), None, go, back), self, grow=[self])

    def allow_changes(self, is_allowed: bool) -> None:
        self._top.setEnabled(is_allowed)
        self._body.setEnabled(is_allowed)

    def choose_column(self, field: str, text: str) -> None:
        self._overrides[field] = "" if text == _NO_COLUMN else text
        self._read()

    def read_again(self) -> None:
        self._read()

    def _start_reading(self, path: Path, overrides: Mapping[str, str]) -> None:
        """Starts the job, which ends in `_accept` if the file can be imported as it is."""
        raise NotImplementedError

    def _option(self, name: str, placeholder: str = "Automatic") -> QLineEdit:
        edit = line_edit(name, placeholder)
        edit.textEdited.connect(self._forget_result)
        edit.editingFinished.connect(self._read_if_needed)
        return edit

    def _lay_out(self, choosers: Sequence[QWidget], *options: Item) -> None:
        self._form.setContentsMargins(0, 0, 8, 0)
        columns = Scroller(self._form)
        columns.setFixedWidth(theme().px(340))
        boxes = captioned("Preview", self.preview), captioned("What was found", self.remarks)
        right = column(*boxes, grow=boxes)
        reading = row(captioned("Columns", columns), right, grow=[right])
        fill(self._body, column(*options, reading, grow=[reading])).hide()
        fill(self._top, row(*choosers, self._name, spacing=10, grow=[self._name]))
        page = column(self._top, self._advice, self._body, self.job, grow=[self._body])
        self.setFocusProxy(choosers[0])
        page.addStretch(0)
        fill(self, page)

    def _show_fields(self, labels: Mapping[str, str]) -> None:
        if list(labels) == list(self.choices):
            return
        while self._form.rowCount():
            self._form.removeRow(0)
        self.choices = {name: DropDown(f"Column for {label}") for name, label in labels.items()}
        before: QWidget = self.remarks
        for name, choice in self.choices.items():
            choice.textActivated.connect(partial(self.choose_column, name))
            self._form.addRow(Label(labels[name]), choice)
            # They are made late, so Tab would reach them after everything else in the window.
            if self.isAncestorOf(choice):
                QWidget.setTabOrder(before, choice)
            before = choice

    def _name_the_columns(self, labels: Sequence[str]) -> None:
        wanted = ", ".join(labels[:_MOST_NAMED]) + " and others" * (len(labels) > _MOST_NAMED)
        sought = f"These columns are looked for, whatever their headers: {wanted}."
        self._advice.setText(f"{self._advice.text()}\n{sought}")

    def _show_columns(self, columns: Sequence[str], chosen: Mapping[str, Sequence[str]]) -> None:
        for name, choice in self.choices.items():
            text = " + ".join(chosen[name]) or _NO_COLUMN
            choice.clear()
            choice.addItems(list(dict.fromkeys((_NO_COLUMN, *columns, text))))
            choice.setCurrentText(text)

    def _accept(self, result: T) -> None:
        if not self._stale:
            self.result = result
            self.ready_changed.emit(True)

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
        if self._path is not None and not self._stale:
            self.preview.show_texts((), ())
            self.remarks.clear()
            self._start_reading(self._path, dict(self._overrides))


def remarks_box(name: str) -> QPlainTextEdit:
    box = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    box.setAccessibleName(name)
    return box


def without_flags(text: str) -> str:
    """Replaces the shell's flags in a reader's message with the names of the controls here."""
    for flag, control in (
        (r"with --map \S+=[A-Z+]+(?: or --map \S+=[A-Z+]+)?|with --map", "under Columns"),
        (r"--map \S+=[A-Z+]+|--map", "Columns"),
        (r"--priority(?: \S+=[A-Z]+)?", "Their priorities as ours"),
        (r"--encoding(?: [A-Z]+)?", "Encoding"),
        (r"--sheet(?: [A-Z]+)?", "Sheet"),
        (r"--month-first or --day-first|--(?:day|month)-first", "Dates"),
        (r"with --layer", "under Layer"),
        (r"with --kind", "at the foot of this page"),
        (r"with --crs", "under Projection"),
        (r"with --discipline", "under Discipline"),
    ):
        text = re.sub(flag, control, text)
    return text
