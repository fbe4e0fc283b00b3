"""Finding our numbers in CAD's rows, however they were typed and in whichever field."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final

from cadfallback.dispatch.model.call import Call
from cadfallback.handback.handover import number_key
from sync.cad.reconcile.evidence import NumberLink

_BETWEEN: Final = r"[-\u2010-\u2015 \u00a0_./#]{0,3}"
_PIECE: Final = re.compile(rf"{_BETWEEN}([A-Z]+|[0-9]+)")
_COUNTER: Final = re.compile(r"(.*?)([0-9]+)")
_OF_ANOTHER_CALL: Final = re.compile(
    r"(?<![A-Z])(?:DUP[A-Z]*|RELAT[A-Z]*|SEE|SAME|ALSO|LINK[A-Z]*|PRIOR|PREV[A-Z]*|EARLIER|X-?REF"
    r"|FOLLOW[A-Z]*|NOT|AFTER|OTHER|ANOTHER|PARENT|SIMILAR|NEAR|ASSOC[A-Z]*|CROSS.?REF[A-Z]*)"
    r"(?![A-Z])[^.;\n]{0,24}$"
)
_MOST_PIECES: Final = 8
_MOST_ZEROS: Final = 2
_OPENING: Final = 4
_SHORTEST: Final = 4
_SHORTEST_ALL_DIGITS: Final = 5


class NumberFinder:
    """Finds the numbers of the given calls in a row's text."""

    def __init__(self, calls: Sequence[Sequence[Call]]) -> None:
        """Takes each call together with the duplicates that were merged into it."""
        self._calls: defaultdict[str, set[int]] = defaultdict(set)
        for index, merged in enumerate(calls):
            for number in {number for call in merged for number in _numbers_of(call)}:
                for spelling in _spellings(*number):
                    self._calls[spelling].add(index)
        openings = sorted({spelling[:_OPENING] for spelling in self._calls})
        self._opening = re.compile("|".join(_BETWEEN.join(one) for one in openings) or "(?!)")

    def links(
        self, headers: Sequence[str], cells: Sequence[str]
    ) -> Iterator[tuple[int, NumberLink]]:
        """Yields the index of each call whose number a row gives as its own, and how it does.

        `DUP OF B-261221-014` is about another call, and so is all of a column `Related`.
        """
        if not self._opening.search("\n".join(cells).upper()):
            return
        for header, cell in zip(headers, map(str.upper, cells), strict=True):
            for opening in self._opening.finditer(cell):
                start = opening.start()
                if cell[max(start - 1, 0) : start].isalnum():
                    continue
                key, end = self._number_at(cell, start)
                before = cell[max(start - 40, 0) : start]
                if key and not any(map(_OF_ANOTHER_CALL.search, (before, header.upper()))):
                    is_alone = not number_key(before + cell[end : end + 40])
                    link = (
                        NumberLink.TYPED
                        if is_alone and not key.isdecimal()
                        else NumberLink.MENTIONED
                    )
                    yield from ((call, link) for call in sorted(self._calls[key]))

    def _number_at(self, text: str, start: int) -> tuple[str, int]:
        key, end = "", start
        for _ in range(_MOST_PIECES):
            if not (piece := _PIECE.match(text, end)):
                break
            key, end = key + piece[1], piece.end()
            if key in self._calls:
                suffix = _PIECE.match(text, end)
                is_lettered = suffix and suffix[0].isalpha() and key + suffix[1] in self._calls
                return (key + suffix[1], suffix.end()) if suffix and is_lettered else (key, end)
        return "", start


def _numbers_of(call: Call) -> Iterator[tuple[str, str]]:
    """Yields each number that a call has had, with its suffix if it has one."""
    yield call.bare_number, call.suffix
    yield from ((number, "") for number in (*call.former_numbers, call.card.paper_number) if number)


def _spellings(number: str, suffix: str) -> Iterator[str]:
    """Yields the keys of a number with fewer zeros before its counter, or a few more."""
    keys = [number_key(number)]
    if (parts := _COUNTER.fullmatch(number)) and (series := number_key(parts[1])):
        counter = parts[2].lstrip("0")
        widths = range(max(len(counter), 1), len(parts[2]) + _MOST_ZEROS + 1)
        keys = [series + counter.zfill(width) for width in widths]
    for key in keys:
        if len(key) >= (_SHORTEST_ALL_DIGITS if key.isdecimal() else _SHORTEST):
            yield from dict.fromkeys((key, key + suffix))
