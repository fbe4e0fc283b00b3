"""Getting the attachments that this position lacks from its peers, one piece at a time.

Only one piece is ever on its way here, so an event waits behind one at most. Progress is the
partial file itself, and any peer can go on from where another left off.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final, NamedTuple, TypeAlias

from cadfallback.clock import MINUTE_MS, SECOND_MS
from cadfallback.errors import StoreFault
from sync.positions.attachments.incoming_file import BadCopy, IncomingFile
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.catch_up import Peer
from sync.positions.messages import PIECE_BYTES, FileRequest, NoFile, Piece

PeerId: TypeAlias = tuple[bytes, bytes]
"""A peer's position and address."""

# How long a peer is waited for, and how long it is left alone after each kind of answer.
_FIRST_PATIENCE_MS: Final = 2 * SECOND_MS
_MOST_DOUBLINGS: Final = 3
_BUSY_MS: Final = 2 * SECOND_MS
_LACKING_MS: Final = 30 * SECOND_MS
_SUSPECTED_MS: Final = 2 * SECOND_MS
_DAMAGED_MS: Final = 10 * MINUTE_MS

_SMALLEST_BYTES: Final = 16 << 10
# A push shares the link with the piece, so pieces shrink until one takes about this long.
_AIM_MS: Final = 100
# Python runs one thread at a time. Between pieces, the window has the processor to itself.
_PAUSE_MS: Final = 10
_IDLE_MS: Final = 250
_FAULT_REST_MS: Final = 10 * SECOND_MS
_UNDER_WAY_MS: Final = 10 * SECOND_MS


@dataclass
class _Fetch:
    file: IncomingFile
    given: dict[PeerId, int] = field(default_factory=dict)
    """How many bytes of this copy each peer gave."""
    trouble: str = ""
    damaged_at: str = ""
    resting_until: int | None = None

    def is_resting(self, now: int) -> bool:
        return self.resting_until is not None and now < self.resting_until


class _Asked(NamedTuple):
    peer_id: PeerId
    key: str
    at: int


class FileFetcher:
    def __init__(
        self,
        inventory: AttachmentInventory,
        address: bytes,
        ask: Callable[[bytes, FileRequest], None],
        code_of: Callable[[bytes], str],
    ) -> None:
        self._inventory, self._address = inventory, address
        self._ask, self._code_of = ask, code_of
        self._sources = FileSources()
        self._fetches: dict[str, _Fetch] = {}
        self._asked: _Asked | None = None
        self._next_step = 0
        self._size = _SMALLEST_BYTES
        self._latest = "", 0

    @property
    def trouble(self) -> str:
        return next((fetch.trouble for fetch in self._fetches.values() if fetch.trouble), "")

    @property
    def damaged_at(self) -> str:
        """Returns the code of a position that gave a bad copy of a file that is still lacking."""
        return next((fetch.damaged_at for fetch in self._fetches.values() if fetch.damaged_at), "")

    def under_way(self, now: int) -> IncomingFile | None:
        """Returns the file of which a piece has come lately, if any."""
        key, at = self._latest
        fetch = self._fetches.get(key)
        return fetch.file if fetch and fetch.file.stored and now - at < _UNDER_WAY_MS else None

    def follow_inventory(self) -> None:
        """Lists the files to fetch, smallest first, so that the most are of use soonest."""
        before, self._fetches = self._fetches, {}
        for attachment in sorted(self._inventory.missing, key=lambda attachment: attachment.size):
            fetch = before.get(attachment.key)
            if fetch is None or fetch.file.attachment != attachment:
                fetch = _Fetch(
                    IncomingFile(attachment, self._inventory.attachments.part(attachment))
                )
            self._fetches[attachment.key] = fetch
        if not self._fetches:
            self._sources, self._asked = FileSources(), None

    def proceed(self, peers: Mapping[PeerId, Peer], now: int) -> None:
        """Takes one short step: it checks a slice of what is stored, or asks for a piece."""
        if not self._fetches:
            return
        self._sources.follow(peers)
        if now < self._next_step or self._is_awaiting(peers, now):
            return
        ready = {key: fetch for key, fetch in self._fetches.items() if not fetch.is_resting(now)}
        if unchecked := next((f for f in ready.values() if f.file.needs_checking), None):
            self._next_step = now + _PAUSE_MS
            with self._outcome_noted(unchecked, now):
                self._check(unchecked)
        elif choice := self._sources.choose(self._worth_asking(peers), list(ready), now):
            self._ask_for_piece(*choice, now)
        else:
            self._next_step = now + _IDLE_MS

    def on_reply(self, peer_id: PeerId, piece: Piece, now: int) -> None:
        """Stores a piece. One that comes late is as good as any, if it is still the next."""
        fetch = self._fetches.get(piece.key)
        if fetch is None or not fetch.file.is_next(piece):
            return
        if self._asked and self._asked.key == piece.key:
            fitting = self._size * _AIM_MS // max(now - self._asked.at, 1)
            self._size = max(_SMALLEST_BYTES, min(fitting, 2 * self._size, PIECE_BYTES))
            self._asked = None
        self._sources.on_reply(peer_id)
        self._next_step, self._latest = now + _PAUSE_MS, (piece.key, now)
        with self._outcome_noted(fetch, now):
            fetch.file.append(piece)
            fetch.given[peer_id] = len(piece.content) + fetch.given.get(peer_id, 0)
            fetch.trouble = ""
            self._check(fetch)

    def on_refusal(self, peer_id: PeerId, answer: NoFile, now: int) -> None:
        if self._asked and (self._asked.peer_id, self._asked.key) == (peer_id, answer.key):
            self._asked, self._next_step = None, now + _PAUSE_MS
            self._sources.on_refusal(peer_id, answer.key, now, is_busy=answer.is_busy)

    def _is_awaiting(self, peers: Mapping[PeerId, Peer], now: int) -> bool:
        if asked := self._asked:
            if asked.peer_id in peers and now - asked.at <= self._sources.patience_ms(
                asked.peer_id
            ):
                return True
            self._sources.was_silent(asked.peer_id)
            self._asked, self._size = None, _SMALLEST_BYTES
        return False

    def _worth_asking(self, peers: Mapping[PeerId, Peer]) -> list[PeerId]:
        return [
            peer_id
            for peer_id, peer in peers.items()
            if peer.is_member and self._address in peer.beacon.hears
            if peer.beacon.files not in (b"", self._inventory.fingerprint)
        ]

    def _ask_for_piece(self, peer_id: PeerId, key: str, now: int) -> None:
        fetch, (_, address) = self._fetches[key], peer_id
        with self._outcome_noted(fetch, now):
            fetch.file.require_room()
            self._asked = _Asked(peer_id, key, now)
            self._ask(address, FileRequest(self._address, key, fetch.file.stored, self._size))

    def _check(self, fetch: _Fetch) -> None:
        if fetch.file.check_some():
            del self._fetches[fetch.file.attachment.key]

    @contextmanager
    def _outcome_noted(self, fetch: _Fetch, now: int) -> Iterator[None]:
        try:
            yield
        except StoreFault as fault:
            fetch.trouble, fetch.resting_until = str(fault), now + _FAULT_REST_MS
        except BadCopy:
            attachment = fetch.file.attachment
            for peer_id, given in fetch.given.items():
                is_certain = given == attachment.size
                self._sources.blame(peer_id, attachment.key, now, is_certain=is_certain)
                if is_certain:
                    fetch.damaged_at = self._code_of(peer_id[0])
        if not fetch.file.stored:
            fetch.given.clear()


