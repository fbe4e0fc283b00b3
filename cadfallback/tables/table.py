"""A table, once the way it was saved no longer matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cadfallback import limits
from cadfallback.errors import Refused


class Row(NamedTuple):
    number: int
    """As a spreadsheet program numbers it: titles and blank rows count."""
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    name: str
    """The file's name, for messages."""
    columns: tuple[str, ...]
    """Unique in any letter case, and never empty."""
    rows: tuple[Row, ...]
    """Each has one cell for each column, without outer spaces."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out, for the person importing it."""
    is_whole: bool = True
    """It is false where these are only the first rows of the file."""
    start: "Table | None" = None
    """What a preview reads of the file, where that is less than all."""

    @property
    def caveat(self) -> str:
        """Says that the rest of the file was not read, or is blank if it was."""
        if self.is_whole:
            return ""
        return (
            f"Only the start of {self.name} was read, to row {self.rows[-1].number:,}. "
            "Every count and remark is of those rows alone, and the rest has not been checked."
        )

    def refusal(self, row: Row, cause: str) -> Refused:
        return Refused("bad-row", f"{self.name}, row {row.number}: {cause}")

    def checked(self, row: Row, label: str, text: str) -> str:
        """Returns the text, or refuses the row if the text is too long for a field."""
        try:
            return limits.checked_text(label, text)
        except Refused as refusal:
            raise self.refusal(row, str(refusal)) from None


def quoted(text: str) -> str:
    """Quotes a cell for a message: on one line, and short."""
    text = " ".join(text[:200].split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def rows_named(numbers: Sequence[int]) -> str:
    """Names rows as `row 4` or `rows 4 and 9`, or as the first few and a count of the rest."""
    words = [str(number) for number in numbers[:5]]
    if len(numbers) == 1:
        return f"row {words[0]}"
    last = f"{len(numbers) - 5:,} more" if len(numbers) > 5 else words.pop()
    return f"rows {', '.join(words)} and {last}"
