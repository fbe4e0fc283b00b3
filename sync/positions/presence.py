"""When each position was last heard, directly or through another, and how its clock differs."""

from typing import Final, NamedTuple

from cadfallback.agency.hearing import SILENCE_MS
from sync.positions.messages import MOST_NODES, Beacon, RelayedBeacon

_LARGEST: Final = 2**53


class PeerContact(NamedTuple):
    address: bytes
    beat: int
    heard_at: int
    """On this position's steady clock."""
    ahead_ms: int
    via: bytes = b""
    """The position that passed the word on, if it was not heard directly."""


class Presence:
    def __init__(self) -> None:
        self.contacts: dict[bytes, PeerContact] = {}

    def hear(self, position: bytes, beacon: Beacon, now: int, clock: int) -> None:
        ahead_ms = beacon.clock - clock
        self.contacts[position] = PeerContact(beacon.address, beacon.beat, now, ahead_ms)
        for other in beacon.sightings:
            heard_at, ahead = now - other.age_ms, ahead_ms + other.ahead_ms
            told = PeerContact(other.address, other.beat, heard_at, ahead, via=position)
            if self._is_newer(other.position, told):
                self.contacts[other.position] = told

    def sightings(self, now: int) -> list[RelayedBeacon]:
        return [
            RelayedBeacon(position, c.address, c.beat, min(now - c.heard_at, _LARGEST), c.ahead_ms)
            for position, c in self.contacts.items()
            if abs(c.ahead_ms) <= _LARGEST
        ][:MOST_NODES]

    def _is_newer(self, position: bytes, told: PeerContact) -> bool:
        known = self.contacts.get(position)
        if known is None:
            return len(self.contacts) < MOST_NODES
        # Ages alone would not do: word that goes round in a circle gets younger at each step.
        if told.address == known.address and told.beat <= known.beat:
            return False
        is_sure = told.address == known.address and bool(known.via)
        return is_sure or told.heard_at > known.heard_at + SILENCE_MS // 2
