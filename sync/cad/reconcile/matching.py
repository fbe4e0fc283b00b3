"""Which pairs are sure. A wrong match hides a lost call, so a pair must rule out every rival."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final, NamedTuple

from cadfallback.clock import DAY_MS, HOUR_MS, SECOND_MS
from cadfallback.progress import Progress, no_progress
from sync.cad.reconcile.clocks import ClockComparison
from sync.cad.reconcile.evidence import CodeAgreement, NumberLink, PairScorer, ScoredPair
from sync.cad.reconcile.facts import CallFacts, TimeIndex, by_block, by_search_key, gap_between
from sync.cad.reconcile.locations import LocationLikeness, are_blocks_apart, compare_locations

_MOST_RIVALS_A_SIDE: Final = 12
_MOST_OFFERED_A_SIDE: Final = 4
_MOST_CANDIDATES: Final = 5
_LONGEST_WAIT_MS: Final = 31 * DAY_MS
"""How long a call may have waited to be keyed in."""
_RIVAL_SLACK_MS: Final = 45 * SECOND_MS


class Matching(NamedTuple):
    sure: dict[int, ScoredPair]
    """The sure pairs, by call."""
    candidates: dict[int, list[ScoredPair]]
    """The pairs of each other call that has any, the best first. No sure row is among them."""


class Matcher:
    """Pairs our calls with CAD's rows. Each is known by its index in its list."""

    def __init__(
        self,
        ours: Sequence[CallFacts],
        theirs: Sequence[CallFacts],
        clocks: ClockComparison,
        links: Mapping[tuple[int, int], NumberLink],
        progress: Progress = no_progress,
    ) -> None:
        self._ours, self._theirs, self._clocks, self._progress = ours, theirs, clocks, progress
        likenesses = dict(self._close_pairs()) | {both: self._likeness(*both) for both in links}
        self._scorer = PairScorer(ours, theirs, clocks, self._anchors(likenesses, links))
        self._pairs = [
            self._scorer.pair(*both, likeness, links.get(both, NumberLink.NONE))
            for both, likeness in likenesses.items()
        ]

    def match(self) -> Matching:
        sure = self._sure_pairs()
        taken = {pair.row for pair in sure.values()}
        free = [row for row in range(len(self._theirs)) if row not in taken]
        left = [call for call in range(len(self._ours)) if call not in sure]
        offered = {(pair.call, pair.row): pair for pair in self._remote_pairs(left, free)}
        offered |= {(pair.call, pair.row): pair for pair in self._pairs}
        candidates = defaultdict(list)
        for pair in sorted(offered.values(), key=_rank, reverse=True):
            if pair.call not in sure and pair.row not in taken:
                candidates[pair.call].append(pair)
        return Matching(sure, {call: some[:_MOST_CANDIDATES] for call, some in candidates.items()})

    def _likeness(self, call: int, row: int) -> LocationLikeness:
        return compare_locations(self._ours[call].location, self._theirs[row].location)

    def _around(self, table: TimeIndex, call: int, reach: int, most: int) -> set[int]:
        one = self._ours[call]
        return table.around(one, one.at + self._clocks.offset, reach, most)

    def _close_pairs(self) -> Iterator[tuple[tuple[int, int], LocationLikeness]]:
        """Yields the pairs that are close in both time and place."""
        table = TimeIndex(self._theirs, range(len(self._theirs)), by_search_key)
        offset, reach = self._clocks.offset, self._clocks.reach
        has_late_rows = any(row.is_keyed_late for row in self._theirs)
        for call, one in enumerate(self._ours):
            self._progress(call, len(self._ours))
            rows = self._around(table, call, reach, _MOST_RIVALS_A_SIDE)
            if has_late_rows and one.sent_at is not None:
                rows |= table.around(one, one.sent_at + offset, reach, _MOST_RIVALS_A_SIDE)
            for row in sorted(rows):
                if are_blocks_apart(one.location, self._theirs[row].location):
                    continue
                if (likeness := self._likeness(call, row)) >= LocationLikeness.PARTLY:
                    yield (call, row), likeness

    def _anchors(
        self,
        likenesses: Mapping[tuple[int, int], LocationLikeness],
        links: Mapping[tuple[int, int], NumberLink],
    ) -> list[tuple[int, int]]:
        alike = [
            both for both, likeness in likenesses.items() if likeness >= LocationLikeness.RESPELLED
        ]
        calls, rows = Counter(call for call, _ in alike), Counter(row for _, row in alike)
        return [
            (call, row)
            for call, row in alike
            if calls[call] == rows[row] == 1
            and ((call, row) in links or self._error(call, row) <= self._clocks.tolerance)
        ]

    def _error(self, call: int, row: int) -> int:
        return abs(gap_between(self._ours[call], self._theirs[row]) - self._clocks.offset)

    def _sure_pairs(self) -> dict[int, ScoredPair]:
        """Finds the sure pairs in rounds, since each takes a rival away from the others."""
        sure: dict[int, ScoredPair] = {}
        live = list(filter(self._contends, self._pairs))
        while won := list(self._winners(live)):
            sure |= {pair.call: pair for pair in won}
            rows = {pair.row for pair in won}
            live = [pair for pair in live if pair.call not in sure and pair.row not in rows]
        return sure

    def _contends(self, pair: ScoredPair) -> bool:
        is_close = bool(pair.link) or abs(pair.gap) <= self._clocks.reach
        return (is_close and pair.likeness >= LocationLikeness.PARTLY) or not pair.doubt

    def _winners(self, live: Sequence[ScoredPair]) -> Iterator[ScoredPair]:
        of_call, of_row = defaultdict(list), defaultdict(list)
        for pair in live:
            of_call[pair.call].append(pair)
            of_row[pair.row].append(pair)
        for pair in live:
            rivals = (one for one in (*of_call[pair.call], *of_row[pair.row]) if one is not pair)
            if not pair.doubt and all(
                self._rules_out(pair, rival) and not self._rules_out(rival, pair)
                for rival in rivals
            ):
                yield pair

    def _rules_out(self, pair: ScoredPair, rival: ScoredPair) -> bool:
        if NumberLink.CONFIRMED in (pair.link, rival.link) and pair.link != rival.link:
            return pair.link is NumberLink.CONFIRMED
        if rival.link:
            is_stronger = pair.link > rival.link and (pair.fits or not rival.fits)
            return bool(pair.link) and (is_stronger or (pair.fits and not rival.fits))
        if pair.link:
            return (pair.fits and not pair.contradiction) or bool(rival.doubt)
        spread = self._clocks.spread
        if abs(pair.gap) <= spread and abs(rival.gap) > 2 * spread + _RIVAL_SLACK_MS:
            return True
        return _has_better_details(pair, rival)

    def _remote_pairs(self, calls: Iterable[int], rows: Sequence[int]) -> Iterator[ScoredPair]:
        """Yields the unlikely pairs that a person should see before a call is called missing."""
        searches = (
            (TimeIndex(self._theirs, rows, lambda _: [""]), self._clocks.reach),
            (TimeIndex(self._theirs, rows, by_search_key), HOUR_MS),
            (TimeIndex(self._theirs, rows, by_block), _LONGEST_WAIT_MS),
        )
        last = max((one.at for one in self._ours), default=0) + self._clocks.offset
        for call in calls:
            self._progress(call, len(self._ours))
            found = (
                self._around(one, call, reach, _MOST_OFFERED_A_SIDE) for one, reach in searches
            )
            for row in sorted(set[int]().union(*found)):
                pair = self._scorer.pair(call, row, self._likeness(call, row))
                if self._is_worth_reviewing(pair, is_afterward=self._theirs[row].at > last):
                    yield pair

    def _is_worth_reviewing(self, pair: ScoredPair, is_afterward: bool) -> bool:
        gap, is_plausible = abs(pair.gap), not pair.contradiction
        if pair.likeness < LocationLikeness.PARTLY:
            is_suggestive = is_plausible and pair.likeness > LocationLikeness.OTHER
            return gap <= self._clocks.reach and (pair.shares_units or is_suggestive)
        if gap <= HOUR_MS:
            return gap <= self._clocks.reach or pair.units is not CodeAgreement.DIFFERENT
        is_wrong_hour = min(gap % HOUR_MS, -gap % HOUR_MS) <= self._clocks.tolerance
        may_be_keying_time = pair.gap > 0 and (is_afterward or not self._clocks.support)
        is_explained = may_be_keying_time or (is_wrong_hour and gap <= DAY_MS + HOUR_MS)
        is_alike = (
            pair.kind is not CodeAgreement.DIFFERENT and pair.units is not CodeAgreement.DIFFERENT
        )
        return is_alike and (is_explained or pair.shares_units)


def _has_better_details(pair: ScoredPair, rival: ScoredPair) -> bool:
    """Tells whether a pair's units, type, closing time, phone or location beat its rival's.

    Fewer units than ours prove nothing, since often only the first is keyed.
    """
    if pair.shares_units and rival.units is CodeAgreement.DIFFERENT:
        return True
    if pair.units is CodeAgreement.SAME and rival.units is CodeAgreement.SHARED:
        return True
    details = (pair.kind, rival.kind), (pair.ending, rival.ending), (pair.phone, rival.phone)
    has_better_place = rival.likeness < LocationLikeness.RESPELLED <= pair.likeness
    is_better = has_better_place or (CodeAgreement.SAME, CodeAgreement.DIFFERENT) in details
    return is_better and pair.units >= rival.units


def _rank(pair: ScoredPair) -> tuple[object, ...]:
    return pair.link, pair.fits, not pair.contradiction, pair.likeness, pair.units, -abs(pair.gap)
