"""Refusing a table that is too large, before the time and memory are spent."""

from typing import TYPE_CHECKING

from cadfallback import limits
from cadfallback.errors import Refused

if TYPE_CHECKING:
    from zipfile import ZipFile

# A cell costs memory even when it is empty, so a small file can unpack to a vast grid.
_BYTES_A_CELL = 8
# Stored and deflated. Python unpacks bzip2 and LZMA all at once, whatever size was stated.
_BOUNDED_METHODS = (0, 8)


def check_bytes(name: str, size: int) -> None:
    if size > limits.TABLE_BYTES:
        raise Refused(
            "file-too-large",
            f"{name} holds {size:,} bytes and the limit for a table is {limits.TABLE_BYTES:,} "
            "bytes unpacked. Split it into smaller files.",
        )


def check_rows(name: str, rows: int) -> None:
    # The header is not one of the table's rows.
    if rows > limits.TABLE_ROWS + 1:
        raise Refused(
            "too-many-rows",
            f"{name} has more than {limits.TABLE_ROWS:,} rows, which is the limit for a table. "
            "Split it into smaller files.",
        )


def check_width(name: str, cells: int) -> None:
    if cells > limits.TABLE_CELLS_A_ROW:
        raise Refused(
            "too-many-cells",
            f"{name} has a row of {cells:,} cells and the limit is {limits.TABLE_CELLS_A_ROW:,}. "
            "Save the table as CSV, with each row on a line of its own.",
        )


def check_archive(name: str, archive: "ZipFile") -> None:
    """Refuses an archive by what it says of itself, before any of it is unpacked."""
    members = archive.infolist()
    if len(members) > limits.ARCHIVE_MEMBERS:
        raise Refused(
            "too-many-files",
            f"{name} holds {len(members):,} files and the limit for an archive is "
            f"{limits.ARCHIVE_MEMBERS:,}. Unpack it, and choose what is needed.",
        )
    if any(member.compress_type not in _BOUNDED_METHODS for member in members):
        raise Refused(
            "unbounded-archive",
            f"{name} is packed in a way that cannot be held to the limit of "
            f"{limits.TABLE_BYTES:,} bytes. Unpack it and choose what it holds, or save it again.",
        )


def check_grid(name: str, rows: int, columns: int, bytes_a_cell: int = _BYTES_A_CELL) -> None:
    check_rows(name, rows)
    if rows * columns * bytes_a_cell > limits.TABLE_BYTES:
        raise Refused(
            "sheet-too-large",
            f"{name} spreads over {rows:,} rows and {columns:,} columns, which is past the limit "
            f"of {limits.TABLE_BYTES:,} bytes unpacked. Delete stray cells far from the table, "
            "or split it into smaller files.",
        )
