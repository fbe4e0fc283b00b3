"""What each other position has said that it has stored, so that a bundle for it can be short.

Only the position's own word counts, from a beacon or from a bundle that it wrote. Its latest word
replaces the rest, since it may have been restored from a backup.
"""

from typing import Final

import msgspec

from cadfallback.clock import MINUTE_MS
from cadfallback.log.event import encode
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.log import Log
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.feed import Lack
from sync.positions.messages import Beacon, Holding

_SAVE_EVERY_MS: Final = MINUTE_MS


class _Evidence(msgspec.Struct, frozen=True):
    holding: Holding
    cursor: int = 0
    """It has every event that arrived here up to this one."""


def note_holding(log: Log, position: bytes, holding: Holding) -> None:
    log.set_fact(_fact(position), encode(_Evidence(holding)))


def lack_at(log: Log, position: bytes) -> tuple[Lack, list[str]] | None:
    """Gives the events that a position may lack and the files that it has, if it has ever said."""
    if not (stored := log.fact(_fact(position))):
        return None
    evidence = msgspec.msgpack.decode(stored, type=_Evidence)
    marks = evidence.holding.marks
    if evidence.cursor:
        sql = "SELECT writer, min(seq) FROM events NOT INDEXED WHERE arrival > ? GROUP BY writer"
        later = dict(log.store.rows(sql, evidence.cursor))
        ends = (
            (w, min(seq, later.get(w, seq + 1) - 1)) for w, seq, _ in log.holdings.complete_ends()
        )
        marks = [ChainPoint(w, seq, one) for w, seq in ends for one in log.holdings.ids_at(w, seq)]
    return Lack.beyond(log, marks), evidence.holding.files


class BeaconEvidence:
    """Gathers what the beacons say, and stores it once a minute or when a position falls silent."""

    def __init__(self, log: Log, now: int) -> None:
        self._log, self._due_at = log, now + _SAVE_EVERY_MS
        self._heard: dict[bytes, _Evidence] = {}
        self._saved: dict[bytes, _Evidence] = {}

    def hear(
        self, position: bytes, beacon: Beacon, address: bytes, files: AttachmentInventory
    ) -> None:
        if cursor := dict(zip(beacon.hears, beacon.cursors, strict=False)).get(address):
            keys = sorted(files.usable) if beacon.files == files.fingerprint else []
            self._heard[position] = _Evidence(Holding(files=keys), cursor)

    def hurry(self) -> None:
        self._due_at = 0

    def save_if_due(self, now: int) -> None:
        if now < self._due_at:
            return
        self._due_at = now + _SAVE_EVERY_MS
        if new := {who: one for who, one in self._heard.items() if self._saved.get(who) != one}:
            with self._log.transaction():
                for position, evidence in new.items():
                    self._log.set_fact(_fact(position), encode(evidence))
            self._saved |= new


def _fact(position: bytes) -> str:
    return f"holding {position.hex()}"
