"""What speaks for and against one of our calls being one of CAD's rows.

CAD's codes for our types and units are learned from the pairs that time and place alone give.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Final, NamedTuple

from rapidfuzz.distance import OSA

from cadfallback.clock import MINUTE_MS
from sync.cad.reconcile.clocks import ClockComparison
from sync.cad.reconcile.facts import CallFacts, gap_between
from sync.cad.reconcile.locations import LocationLikeness, digits_of, is_misspelling

_FEWEST_TO_DISTRUST: Final = 10
_CLOSING_SLACK_MS: Final = 5 * MINUTE_MS

_FEWEST_TO_LEARN: Final = 2
_FEWEST_TO_RULE_OUT: Final = 3
_SHORTEST_WORD: Final = 6
"""Shorter than this it is a code, and one letter makes it another."""


class CodeAgreement(IntEnum):
    DIFFERENT = 0
    UNKNOWN = 1
    SHARED = 2
    """CAD has one of our units, and one that is not ours."""
    WITHIN = 3
    """CAD has some of our units, and no others."""
    SAME = 4


class NumberLink(IntEnum):
    """How a call number joins a call to a row, from the weakest to the strongest."""

    NONE = 0
    MENTIONED = 1
    """Ours is in the row, among other words."""
    TYPED = 2
    """Ours has a cell of the row to itself."""
    RECORDED = 3
    """CAD's was recorded here when the call was keyed."""
    CONFIRMED = 4
    """CAD's was recorded here by an earlier reconciliation."""


class ScoredPair(NamedTuple):
    """A call and a row, by their indexes, with how well each of their fields agrees."""

    call: int
    row: int
    link: NumberLink
    gap: int
    """How much later CAD has it, once the clocks are allowed for."""
    is_on_time: bool
    is_sent_on_time: bool
    likeness: LocationLikeness
    kind: CodeAgreement
    units: CodeAgreement
    ending: CodeAgreement
    phone: CodeAgreement

    @property
    def fits(self) -> bool:
        return self.is_on_time and self.likeness >= LocationLikeness.RESPELLED

    @property
    def shares_units(self) -> bool:
        return self.units >= CodeAgreement.WITHIN

    @property
    def contradiction(self) -> str:
        """Names a detail that speaks against the pair, if one does.

        A type is often changed as a call goes on, so the same units outweigh another type.
        """
        if self.units is CodeAgreement.DIFFERENT:
            return "the units differ"
        if self.phone is CodeAgreement.DIFFERENT:
            return "the callback number differs"
        if self.kind is CodeAgreement.DIFFERENT and not self.shares_units:
            return "the type differs"
        if self.ending is CodeAgreement.DIFFERENT and self.units is not CodeAgreement.SAME:
            return "it closed at another time"
        return ""

    @property
    def doubt(self) -> str:
        """Says why the pair is not sure even if nothing else comes near it.

        It is empty if it is sure.
        """
        if self.link is NumberLink.CONFIRMED or (self.link and self.fits):
            return ""
        faults = ["the time differs"] * (not self.is_on_time)
        if self.likeness < LocationLikeness.RESPELLED:
            is_blank = self.likeness is LocationLikeness.UNKNOWN
            faults.append("a location is blank" if is_blank else "the location differs")
        if self._outweighs(faults):
            faults = []
        return " and ".join(filter(None, (*faults, self.contradiction)))

    def _outweighs(self, faults: Sequence[str]) -> bool:
        if not self.link:
            is_borne_out = self.units is CodeAgreement.SAME and self.kind is CodeAgreement.SAME
            return self.is_on_time and self.likeness is LocationLikeness.PARTLY and is_borne_out
        if len(faults) > 1:
            return self.likeness is LocationLikeness.PARTLY
        # The next number is the next call, at much the same time: a typo would fit that far.
        return self.likeness > LocationLikeness.OTHER or self.shares_units


