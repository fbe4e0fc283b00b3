"""Runs of report numbers, such as 26-001000 to 26-001499. A part of a run is a set of bits."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple, Self

from cadfallback.errors import Refused

MOST_NUMBERS: Final = 100_000

_NUMBER: Final = re.compile(r"(.{0,30}?)([0-9]{1,18})([^0-9]{0,10})")
_EXAMPLE: Final = "such as 26-001000 to 26-001499"


class NumberRange(NamedTuple):
    prefix: str
    suffix: str
    width: int
    first: int
    last: int

    @classmethod
    def of(cls, first: str, last: str) -> Self | None:
        low, high = _NUMBER.fullmatch(first), _NUMBER.fullmatch(last)
        if not (low and high) or (low[1], low[3]) != (high[1], high[3]):
            return None
        run = cls(low[1], low[3], len(low[2]), int(low[2]), int(high[2]))
        return run if 0 < run.size <= MOST_NUMBERS and run.text(run.size - 1) == last else None

    @classmethod
    def typed(cls, text: str) -> Self:
        ends = [word for word in text.upper().split() if word not in ("TO", "THROUGH", "-", "–")]
        if len(ends) != 2:
            raise Refused(
                "block-ends-needed", f"Give the block's first number and its last, {_EXAMPLE}."
            )
        if (run := cls.of(*ends)) is None:
            raise Refused(
                "bad-number-range",
                f"The two must be written alike, the lower first, {_EXAMPLE}. "
                f"A block holds {MOST_NUMBERS:,} numbers at most.",
            )
        return run

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    @property
    def whole(self) -> int:
        return (1 << self.size) - 1

    @property
    def label(self) -> str:
        return f"{self.text(0)} to {self.text(self.size - 1)}"

    def text(self, place: int) -> str:
        return f"{self.prefix}{self.first + place:0{self.width}d}{self.suffix}"

    def bits_of(self, other: "NumberRange | None") -> int:
        """Gives, as bits, the numbers that the other range has too, ignoring leading zeros."""
        if other is None or (other.prefix, other.suffix) != (self.prefix, self.suffix):
            return 0
        low, high = max(self.first, other.first), min(self.last, other.last)
        return ((1 << high - low + 1) - 1) << low - self.first if low <= high else 0


def places(bits: int) -> list[int]:
    """Lists the places of the bits that are set, the lowest first."""
    return [place for place, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]


def stretches(some: list[int]) -> Iterator[tuple[int, int]]:
    """Yields the first and the last of each unbroken part."""
    present = set(some)
    firsts = (place for place in some if place - 1 not in present)
    return zip(firsts, (place for place in some if place + 1 not in present), strict=True)