@dataclass
class _Source:
    files: bytes = b""
    silences: int = 0
    rests: dict[str, int] = field(default_factory=dict)
    """Until when it is not asked for each file, unless its files change first."""
    bad_copies: Counter[str] = field(default_factory=Counter)


class FileSources:
    """Chooses which peer to ask for a file, going by what each has answered before.

    A peer is remembered through a broken link, and begins afresh when it restarts.
    """

    def __init__(self) -> None:
        self._known: dict[PeerId, _Source] = defaultdict(_Source)
        self._latest: PeerId | None = None

    def follow(self, peers: Mapping[PeerId, Peer]) -> None:
        for peer_id, peer in peers.items():
            if (source := self._known[peer_id]).files != peer.beacon.files:
                source.files, source.rests = peer.beacon.files, {}

    def choose(
        self, peer_ids: Iterable[PeerId], keys: Sequence[str], now: int
    ) -> tuple[PeerId, str] | None:
        """Returns a peer and a file to ask it for, staying with one peer while it answers."""
        known = self._known
        peer_ids = sorted(
            peer_ids, key=lambda peer_id: (known[peer_id].silences, peer_id != self._latest)
        )
        free = ((n, key) for n in peer_ids for key in keys if known[n].rests.get(key, now) <= now)
        return next(free, None)

    def patience_ms(self, peer_id: PeerId) -> int:
        """Returns how long to wait for an answer.

        It doubles while answers fail to come, so that a slow link is not asked twice.
        """
        return _FIRST_PATIENCE_MS << min(self._known[peer_id].silences, _MOST_DOUBLINGS)

    def on_reply(self, peer_id: PeerId) -> None:
        self._latest, self._known[peer_id].silences = peer_id, 0

    def was_silent(self, peer_id: PeerId) -> None:
        self._known[peer_id].silences += 1

    def on_refusal(self, peer_id: PeerId, key: str, now: int, *, is_busy: bool) -> None:
        source = self._known[peer_id]
        source.silences, source.rests[key] = 0, now + (_BUSY_MS if is_busy else _LACKING_MS)

    def blame(self, peer_id: PeerId, key: str, now: int, *, is_certain: bool) -> None:
        """Stops asking a peer for a file for a time, which doubles with each bad copy from it."""
        source, wait_ms = self._known[peer_id], _DAMAGED_MS if is_certain else _SUSPECTED_MS
        source.rests[key] = now + (wait_ms << source.bad_copies[key])
        source.bad_copies[key] += 1
