"""The options of every command that reads a table, and what it says of how that was read."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, Final, NamedTuple

import click

from cadfallback.tables.field import Field
from cadfallback.tables.mapping import ColumnMap, map_columns
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Table
from cadfallback.wording import counted
from ui.shared.pairs import pairs_of
from ui.shell.output import PREVIEW_ROWS, file_argument, print_table, remark

priority_option: Final = click.option(
    "--priority",
    multiple=True,
    metavar="TEXT=LEVEL",
    help="Our level for one of the file's priorities. Repeat it for each.",
)
day_first_option: Final = click.option(
    "--day-first/--month-first", default=None, help="How to read 01/02/2026."
)


class TableOptions(NamedTuple):
    """A table's file, and how to read it."""

    file: Path
    mapped: Sequence[str]
    encoding: str | None
    sheet: str | None
    preview: bool

    @property
    def chosen_columns(self) -> dict[str, str]:
        return pairs_of(self.mapped, "FIELD=COLUMN")

    def read(self, fields: Sequence[Field]) -> tuple[Table, ColumnMap]:
        """Reads the table, and remarks which column holds each field."""
        table = read_table(
            self.file, fields, encoding=self.encoding, sheet=self.sheet, only_start=self.preview
        )
        columns = map_columns(table, fields, self.chosen_columns)
        remark(
            table.caveat, *table.notes, "Columns:", *(f"    {line}" for line in columns.describe())
        )
        return table, columns


def reads_a_table(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command FILE and the options for reading it, which it receives as `reading`."""

    @wraps(command)
    def gathered(**options: Any) -> None:
        reading = TableOptions(*map(options.pop, TableOptions._fields))
        command(reading=reading, **options)

    for option in (
        click.option("--preview", is_flag=True, help="Show how it would be read; change nothing."),
        click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
        click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
        click.option(
            "--map",
            "mapped",
            multiple=True,
            metavar="FIELD=COLUMN",
            help="The column that holds a field. Join several with +; leave it empty for none.",
        ),
        file_argument,
    ):
        option(gathered)
    return gathered


def show_preview(table: Table, columns: ColumnMap) -> None:
    fields = [field for field, chosen in columns.columns.items() if chosen]
    rows = table.rows[:PREVIEW_ROWS]
    print_table(fields, ([columns.text(row, field) for field in fields] for row in rows))
    extent = "in all" if table.is_whole else "read, and the file has more"
    remark(f"{counted(len(table.rows), 'row')} {extent}. Nothing was changed.")
