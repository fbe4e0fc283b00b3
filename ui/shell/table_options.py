"""What every command that reads a table takes, and says of how it was read."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from cadfallback.tables.field import Field
from cadfallback.tables.mapping import ColumnMap, map_columns
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Table
from cadfallback.wording import counted
from ui.shared.pairs import pairs_of
from ui.shell.output import PREVIEW_ROWS, print_table, remark

F = TypeVar("F", bound=Callable[..., None])

takes_priorities = click.option(
    "--priority",
    multiple=True,
    metavar="TEXT=LEVEL",
    help="Our level for one of the file's priorities. Repeat it for each.",
)


def reads_a_table(command: F) -> F:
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
        click.argument("file", type=click.Path(path_type=Path)),
    ):
        command = option(command)
    return command


def read_mapped(
    file: Path,
    fields: Sequence[Field],
    mapped: Sequence[str],
    encoding: str | None,
    sheet: str | None,
) -> tuple[Table, ColumnMap]:
    table = read_table(file, fields, encoding=encoding, sheet=sheet)
    columns = map_columns(table, fields, pairs_of(mapped, "FIELD=COLUMN"))
    remark([*table.notes, "Columns:", *(f"    {line}" for line in columns.describe())])
    return table, columns


def show_preview(table: Table, columns: ColumnMap) -> None:
    fields = [field for field, chosen in columns.columns.items() if chosen]
    rows = table.rows[:PREVIEW_ROWS]
    print_table(fields, ([columns.text(row, field) for field in fields] for row in rows))
    remark([f"{counted(len(table.rows), 'row')} in all. Nothing was changed."])
