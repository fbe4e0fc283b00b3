"""The numbers on blank forms, and what is recorded of them.

The names of these fields are stored in events: add to them, and rename none.
"""

import re
from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.limits import checked_text
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record

MOST_SHEETS: Final = 500
"""The most sheets in one run."""

_NUMBER: Final = re.compile(r"([A-Z0-9]{1,8}?)[ -]*(D?[CL])[ -]*([0-9]{1,9})")


class Blank(StrEnum):
    CARD = "card"
    LOG = "log"

    @property
    def noun(self) -> str:
        return "card" if self is Blank.CARD else "unit log"

    def series(self, position: str, drill: bool) -> str:
        return f"{position}-{'D' * drill}{self.value[0].upper()}"


class PaperNumber(NamedTuple):
    """A form's number, such as `B-C0007`.

    It has the position that printed it, D for a drill, C or L for the form, and a count.
    """

    series: str
    counter: int

    @classmethod
    def of(cls, text: str) -> "PaperNumber | None":
        parts = _NUMBER.fullmatch(text.strip().upper())
        return cls(f"{parts[1]}-{parts[2]}", int(parts[3])) if parts else None

    def __str__(self) -> str:
        return f"{self.series}{self.counter:04d}"

    @property
    def blank(self) -> Blank:
        return Blank.CARD if self.series.endswith("C") else Blank.LOG

    @property
    def is_drill(self) -> bool:
        return "-D" in self.series


def plain_number(typed: str) -> str:
    """Gives one of our numbers in its standard spelling, and a preprinted one as typed."""
    text = " ".join(checked_text("paper number", typed).upper().split())
    return str(ours) if "-" in text and (ours := PaperNumber.of(text)) else text


class PaperRun(Record, frozen=True):
    """Blanks that were printed together. It is never taken back, so no number is given again."""

    topic = "paper-run"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    series: str = ""
    first: int = 1
    last: int = 0
    at: StoredInstant | None = None
    by: str = ""
    reprints: int = 0

    @property
    def blank(self) -> Blank:
        return PaperNumber(self.series, self.first).blank

    @property
    def numbers(self) -> list[PaperNumber]:
        counters = range(self.first, self.last + 1)[:MOST_SHEETS]
        return [PaperNumber(self.series, counter) for counter in counters]

    @property
    def label(self) -> str:
        return span_text(PaperNumber(self.series, self.first), PaperNumber(self.series, self.last))

    def has(self, number: PaperNumber) -> bool:
        return number.series == self.series and self.first <= number.counter <= self.last


class SheetStatus(StrEnum):
    KEYED = "keyed"
    SPOILED = "spoiled"
    UNUSED = "unused"
    """It was skipped, and is still blank."""


class PaperSheet(Record, frozen=True):
    """What became of one form. Its key is the number."""

    topic = "paper-sheet"
    policy = written_by_anyone("an entry about a paper form", IfRevoked.KEEP, Erased.NEVER)

    call: str = ""
    """The id of the call that a card became. It is in dispute if two positions keyed the card."""
    has_lines: bool = False
    """Lines of a unit log have been keyed."""
    mark: SheetStatus = SheetStatus.UNUSED
    reason: str = ""

    @property
    def status(self) -> SheetStatus:
        """Gives what became of it. Keying outweighs a mark that was made concurrently."""
        return SheetStatus.KEYED if self.call or self.has_lines else self.mark


def span_text(first: PaperNumber, last: PaperNumber) -> str:
    return str(first) if first == last else f"{first} to {last}"
