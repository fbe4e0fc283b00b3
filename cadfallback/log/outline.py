"""What a store says of itself before it sends its events out of order, and what is kept of that.

Field names are a stored format: add to them, and rename none.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Final, NamedTuple, TypeVar

import msgspec

from cadfallback.log.event import Count, Depth, encode
from cadfallback.log.store import Store

_FACT: Final = "awaited"

_Size = TypeVar("_Size", int, "Reach")


class Reach(NamedTuple):
    """A place in a writer's chain."""

    seq: Count
    depth: Depth


class Outline(msgspec.Struct, frozen=True, omit_defaults=True):
    """Describes the sender's log and board, so that a part of the log is not taken for all."""

    heads: dict[bytes, Count] = {}
    """The last seq that each writer is known to have reached."""
    reach: dict[bytes, Reach] = {}
    """How much of each chain the sender's board takes into account."""
    reports: dict[str, tuple[bytes, Depth]] = {}
    """The writer and depth of each unit's latest reports, by id."""
    calls: list[str] = []
    """The ids of the open calls, real and drill."""
    assumes: dict[bytes, Count] = {}
    """The seq up to which each chain was left out, because the reader was known to have it."""

    def replaces(self, report: str, writer: bytes, depth: int) -> bool:
        """Says whether the sender had this report of a unit's, and a later one in its place."""
        reach = self.reach.get(writer)
        return reach is not None and depth <= reach.depth and report not in self.reports

    def together_with(self, other: "Outline") -> "Outline":
        """Gives what the two say between them of the chains and of the units' reports."""
        reports = {
            report: place
            for one, second in ((self, other), (other, self))
            for report, place in one.reports.items()
            if not second.replaces(report, *place)
        }
        return Outline(
            furthest(self.heads, other.heads), furthest(self.reach, other.reach), reports
        )


class Awaited(msgspec.Struct, frozen=True, omit_defaults=True):
    """What this store has been told of the events that it lacks. It is dropped once it has them."""

    outline: Outline = Outline()
    board: dict[bytes, Reach] = {}
    """Up to these places, whatever is still to come does not bear on the board."""
    since: dict[bytes, int] = {}
    """For each writer whose chain is not whole, the time from which to say so."""
    is_few: bool = False
    """Few events were lacking when they were last counted."""


_decode: Final = lru_cache(maxsize=1)(msgspec.msgpack.Decoder(Awaited).decode)
NOTHING_AWAITED: Final = Awaited()


def awaited_in(store: Store) -> Awaited:
    stored = store.fact(_FACT)
    return _decode(stored) if stored else NOTHING_AWAITED


def keep_awaited(store: Store, awaited: Awaited) -> None:
    store.set_fact(_FACT, b"" if awaited == NOTHING_AWAITED else encode(awaited))


def furthest(one: Mapping[bytes, _Size], other: Mapping[bytes, _Size]) -> dict[bytes, _Size]:
    """Gives, for each writer, the later of its two places."""
    return {**one, **{writer: max(at, one.get(writer, at)) for writer, at in other.items()}}
