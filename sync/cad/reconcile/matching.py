"""Which pairs are sure. A wrong match hides a lost call, so a pair must rule out every rival."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final, NamedTuple

from cadfallback.clock import DAY_MS, HOUR_MS, SECOND_MS
from cadfallback.progress import Progress, unwatched
from sync.cad.reconcile.clocks import Clocks
from sync.cad.reconcile.evidence import CodeAgreement, NumberLink, Pair, PairScorer
from sync.cad.reconcile.facts import CallFacts, Timetable, by_block, by_handle, gap_between
from sync.cad.reconcile.locations import LocationLikeness, are_blocks_apart, likeness

_MOST_RIVALS_A_SIDE: Final = 12
_MOST_OFFERED_A_SIDE: Final = 4
_MOST_CANDIDATES: Final = 5
_LONGEST_WAIT_MS: Final = 31 * DAY_MS
"""For a call to be keyed in."""
_RIVAL_SLACK_MS: Final = 45 * SECOND_MS


class Matching(NamedTuple):
    sure: dict[int, Pair]
    """By call."""
    candidates: dict[int, list[Pair]]
    """For each other call that has any, the best first. No sure row is among them."""


class Matcher:
    """Calls and rows are known by their places in the two lists."""

    def __init__(
        self,
        ours: Sequence[CallFacts],
        theirs: Sequence[CallFacts],
        clocks: Clocks,
        ties: Mapping[tuple[int, int], NumberLink],
        progress: Progress = unwatched,
    ) -> None:
        self._ours, self._theirs, self._clocks, self._progress = ours, theirs, clocks, progress
        places = dict(self._neighbors()) | {both: self._likeness(*both) for both in ties}
        self._judge = PairScorer(ours, theirs, clocks, self._anchors(places, ties))
        self._pairs = [
            self._judge.pair(*both, place, ties.get(both, NumberLink.NONE))
            for both, place in places.items()
        ]

    def match(self) -> Matching:
        sure = self._settled()
        taken = {pair.row for pair in sure.values()}
        free = [row for row in range(len(self._theirs)) if row not in taken]
        left = [call for call in range(len(self._ours)) if call not in sure]
        offered = {(pair.call, pair.row): pair for pair in self._long_shots(left, free)}
        offered |= {(pair.call, pair.row): pair for pair in self._pairs}
        candidates = defaultdict(list)
        for pair in sorted(offered.values(), key=_promise, reverse=True):
            if pair.call not in sure and pair.row not in taken:
                candidates[pair.call].append(pair)
        return Matching(sure, {call: some[:_MOST_CANDIDATES] for call, some in candidates.items()})

    def _likeness(self, call: int, row: int) -> LocationLikeness:
        return likeness(self._ours[call].location, self._theirs[row].location)

    def _around(self, table: Timetable, call: int, reach: int, most: int) -> set[int]:
        one = self._ours[call]
        return table.around(one, one.at + self._clocks.offset, reach, most)

    def _neighbors(self) -> Iterator[tuple[tuple[int, int], LocationLikeness]]:
        """The pairs that are close in both time and place."""
        table = Timetable(self._theirs, range(len(self._theirs)), by_handle)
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
                if (place := self._likeness(call, row)) >= LocationLikeness.PARTLY:
                    yield (call, row), place

    def _anchors(
        self,
        places: Mapping[tuple[int, int], LocationLikeness],
        ties: Mapping[tuple[int, int], NumberLink],
    ) -> list[tuple[int, int]]:
        alike = [both for both, place in places.items() if place >= LocationLikeness.RESPELLED]
        calls, rows = Counter(call for call, _ in alike), Counter(row for _, row in alike)
        return [
            (call, row)
            for call, row in alike
            if calls[call] == rows[row] == 1
            and ((call, row) in ties or self._error(call, row) <= self._clocks.tolerance)
        ]

    def _error(self, call: int, row: int) -> int:
        return abs(gap_between(self._ours[call], self._theirs[row]) - self._clocks.offset)

    def _settled(self) -> dict[int, Pair]:
        """Each sure pair takes its call and its row away from the others, which may settle them."""
        sure: dict[int, Pair] = {}
        live = list(filter(self._contends, self._pairs))
        while won := list(self._winners(live)):
            sure |= {pair.call: pair for pair in won}
            rows = {pair.row for pair in won}
            live = [pair for pair in live if pair.call not in sure and pair.row not in rows]
        return sure

    def _contends(self, pair: Pair) -> bool:
        is_close = bool(pair.tie) or abs(pair.gap) <= self._clocks.reach
        return (is_close and pair.place >= LocationLikeness.PARTLY) or not pair.doubt

    def _winners(self, live: Sequence[Pair]) -> Iterator[Pair]:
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

    def _rules_out(self, pair: Pair, rival: Pair) -> bool:
        if NumberLink.CONFIRMED in (pair.tie, rival.tie) and pair.tie != rival.tie:
            return pair.tie is NumberLink.CONFIRMED
        if rival.tie:
            is_stronger = pair.tie > rival.tie and (pair.fits or not rival.fits)
            return bool(pair.tie) and (is_stronger or (pair.fits and not rival.fits))
        if pair.tie:
            return (pair.fits and not pair.contradiction) or bool(rival.doubt)
        spread = self._clocks.spread
        if abs(pair.gap) <= spread and abs(rival.gap) > 2 * spread + _RIVAL_SLACK_MS:
            return True
        return _has_better_details(pair, rival)

    def _long_shots(self, calls: Iterable[int], rows: Sequence[int]) -> Iterator[Pair]:
        """What a person should see before a call is said to be missing."""
        searches = (
            (Timetable(self._theirs, rows, lambda _: [""]), self._clocks.reach),
            (Timetable(self._theirs, rows, by_handle), HOUR_MS),
            (Timetable(self._theirs, rows, by_block), _LONGEST_WAIT_MS),
        )
        last = max((one.at for one in self._ours), default=0) + self._clocks.offset
        for call in calls:
            self._progress(call, len(self._ours))
            found = (
                self._around(one, call, reach, _MOST_OFFERED_A_SIDE) for one, reach in searches
            )
            for row in sorted(set[int]().union(*found)):
                pair = self._judge.pair(call, row, self._likeness(call, row))
                if self._is_worth_a_look(pair, is_afterward=self._theirs[row].at > last):
                    yield pair

    def _is_worth_a_look(self, pair: Pair, is_afterward: bool) -> bool:
        gap, is_plausible = abs(pair.gap), not pair.contradiction
        if pair.place < LocationLikeness.PARTLY:
            is_suggestive = is_plausible and pair.place > LocationLikeness.OTHER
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


def _has_better_details(pair: Pair, rival: Pair) -> bool:
    """Fewer units than ours prove nothing, since often only the first is keyed."""
    if pair.shares_units and rival.units is CodeAgreement.DIFFERENT:
        return True
    if pair.units is CodeAgreement.SAME and rival.units is CodeAgreement.SHARED:
        return True
    details = (pair.kind, rival.kind), (pair.ending, rival.ending), (pair.phone, rival.phone)
    has_better_place = rival.place < LocationLikeness.RESPELLED <= pair.place
    is_better = has_better_place or (CodeAgreement.SAME, CodeAgreement.DIFFERENT) in details
    return is_better and pair.units >= rival.units


def _promise(pair: Pair) -> tuple[object, ...]:
    return pair.tie, pair.fits, not pair.contradiction, pair.place, pair.units, -abs(pair.gap)
