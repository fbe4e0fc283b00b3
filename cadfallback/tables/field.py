"""What an import wants from a table, and how to know the column that holds it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import product
from typing import Final, NamedTuple, TypeAlias

from cadfallback.tables.headers import header_words

ValueTest: TypeAlias = Callable[[Sequence[str]], bool]
"""Judges a sample of a column's values, none of them blank."""

PairTest: TypeAlias = Callable[[Sequence[tuple[str, str]]], bool]
"""Judges a sample of two columns' values, row by row."""

TIME_WORDS: Final = frozenset({"date", "time", "at", "on", "when", "utc", "gmt", "local", "day"})

# Words that may be added to any header without changing what it names.
_FILLER: Final = header_words("cad primary first final master initial original the of text 1 2 3")
_SECOND_CHOICE: Final = header_words("initial original secondary 2 3")


class HeaderFit(IntEnum):
    VAGUE = 1
    PARTIAL = 2
    EXACT = 3


class HeaderMatch(NamedTuple):
    """How well a header names a field. The greater is the better."""

    likeness: HeaderFit
    first_choice: bool
    rank: int
    brevity: int


@dataclass(frozen=True)
class Field:
    """Describes one value that an import wants, and how to recognize its column.

    Headers are given as phrases between commas, best first, with their words in any order.
    `call|event number` stands for two phrases, and `priority *` allows other words beside it.
    """

    name: str
    """As in `--map FIELD=COLUMN`."""
    label: str
    headers: str = ""
    vague_headers: str = ""
    """Such as `id` or `name`, which count only where no other header does."""
    never: str = ""
    """Words that rule out a header, unless a phrase has them too."""
    fits: ValueTest | None = None
    """Rules out a column by its values, whatever its header says."""
    agrees_with: tuple[str, PairTest] | None = None
    """Rules out a column by how its values go with those of another field."""
    recognizes: ValueTest | None = None
    """Picks out the column by its values, where no header names it."""
    instead: str = ""
    """Fields any one of which, once it has a column, makes that search needless."""
    borrows: str = ""
    """The field whose column serves for this one too, as a last resort."""
    required: bool = False
    unless: tuple[str, ...] = ()
    """Fields any one of which makes up for the lack of this required one."""
    leftmost: bool = False
    """Where several columns are recognized, the first is this field."""
    is_time: bool = False
    """Its headers leave out `date` and `time`, and it may take a column of each."""
    gathers: bool = False
    """It takes every column that names it, such as `Notes` and `Comments`."""
    known: Callable[[Sequence[str]], tuple[str, ...] | None] = lambda headers: None
    """Its columns, where the headers are those of a layout that needs no guessing."""

    def match(self, header: str) -> HeaderMatch | None:
        words = header_words(header)
        if not words:
            return None
        if self.is_time:
            words -= TIME_WORDS
        matches = [*self._matches(words, self.headers, HeaderFit.EXACT)]
        matches += self._matches(words, self.vague_headers, HeaderFit.VAGUE)
        return max(matches, default=None)

    def rules_out(self, header: str) -> bool:
        return bool(header_words(header) & _words_of_list(self.never))

    def _matches(self, words: frozenset[str], phrases: str, best: HeaderFit) -> list[HeaderMatch]:
        matches, never = [], _words_of_list(self.never)
        for rank, phrase, is_open in _phrases(phrases, self.is_time):
            if not phrase <= words:
                continue
            extra = words - phrase
            if (is_open or extra <= _FILLER) and not extra & never:
                likeness = min(best, HeaderFit.PARTIAL) if extra else best
                matches.append(
                    HeaderMatch(likeness, not extra & _SECOND_CHOICE, -rank, -len(extra))
                )
        return matches


@cache
def _phrases(text: str, is_time: bool) -> list[tuple[int, frozenset[str], bool]]:
    """Returns the rank and the words of each phrase, and whether it allows others."""
    ignored = TIME_WORDS if is_time else frozenset()
    spelled = (
        words
        for phrase in text.split(",")
        if phrase
        for words in product(*(word.split("|") for word in phrase.split()))
    )
    return [
        (rank, header_words(" ".join(words)) - ignored, "*" in words)
        for rank, words in enumerate(spelled)
    ]


@cache
def _words_of_list(text: str) -> frozenset[str]:
    return frozenset().union(*map(header_words, text.split()))


def mostly(test: Callable[[str], object], share: float = 0.6) -> ValueTest:
    """Makes a test of a column that a few stray values do not upset."""
    return lambda values: sum(bool(test(value)) for value in values) >= share * len(values)
