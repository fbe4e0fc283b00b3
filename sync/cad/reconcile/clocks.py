"""How CAD's times differ from ours: a steady offset, and the scatter of keying around it."""

from bisect import bisect_right
from collections.abc import Sequence
from math import sqrt
from statistics import median
from typing import Final, NamedTuple

from cadfallback.clock import HOUR_MS, MINUTE_MS, SECOND_MS
from sync.cad.reconcile.facts import CallFacts, TimeIndex, by_block, gap_between

# It allows three minutes of keying error, and half of the minute that is lost with the seconds.
_LEAST_TOLERANCE_MS: Final = 210 * SECOND_MS
_MOST_TOLERANCE_MS: Final = 12 * MINUTE_MS
# It allows any time zone, or noon typed for midnight.
_MOST_OFFSET_MS: Final = 14 * HOUR_MS + _MOST_TOLERANCE_MS
_PEAK_MS: Final = 7 * MINUTE_MS
_MOST_CALLS_SAMPLED: Final = 3000
_MOST_ROWS_A_SIDE: Final = 6
_FEWEST_FOR_AN_OFFSET: Final = 3
_FEWEST_FOR_A_SPREAD: Final = 20


class ClockComparison(NamedTuple):
    offset: int = 0
    """How far CAD's clock is ahead, in milliseconds."""
    spread: int = _LEAST_TOLERANCE_MS
    """Nearly every call is within this of the offset."""
    support: int = 0
    """How many calls bear it out. With none, the file's times follow no rule."""

    @property
    def tolerance(self) -> int:
        """Returns how far off a time may be, and still agree."""
        return max(self.spread, _LEAST_TOLERANCE_MS)

    @property
    def reach(self) -> int:
        """Returns how far off a row may be, and still be a rival to one that agrees."""
        return 2 * self.tolerance

    @property
    def offset_text(self) -> str:
        """Puts the offset in words: `1 h 2 min ahead of`."""
        step = SECOND_MS if abs(self.offset) < _MOST_TOLERANCE_MS else MINUTE_MS
        minutes, seconds = divmod(round(abs(self.offset) / step) * step // SECOND_MS, 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        size = " ".join(f"{number} {unit}" for number, unit in parts if number)
        return f"{size} {'ahead of' if self.offset > 0 else 'behind'}"


def compare_clocks(ours: Sequence[CallFacts], theirs: Sequence[CallFacts]) -> ClockComparison:
    """Estimates the offset from calls and rows on one block, whose gaps pile up only there."""
    table = TimeIndex(theirs, range(len(theirs)), by_block)
    gaps, rows = [], set()
    for call in ours[:: len(ours) // _MOST_CALLS_SAMPLED + 1]:
        if found := table.around(call, call.at, _MOST_OFFSET_MS, _MOST_ROWS_A_SIDE):
            gaps.append([gap_between(call, theirs[row]) for row in found])
            rows |= found
    peak = _peak(sorted(gap for some in gaps for gap in some))
    if len(peak) < max(_FEWEST_FOR_AN_OFFSET, 0.3 * min(len(gaps), len(rows))):
        return ClockComparison()
    middle = median(peak)
    nearest = (min(some, key=lambda gap: abs(gap - middle)) for some in gaps)
    close = sorted(gap for gap in nearest if abs(gap - middle) <= _MOST_TOLERANCE_MS)
    offset = _offset(close)
    return ClockComparison(offset, _spread(sorted(abs(gap - offset) for gap in close)), len(close))


def _peak(gaps: Sequence[int]) -> Sequence[int]:
    """Returns the most gaps that lie close together, and of equal runs the one nearest to zero."""
    runs = ((bisect_right(gaps, gap + _PEAK_MS), first) for first, gap in enumerate(gaps))
    end, first = max(runs, key=lambda run: (run[0] - run[1], -abs(gaps[run[1]])), default=(0, 0))
    return gaps[first:end]


def _offset(gaps: Sequence[int]) -> int:
    """Returns the median gap, rounded to whole hours if the rest may be only scatter."""
    middle = round(median(gaps))
    hours = round(middle / HOUR_MS) * HOUR_MS
    chance = 6 * median(abs(gap - middle) for gap in gaps) / sqrt(len(gaps))
    if len(gaps) < _FEWEST_FOR_A_SPREAD:
        is_explained = all(abs(gap - hours) <= _LEAST_TOLERANCE_MS for gap in gaps)
        chance = _LEAST_TOLERANCE_MS if is_explained else chance
    return hours if abs(middle - hours) <= chance else middle


def _spread(errors: Sequence[int]) -> int:
    """Returns the error at which they thin out. Those beyond are other calls at the same places."""
    if len(errors) < _FEWEST_FOR_A_SPREAD:
        return _LEAST_TOLERANCE_MS
    spread = errors[len(errors) * 9 // 10]
    step = max(spread // 5, 20 * SECOND_MS)
    while bisect_right(errors, spread + step) - bisect_right(errors, spread) > len(errors) / 100:
        spread += step
    return min(spread + step // 2, _MOST_TOLERANCE_MS)
