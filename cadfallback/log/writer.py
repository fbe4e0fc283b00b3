"""Making and signing the events of one chain. It stores nothing."""

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

import msgspec

from cadfallback.clock import Instant
from cadfallback.errors import Refused
from cadfallback.log.crypto import PrivateKey, RandomBytes
from cadfallback.log.event import (
    EVENT_FORMAT,
    ID_BYTES,
    Body,
    Change,
    Header,
    SignedEvent,
    encode,
    is_too_long,
)
from cadfallback.log.hashing import digest
from cadfallback.log.identity import START_BYTES, Identity

EVENT_SIGNATURE: Final = b"cadfallback event"
AUTOMATIC: Final = "(automatic)"
"""The operator of an entry that the program makes by itself."""


class Author(NamedTuple):
    operator: str
    offset_minutes: Callable[[Instant], int]
    check: Callable[[Change, Mapping[str, str]], None] = lambda *_: None
    """Refuses a change, about these subjects, that this author may not append."""


class Entry(NamedTuple):
    """What an event is to say."""

    author: Author
    change: Change
    about: Mapping[str, str]
    at: Instant | None = None
    """None if it happens as it is entered."""
    drill: bool = False
    follows: tuple[str, ...] = ()


class Writer(NamedTuple):
    """The end of one chain. Signing gives the next end, so a rollback keeps the one before.

    A chain's first entry is a `WriterStarted`.
    """

    id: bytes
    code: str
    """Its position's code."""
    key: PrivateKey
    random_bytes: RandomBytes
    seq: int = 0
    header_hash: bytes = b""

    @classmethod
    def new(cls, identity: Identity, instance: bytes, random_bytes: RandomBytes) -> "Writer":
        name = identity.position + instance + random_bytes(START_BYTES)
        return cls(name, identity.code, identity.signing_key, random_bytes)

    def sign(
        self, entry: Entry, now: Instant, act: int, depth: int
    ) -> tuple["Writer", SignedEvent, Header]:
        """Makes the chain's next event. `act` is the seq of its command's first event."""
        author, change, about, at, drill, follows = entry
        if is_too_long(change, encoded := msgspec.Raw(encode(change))):
            raise Refused(
                "text-too-long", f"A text is over the limit of {change.longest_text:,} characters."
            )
        at = now if at is None else at
        body = encode(
            Body(
                salt=self.random_bytes(ID_BYTES),
                kind=change.kind,
                change=encoded,
                about=dict(about),
                by=author.operator,
                position=self.code,
                at=at,
                entered_at=now,
                offset_minutes=author.offset_minutes(at),
                act=act,
                drill=drill,
                follows=follows,
            )
        )
        header = Header(EVENT_FORMAT, self.id, self.seq + 1, self.header_hash, depth, digest(body))
        header_bytes = encode(header)
        signed = SignedEvent(header_bytes, self.key.sign(EVENT_SIGNATURE, header_bytes), body)
        return Writer(*self[:4], header.seq, digest(header_bytes)), signed, header
