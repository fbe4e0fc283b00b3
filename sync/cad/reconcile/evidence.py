"""What speaks for and against one of our calls being one of CAD's rows."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Final, NamedTuple

from rapidfuzz.distance import OSA

from cadfallback.clock import MINUTE_MS
from sync.cad.reconcile.clocks import Clocks
from sync.cad.reconcile.codes import CodeAgreement, TypeCodes, UnitCodes
from sync.cad.reconcile.places import LocationLikeness
from sync.cad.reconcile.sighting import CallFacts, gap_between

_FEWEST_TO_DISTRUST: Final = 10
_CLOSING_SLACK_MS: Final = 5 * MINUTE_MS


class NumberLink(IntEnum):
    """A number that joins the two."""

    NONE = 0
    MENTIONED = 1
    """Ours is in the row, among other words."""
    TYPED = 2
    """Ours has a cell of the row to itself."""
    RECORDED = 3
    """CAD's was recorded here when the call was keyed."""
    CONFIRMED = 4
    """CAD's was recorded here by an earlier reconciliation."""


class Pair(NamedTuple):
    call: int
    row: int
    tie: NumberLink
    gap: int
    """How much later CAD has it, once the clocks are allowed for."""
    is_on_time: bool
    is_sent_on_time: bool
    place: LocationLikeness
    kind: CodeAgreement
    units: CodeAgreement
    ending: CodeAgreement
    phone: CodeAgreement

    @property
    def fits(self) -> bool:
        return self.is_on_time and self.place >= LocationLikeness.RESPELLED

    @property
    def shares_units(self) -> bool:
        return self.units >= CodeAgreement.WITHIN

    @property
    def contradiction(self) -> str:
        """A type is often changed as a call goes on, so the same units outweigh another type."""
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
        """Why it is not sure even if nothing else comes near it. Empty if it is."""
        if self.tie is NumberLink.CONFIRMED or (self.tie and self.fits):
            return ""
        faults = ["the time differs"] * (not self.is_on_time)
        if self.place < LocationLikeness.RESPELLED:
            is_blank = self.place is LocationLikeness.UNKNOWN
            faults.append("a location is blank" if is_blank else "the location differs")
        if self._outweighs(faults):
            faults = []
        return " and ".join(filter(None, (*faults, self.contradiction)))

    def _outweighs(self, faults: Sequence[str]) -> bool:
        if not self.tie:
            is_borne_out = self.units is CodeAgreement.SAME and self.kind is CodeAgreement.SAME
            return self.is_on_time and self.place is LocationLikeness.PARTLY and is_borne_out
        if len(faults) > 1:
            return self.place is LocationLikeness.PARTLY
        # The next number is the next call, at much the same time: a slip would fit that far.
        return self.place > LocationLikeness.OTHER or self.shares_units


class PairScorer:
    """It learns from `anchors`, the pairs that have no rival in time and place."""

    def __init__(
        self,
        ours: Sequence[CallFacts],
        theirs: Sequence[CallFacts],
        clocks: Clocks,
        anchors: Sequence[tuple[int, int]],
    ) -> None:
        self._ours, self._theirs, self._clocks = ours, theirs, clocks
        self._limits = clocks.offset, clocks.tolerance
        pairs = [(ours[call], theirs[row]) for call, row in anchors]
        self._kind = _if_reliable(TypeCodes(ours, pairs).clue, pairs, 0.2)
        self._units = _if_reliable(UnitCodes(ours, pairs).clue, pairs, 0.2)
        self._ending = _if_reliable(self._ending_clue, pairs, 0.1)
        self._phone = _if_reliable(_phone_clue, pairs, 0.2)

    def pair(
        self, call: int, row: int, place: LocationLikeness, tie: NumberLink = NumberLink.NONE
    ) -> Pair:
        ours, theirs, (offset, tolerance) = self._ours[call], self._theirs[row], self._limits
        gap = gap_between(ours, theirs) - offset
        sent_gap = theirs.sent_at - ours.sent_at - offset if ours.sent_at and theirs.sent_at else 0
        on_time = abs(gap) <= tolerance, abs(sent_gap) <= tolerance
        clues = self._kind, self._units, self._ending, self._phone
        return Pair(call, row, tie, gap, *on_time, place, *(clue(ours, theirs) for clue in clues))

    def _ending_clue(self, ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
        gaps = [abs(b - a - self._clocks.offset) for a in ours.endings for b in theirs.endings]
        if gaps and min(gaps) <= self._clocks.tolerance:
            return CodeAgreement.SAME
        is_far = gaps and min(gaps) > self._clocks.reach + _CLOSING_SLACK_MS
        return CodeAgreement.DIFFERENT if is_far else CodeAgreement.UNKNOWN


def _phone_clue(ours: CallFacts, theirs: CallFacts) -> CodeAgreement:
    if not (ours.phone and theirs.phone):
        return CodeAgreement.UNKNOWN
    return (
        CodeAgreement.SAME
        if OSA.distance(ours.phone, theirs.phone) <= 1
        else CodeAgreement.DIFFERENT
    )


def _if_reliable(
    clue: Callable[[CallFacts, CallFacts], CodeAgreement],
    pairs: Sequence[tuple[CallFacts, CallFacts]],
    most_different: float,
) -> Callable[[CallFacts, CallFacts], CodeAgreement]:
    """A column that disagrees with many good pairs means something else in this CAD."""
    said = [one for pair in pairs if (one := clue(*pair)) is not CodeAgreement.UNKNOWN]
    different = said.count(CodeAgreement.DIFFERENT)
    is_misleading = different >= _FEWEST_TO_DISTRUST and different > most_different * len(said)
    return (lambda *_: CodeAgreement.UNKNOWN) if is_misleading else clue
