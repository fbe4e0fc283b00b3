"""The preview of a table: a list, or a CAD export."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple, TypeVar

from cadfallback.errors import Problem
from cadfallback.tables.field import Field
from cadfallback.tables.mapping import ColumnMap, map_columns
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Table
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.file_preview import FilePreview, without_flags
from ui.desktop.widgets.controls import DropDown, button, captioned, row
from ui.desktop.widgets.file_dialogs import choose_table
from ui.shared.pairs import priority_pairs

T = TypeVar("T")

_PREVIEW_ROWS: Final = 50
_READ_UNASKED_BYTES: Final = 4 << 20
_DATE_ORDERS: Final = {"Automatic": None, "Month first": False, "Day first": True}


class TableReading(NamedTuple):
    table: Table
    columns: ColumnMap
    priorities: Mapping[str, int]
    day_first: bool | None


Interpret = Callable[[TableReading, Worker], tuple[T, Sequence[str]]]
"""Runs off the window's thread, and gives what was read with what to say about it."""


class TableFile(FilePreview[T]):
    def __init__(
        self,
        console: Console,
        fields: Sequence[Field],
        interpreter: Callable[[], Interpret[T]],
        *,
        maps_priorities: bool = True,
    ) -> None:
        super().__init__(console, "CSV, TSV, XLSX or XLS")
        self._fields, self._interpreter = fields, interpreter
        self.priorities = self._option("The file's priorities as ours", "E=1, A=2")
        self._dates = DropDown("Order of day and month")
        self._dates.addItems(list(_DATE_ORDERS))
        self._dates.activated.connect(self._read)
        self._show_fields({field.name: field.label for field in fields})
        options = [captioned("Sheet", self._sheet), captioned("Encoding", self._encoding)]
        if maps_priorities and "priority" in self.choices:
            options.insert(0, captioned("Their priorities as ours", self.priorities))
        if "received" in self.choices:
            options.append(captioned("Dates", self._dates))
        self.read_all = button("Read the whole file", self._read_whole, "primary")
        self.read_all.hide()
        self._lay_out(
            [button("Choose a file…", self.choose), self.read_all], row(*options, grow=options)
        )
        self._name_the_columns([field.label for field in fields])

    def choose(self) -> None:
        choose_table(self, self.open)

    def _start_reading(
        self, path: Path, overrides: Mapping[str, str], *, only_start: bool = True
    ) -> None:
        self.read_all.hide()
        interpret = self._interpreter()
        sheet, encoding = self._sheet.text().strip() or None, self._encoding.text().strip() or None
        priorities, day_first = self.priorities.text(), _DATE_ORDERS[self._dates.currentText()]

        def work(worker: Worker) -> tuple[TableReading, tuple[T, Sequence[str]] | Problem]:
            table = read_table(
                path,
                self._fields,
                encoding=encoding,
                sheet=sheet,
                only_start=only_start,
                progress=worker.progress,
            )
            columns = map_columns(table, self._fields, overrides)
            reading = TableReading(table, columns, priority_pairs([priorities]), day_first)
            try:
                return reading, interpret(reading, worker)
            except Problem as problem:
                return reading, problem

        self.job.start(f"Reading {path.name}…", work, lambda found: self._show(*found))

    def _read_whole(self) -> None:
        if self._path is not None and not (self._stale or self.job.busy):
            self._start_reading(self._path, dict(self._overrides), only_start=False)

    def _show(self, reading: TableReading, found: tuple[T, Sequence[str]] | Problem) -> None:
        table, columns = reading.table, reading.columns
        self._show_columns(table.columns, columns.columns)
        used = [field for field in self._fields if columns.columns[field.name]]
        rows = [[columns.text(r, field.name) for field in used] for r in table.rows[:_PREVIEW_ROWS]]
        self.preview.show_texts([field.label for field in used], rows)
        remarks: Sequence[str] = ()
        if isinstance(found, Problem):
            self.job.message.say(without_flags(str(found)), "danger")
        else:
            result, remarks = found
            if table.is_whole:
                self._accept(result)
        lines = filter(None, (table.caveat, *remarks, *table.notes))
        self.remarks.setPlainText(without_flags("\n".join(lines)))
        if not table.is_whole:
            self._offer_the_rest()

    def _offer_the_rest(self) -> None:
        """Goes on to the rest of a small file. A large one waits until its columns are right."""
        with suppress(OSError):
            if self._path is not None and self._path.stat().st_size <= _READ_UNASKED_BYTES:
                self._read_whole()
                return
        self.read_all.show()
