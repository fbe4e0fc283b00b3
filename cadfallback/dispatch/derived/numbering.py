"""A call's number in its parts, and the letters that tell apart calls that were given the same."""

from string import ascii_uppercase
from typing import NamedTuple


class Number(NamedTuple):
    series: str
    """The position and the date: `B-261221`."""
    counter: int

    @classmethod
    def of(cls, text: str) -> "Number":
        series, _, counter = text.rpartition("-")
        return cls(series, int(counter))


def number_text(series: str, counter: int) -> str:
    return f"{series}-{counter:03d}"


def suffixes_for(call_ids: list[str]) -> dict[str, str]:
    """Gives each call that shares a number a letter, so that the bare number means none of them.

    People at each side know that number as their own call's, and would act on the wrong one.
    """
    if len(call_ids) == 1:
        return {call_ids[0]: ""}
    return {call_id: _letters(place) for place, call_id in enumerate(sorted(call_ids))}


def _letters(place: int) -> str:
    """Gives A to Z, and then AA."""
    rounds, last = divmod(place, len(ascii_uppercase))
    return (_letters(rounds - 1) if rounds else "") + ascii_uppercase[last]