class PairScorer:
    """Scores pairs, having learned from `anchors`: the pairs with no rival in time and place."""

    def __init__(
        self,
        ours: Sequence[CallFacts],
        theirs: Sequence[CallFacts],
        clocks: ClockComparison,
        anchors: Sequence[tuple[int, int]],
    ) -> None:
        self._ours, self._theirs, self._clocks = ours, theirs, clocks
        self._limits = clocks.offset, clocks.tolerance
        pairs = [(ours[call], theirs[row]) for call, row in anchors]
        self._kind = _if_reliable(TypeCodes(ours, pairs).agreement, pairs, 0.2)
        self._units = _if_reliable(UnitCodes(ours, pairs).agreement, pairs, 0.2)
        self._ending = _if_reliable(self._ending_agreement, pairs, 0.1)
        self._phone = _if_reliable(_phone_agreement, pairs, 0.2)

    def pair(
        self, call: int, row: int, likeness: LocationLikeness, link: NumberLink = NumberLink.NONE
    ) -> ScoredPair:
        ours, theirs, (offset, tolerance) = self._ours[call], self._theirs[row], self._limits
        gap = gap_between(ours, theirs) - offset
        sent_gap = theirs.sent_at - ours.sent_at - offset if ours.sent_at and theirs.sent_at else 0
        on_time = abs(gap) <= tolerance, abs(sent_gap) <= tolerance
        comparisons = self._kind, self._units, self._ending, self._phone
        return ScoredPair(
            call,
            row,
            link,
            gap,
            *on_time,
            likeness,
            *(agreement(ours, theirs) for agreement in comparisons),
        )

    def _ending_agreement(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
        gaps = [abs(b - a - self._clocks.offset) for a in ours.endings for b in theirs.endings]
        if gaps and min(gaps) <= self._clocks.tolerance:
            return CodeAgreement.SAME
        is_far = gaps and min(gaps) > self._clocks.reach + _CLOSING_SLACK_MS
        return CodeAgreement.DIFFERENT if is_far else CodeAgreement.UNKNOWN


def _phone_agreement(ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
    if not (ours.phone and theirs.phone):
        return CodeAgreement.UNKNOWN
    return (
        CodeAgreement.SAME
        if OSA.distance(ours.phone, theirs.phone) <= 1
        else CodeAgreement.DIFFERENT
    )


def _if_reliable(
    agreement: Callable[[CallFacts, CallFacts], CodeAgreement],
    pairs: Sequence[tuple[CallFacts, CallFacts]],
    most_different: float,
) -> Callable[[CallFacts, CallFacts], CodeAgreement]:
    """Returns the comparison, or one that always says UNKNOWN if it rejects many good pairs.

    Such a column means something else in this CAD.
    """
    said = [one for pair in pairs if (one := agreement(*pair)) is not CodeAgreement.UNKNOWN]
    different = said.count(CodeAgreement.DIFFERENT)
    is_misleading = different >= _FEWEST_TO_DISTRUST and different > most_different * len(said)
    return (lambda *_: CodeAgreement.UNKNOWN) if is_misleading else agreement


class TypeCodes:
    """Compares call types, knowing which of CAD's go with which of ours in the given pairs."""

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

    def agreement(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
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
    """Compares units, knowing which of CAD's go with which of ours in the given pairs."""

    def __init__(self, ours: Iterable[CallFacts], pairs: Sequence[tuple[CallFacts, CallFacts]]):
        pairs = [(a, b) for a, b in pairs if a.units and b.units]
        self._roster = {unit for one in ours for unit in one.units}
        self._as_ours = {unit: unit for unit in self._roster} | _learned(pairs)
        known = sum(b.units <= self._as_ours.keys() for _, b in pairs)
        alike = sum(bool(b.units & self._roster) for _, b in pairs)
        is_one_list = alike * 2 >= len(pairs) or len(pairs) <= _FEWEST_TO_RULE_OUT
        self._knows_theirs = is_one_list or known >= 0.9 * len(pairs)

    def agreement(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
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
        """Returns our name for a unit of CAD's.

        One that is seen too seldom to learn may be ours in full: `ENGINE9` for `E9`.
        """
        if unit in self._as_ours:
            return self._as_ours[unit]
        alike = (mine for mine in sorted(call.units) if digits_of(mine) == digits_of(unit) != "")
        return next((mine for mine in alike if mine.isdecimal() or mine[0] == unit[0]), unit)


def _learned(pairs: Sequence[tuple[CallFacts, CallFacts]]) -> dict[str, str]:
    """Maps each of CAD's units to the one of ours that it nearly always goes with."""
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
