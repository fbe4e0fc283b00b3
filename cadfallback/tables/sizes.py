"""Refusing a table that is too large, before the time and memory are spent."""

from cadfallback import limits
from cadfallback.errors import Refused

# A cell costs memory even when it is empty, so a small file can unpack to a vast grid.
_BYTES_A_CELL = 8


def check_bytes(name: str, size: int) -> None:
    if size > limits.TABLE_BYTES:
        raise Refused(
            f"{name} holds {size:,} bytes and the limit for a table is {limits.TABLE_BYTES:,} "
            "bytes unpacked. Split it into smaller files."
        )


def check_rows(name: str, rows: int) -> None:
    # The header is not one of the table's rows.
    if rows > limits.TABLE_ROWS + 1:
        raise Refused(
            f"{name} has more than {limits.TABLE_ROWS:,} rows, which is the limit for a table. "
            "Split it into smaller files."
        )


def check_grid(name: str, rows: int, columns: int, bytes_a_cell: int = _BYTES_A_CELL) -> None:
    check_rows(name, rows)
    if rows * columns * bytes_a_cell > limits.TABLE_BYTES:
        raise Refused(
            f"{name} spreads over {rows:,} rows and {columns:,} columns, which is past the limit "
            f"of {limits.TABLE_BYTES:,} bytes unpacked. Delete stray cells far from the table, "
            "or split it into smaller files."
        )
