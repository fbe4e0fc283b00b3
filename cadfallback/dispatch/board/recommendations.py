"""The units recommended for each call on the board, with regard to the calls that come first."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Final, NamedTuple, Protocol

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.recommendations.recommending import (
    Recommendation,
    Recommender,
    units_with_stacks,
)
from cadfallback.wording import listed

_MOST_RIVALS: Final = 3


class _Board(Protocol):
    recommender: Recommender
    calls: dict[str, Call]
    units: dict[str, Unit]


class Recommendations:
    """Works each out when it is first wanted, and keeps it until the board says to forget."""

    def __init__(self, board: _Board, ahead_of: Callable[[Call], Iterator[Call]]) -> None:
        self._board, self._ahead_of = board, ahead_of
        self._proposals: dict[str, Recommendation] = {}
        self._with_rivals: dict[str, Recommendation] = {}
        self._with_stacks: set[str] | None = None

    def forget(self) -> None:
        self._proposals.clear()
        self._with_rivals.clear()
        self._with_stacks = None

    def among(self, call: Call, units: Iterable[Unit]) -> Recommendation:
        """Recommends from these units, with regard to the calls that are stacked on them."""
        if self._with_stacks is None:
            self._with_stacks = units_with_stacks(self._board.calls.values())
        return self._board.recommender.recommend(call, units, self._with_stacks)

    def for_call(self, call: Call) -> Recommendation:
        if call.id not in self._with_rivals:
            self._with_rivals[call.id] = self._recommend_with_rivals(call)
        return self._with_rivals[call.id]

    def _recommend_with_rivals(self, call: Call) -> Recommendation:
        """Recommends units, with a remark if a call that comes first needs them too."""
        found = self._proposal(call)
        names = found.names
        rest = (
            [unit for name, unit in self._board.units.items() if name not in names] if names else []
        )
        for other in islice(self._ahead_of(call), _MOST_RIVALS if names else 0):
            left_for_it = _picks(self.among(other, rest))
            if left_for_it.free == len(self._board.recommender.responses.lacking(other)):
                continue
            theirs = self._proposal(other)
            wanted = [name for name in names if name in theirs.names]
            if wanted and left_for_it < _picks(theirs):
                rival = f"▲ {other.short_number} comes first, and needs {listed(wanted)} too"
                return found._replace(remarks=[rival, *found.remarks], is_whole=False)
        return found

    def _proposal(self, call: Call) -> Recommendation:
        if call.id not in self._proposals:
            self._proposals[call.id] = self.among(call, self._board.units.values())
        return self._proposals[call.id]


class _Picks(NamedTuple):
    free: int
    pulled: int


def _picks(recommendation: Recommendation) -> _Picks:
    pulled = sum(bool(pick.leaving) for pick in recommendation.picks)
    return _Picks(len(recommendation.picks) - pulled, pulled)
