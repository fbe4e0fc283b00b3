"""Says which columns of a table hold which fields, and reads its rows by field."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

from cadfallback.errors import Refused
from cadfallback.tables.candidates import NULLS
from cadfallback.tables.choosing import ColumnChoice, choose_columns
from cadfallback.tables.field import Field
from cadfallback.tables.table import Row, Table, quoted, rows_named

__all__ = ["ColumnMap", "Field", "map_columns"]

_COLUMNS_LISTED = 60


class ColumnMap:
    def __init__(self, table: Table, fields: Sequence[Field], choices: Mapping[str, ColumnChoice]):
        self._table = table
        self._choices = {field: choices.get(field.name, ColumnChoice()) for field in fields}
        self.columns: Mapping[str, tuple[str, ...]] = {
            field.name: choice.columns for field, choice in self._choices.items()
        }
        """Every field by name, with its columns or with none."""
        self.problems = tuple(self._problems())
        """What must be settled before the table can be read."""
        self._indexes = {
            name: [table.columns.index(column) for column in columns]
            for name, columns in self.columns.items()
        }

    def cells(self, row: Row, field: str) -> tuple[str, ...]:
        cells = row.cells
        return tuple(["" if cells[at] in NULLS else cells[at] for at in self._indexes[field]])

    def text(self, row: Row, field: str) -> str:
        """Returns the field's cells with spaces between them, or a blank if it has no column."""
        return " ".join(filter(None, self.cells(row, field))) if self._indexes[field] else ""

    def describe(self) -> list[str]:
        lines = []
        for field, choice in self._choices.items():
            is_needed = field.required and not any(map(self.columns.get, field.instead.split()))
            if choice.columns or is_needed:
                remark = f" ({choice.remark})" if choice.remark else ""
                lines.append(f"{field.name}: {' + '.join(choice.columns) or 'no column'}{remark}")
        used = {column for columns in self.columns.values() for column in columns}
        if unused := [column for column in self._table.columns if column not in used]:
            lines.append(f"Not used: {_listed(unused)}")
        return lines

    def check(self) -> None:
        """Refuses a map that has problems."""
        if self.problems:
            raise Refused(
                "columns-unclear",
                f"{self._table.name}: {' '.join(self.problems)} "
                f"Its columns are: {_listed(self._table.columns)}.",
            )

    def compare_with_preview(self, preview: "ColumnMap") -> None:
        """Makes a problem of each field for which a preview of the file shows another column."""
        if preview.problems or self.problems:
            return
        self.problems = tuple(
            f"For {quoted(field.label)}, the first rows, which a preview shows, suggest "
            f"{_named(shown)}, but the whole file suggests {_named(choice.columns)}. "
            f"Choose with --map {field.name}=COLUMN."
            for field, choice in self._choices.items()
            if (shown := preview.columns[field.name]) != choice.columns
        )

    def _problems(self) -> Iterator[str]:
        for field, choice in self._choices.items():
            remedy = f"with --map {field.name}=COLUMN."
            if choice.rivals:
                rivals = " or ".join(map(quoted, choice.rivals[:6]))
                yield f"{field.label} could be {rivals}. Choose {remedy}"
            elif field.required and not any(self.columns[n] for n in (field.name, *field.unless)):
                yield f"No column was found for {quoted(field.label)}. Name one {remedy}"


def map_columns(
    table: Table, fields: Sequence[Field], overrides: Mapping[str, str] = MappingProxyType({})
) -> ColumnMap:
    """Chooses the columns for each field.

    An override is a column's name, several joined with `+`, or empty for no column.
    """
    known = ((field.name, field.known(table.columns)) for field in fields)
    given = {name: ColumnChoice(columns) for name, columns in known if columns is not None} | {
        _field_named(name, fields).name: ColumnChoice(_columns_named(text, table), "as you chose")
        for name, text in overrides.items()
    }
    columns = ColumnMap(table, fields, choose_columns(table, fields, given))
    # A column with no header is not in a preview if it is blank there, so none showed this choice.
    if (start := table.start) and all({*one.columns} <= {*start.columns} for one in given.values()):
        columns.compare_with_preview(ColumnMap(start, fields, choose_columns(start, fields, given)))
    return columns


def _named(columns: Sequence[str]) -> str:
    return quoted("+".join(columns)) if columns else "no column"


def _field_named(name: str, fields: Sequence[Field]) -> Field:
    for field in fields:
        if _loose(field.name) == _loose(name):
            return field
    names = ", ".join(field.name for field in fields)
    raise Refused(
        "no-such-field", f"{quoted(name)} is not a field of this import. The fields are: {names}."
    )


def _columns_named(text: str, table: Table) -> tuple[str, ...]:
    by_name = {_loose(column): column for column in table.columns}
    by_name |= {column: column for column in table.columns}

    def find(name: str) -> str | None:
        return by_name.get(name.strip()) or by_name.get(_loose(name))

    if not text.strip():
        return ()
    # A column's own name may have a plus sign in it.
    if whole := find(text):
        return (whole,)
    for name in text.split("+"):
        if not find(name):
            raise Refused(
                "no-such-column",
                f"{table.name} has no column {quoted(name)}. "
                f"Its columns are: {_listed(table.columns)}.",
            )
    return tuple(column for name in text.split("+") if (column := find(name)))


def _loose(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())


def _listed(columns: Sequence[str]) -> str:
    more = len(columns) - _COLUMNS_LISTED
    return ", ".join(columns[:_COLUMNS_LISTED]) + (f" and {more:,} more" if more > 0 else "")


class RowReader:
    """Reads a list's rows by field, and gathers what the person importing it should be told."""

    def __init__(self, table: Table, columns: ColumnMap) -> None:
        self.table, self.columns = table, columns
        self.remarks: defaultdict[str, list[int]] = defaultdict(list)
        """For each remark, the rows that it is about."""

    @property
    def notes(self) -> list[str]:
        """Returns each remark once, with its rows."""
        return [f"{remark}: {rows_named(rows)}." for remark, rows in self.remarks.items()]

    def text(self, row: Row, field: str) -> str:
        """Returns the field's text on one line, or refuses the row if it is too long."""
        return self.table.checked(row, field, " ".join(self.columns.text(row, field).split()))

    def remark(self, row: Row, remark: str) -> None:
        self.remarks[remark].append(row.number)
