"""CAD's codes for our types and units, learned from the pairs that time and place alone give."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Final

from sync.cad.reconcile.locations import digits_of
from sync.cad.reconcile.places import is_misspelling
from sync.cad.reconcile.sighting import CallFacts

_FEWEST_TO_LEARN: Final = 2
_FEWEST_TO_RULE_OUT: Final = 3
_SHORTEST_WORD: Final = 6
"""Shorter than this it is a code, and one letter makes it another."""


class CodeAgreement(IntEnum):
    DIFFERENT = 0
    UNKNOWN = 1
    SHARED = 2
    """Of units: CAD has one of ours, and one that is not."""
    WITHIN = 3
    """Of units: CAD has some of ours, and no others."""
    SAME = 4


class TypeCodes:
    def __init__(self, ours: Iterable[CallFacts], pairs: Sequence[tuple[CallFacts, CallFacts]]):
        self._our_words = {word for one in ours for word in one.kind_names}
        self._together = Counter((a.kind, b.kind) for a, b in pairs if a.kind and b.kind)
        self._ours: Counter[str] = Counter()
        self._theirs: Counter[str] = Counter()
        for (mine, theirs), count in self._together.items():
            self._ours[mine] += count
            self._theirs[theirs] += count
        alike = sum(_read_alike(*pair) for pair in pairs)
        self._is_one_list = alike * 2 >= len(pairs)

    def clue(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
        if not (ours.kind and theirs.kind):
            return CodeAgreement.UNKNOWN
        if _read_alike(ours, theirs):
            return CodeAgreement.SAME
        together = self._together[ours.kind, theirs.kind]
        mine, its = self._ours[ours.kind], self._theirs[theirs.kind]
        # Either side's list may be the finer one.
        if together >= _FEWEST_TO_LEARN and (together >= 0.25 * mine or together >= 0.8 * its):
            return CodeAgreement.SAME
        if self._is_one_list and theirs.kind in self._our_words:
            return CodeAgreement.DIFFERENT
        is_known_as_another = min(mine, its) - together >= _FEWEST_TO_RULE_OUT
        # With few calls nothing can be learned, and another type may well be another call.
        is_unexplained = self._is_one_list and mine - together >= 1
        is_alone = self._ours.total() <= _FEWEST_TO_RULE_OUT
        return (
            CodeAgreement.DIFFERENT
            if is_known_as_another or is_unexplained or is_alone
            else CodeAgreement.UNKNOWN
        )


def _read_alike(ours: CallFacts, theirs: CallFacts) -> bool:
    return ours.kind == theirs.kind or any(
        _are_one_word(mine, its) for mine in ours.kind_names for its in theirs.kind_names
    )


@lru_cache(maxsize=4096)
def _are_one_word(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    is_long = len(long) >= _SHORTEST_WORD
    is_cut_short = is_long and len(short) >= 3 and long.startswith(short)
    return one == other or is_cut_short or (is_long and is_misspelling(one, other))


class UnitCodes:
    def __init__(self, ours: Iterable[CallFacts], pairs: Sequence[tuple[CallFacts, CallFacts]]):
        pairs = [(a, b) for a, b in pairs if a.units and b.units]
        self._roster = {unit for one in ours for unit in one.units}
        self._as_ours = {unit: unit for unit in self._roster} | _learned(pairs)
        known = sum(b.units <= self._as_ours.keys() for _, b in pairs)
        alike = sum(bool(b.units & self._roster) for _, b in pairs)
        is_one_list = alike * 2 >= len(pairs) or len(pairs) <= _FEWEST_TO_RULE_OUT
        self._knows_theirs = is_one_list or known >= 0.9 * len(pairs)

    def clue(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
        if not (ours.units and theirs.units):
            return CodeAgreement.UNKNOWN
        named = {self._ours_for(unit, ours) for unit in theirs.units}
        if named <= ours.units:
            return CodeAgreement.SAME if named == ours.units else CodeAgreement.WITHIN
        if named & ours.units:
            return CodeAgreement.SHARED
        return (
            CodeAgreement.DIFFERENT
            if self._knows_theirs or named & self._roster
            else CodeAgreement.UNKNOWN
        )

    def _ours_for(self, unit: str, call: CallFacts) -> str:
        """One that is seen too seldom to learn may be ours in full: `ENGINE9` for `E9`."""
        if unit in self._as_ours:
            return self._as_ours[unit]
        alike = (mine for mine in sorted(call.units) if digits_of(mine) == digits_of(unit) != "")
        return next((mine for mine in alike if mine.isdecimal() or mine[0] == unit[0]), unit)


def _learned(pairs: Sequence[tuple[CallFacts, CallFacts]]) -> dict[str, str]:
    """Each of CAD's units is the one of ours that it nearly always goes with."""
    ours = Counter(unit for call, _ in pairs for unit in call.units)
    theirs = Counter(unit for _, row in pairs for unit in row.units)
    together: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for call, row in pairs:
        for unit in row.units:
            together[unit].update(call.units)
    learned = {}
    for unit, company in together.items():
        if company[unit] * 2 >= theirs[unit]:
            continue
        best = max(sorted(company), key=lambda mine: (company[mine], -ours[mine]))
        if company[best] >= max(_FEWEST_TO_LEARN, 0.7 * theirs[unit]):
            learned[unit] = best
    return learned
