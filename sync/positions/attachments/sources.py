"""Which peer to ask for a file, going by what each has answered before."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, TypeAlias

from cadfallback.clock import MINUTE_MS, SECOND_MS
from sync.positions.catch_up import Peer

Name: TypeAlias = tuple[bytes, bytes]
"""A peer's position and address."""

_FIRST_PATIENCE_MS: Final = 2 * SECOND_MS
_MOST_DOUBLINGS: Final = 3
_BUSY_MS: Final = 2 * SECOND_MS
_LACKING_MS: Final = 30 * SECOND_MS
_SUSPECTED_MS: Final = 2 * SECOND_MS
_DAMAGED_MS: Final = 10 * MINUTE_MS


@dataclass
class _Lender:
    files: bytes = b""
    silences: int = 0
    rests: dict[str, int] = field(default_factory=dict)
    """Until when it is not asked for each file, unless its files change first."""
    bad_copies: Counter[str] = field(default_factory=Counter)


class FileSources:
    """A peer is remembered through a broken link, and begins afresh when it restarts."""

    def __init__(self) -> None:
        self._known: dict[Name, _Lender] = defaultdict(_Lender)
        self._latest: Name | None = None

    def follow(self, peers: Mapping[Name, Peer]) -> None:
        for name, peer in peers.items():
            if (lender := self._known[name]).files != peer.beacon.files:
                lender.files, lender.rests = peer.beacon.files, {}

    def choose(
        self, names: Iterable[Name], keys: Sequence[str], now: int
    ) -> tuple[Name, str] | None:
        """It stays with a peer for as long as that one answers."""
        known = self._known
        names = sorted(names, key=lambda name: (known[name].silences, name != self._latest))
        free = ((n, key) for n in names for key in keys if known[n].rests.get(key, now) <= now)
        return next(free, None)

    def patience_ms(self, name: Name) -> int:
        """It doubles while answers fail to come, so that a slow link is not asked twice."""
        return _FIRST_PATIENCE_MS << min(self._known[name].silences, _MOST_DOUBLINGS)

    def supplied(self, name: Name) -> None:
        self._latest, self._known[name].silences = name, 0

    def was_silent(self, name: Name) -> None:
        self._known[name].silences += 1

    def declined(self, name: Name, key: str, now: int, *, is_busy: bool) -> None:
        lender = self._known[name]
        lender.silences, lender.rests[key] = 0, now + (_BUSY_MS if is_busy else _LACKING_MS)

    def blame(self, name: Name, key: str, now: int, *, is_certain: bool) -> None:
        """Each bad copy that a peer had a part in doubles the wait before it is asked again."""
        lender, wait_ms = self._known[name], _DAMAGED_MS if is_certain else _SUSPECTED_MS
        lender.rests[key] = now + (wait_ms << lender.bad_copies[key])
        lender.bad_copies[key] += 1
