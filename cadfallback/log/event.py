"""An event: one operation by one operator, as it is stored and as it is read.

The stored form is three byte strings. The header places the event in its writer's chain and
holds a hash of the body; the signature covers the header; the body says what was done. So a body
can be erased and the chain still verifies. docs/developers/formats.md gives the layout.
"""

from collections.abc import Iterable
from functools import partial
from typing import Annotated, ClassVar, Final, NamedTuple

import msgspec

from cadfallback.clock import EARLIEST, LATEST, Instant
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.hashing import digest

EVENT_FORMAT: Final = 1
ID_BYTES: Final = 16

Count = Annotated[int, msgspec.Meta(ge=1, le=2**53)]
Depth = Annotated[int, msgspec.Meta(ge=1, le=2**63 - 1)]
StoredInstant = Annotated[int, msgspec.Meta(ge=EARLIEST, le=LATEST)]


class Header(msgspec.Struct, frozen=True, gc=False):
    """Places an event in its writer's chain.

    Every later format keeps these fields, so that any version can store and forward it.
    """

    format: Count
    writer: bytes
    """New at each start of the program. It begins with the id of its position."""
    seq: Count
    """1 for the writer's first event, and then without gaps."""
    previous: bytes
    """The hash of the writer's last header."""
    depth: Depth
    """More than that of every event its writer had: a cause sorts before its effect."""
    body_hash: bytes


class Body(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    salt: bytes
    """Keeps an erased body from being guessed from its hash."""
    kind: str
    change: msgspec.Raw
    about: dict[str, str]
    """What it concerns, as a key for each topic: a call's id, a unit's name."""
    by: str
    position: str
    at: StoredInstant
    entered_at: StoredInstant
    offset_minutes: int
    act: Count
    """The seq of the first event of the same command."""
    drill: bool = False
    follows: tuple[str, ...] = ()
    """The newest events of its call that the writer had."""


class SignedEvent(NamedTuple):
    """An event's original bytes, which are what is stored, hashed and forwarded."""

    header: bytes
    signature: bytes
    body: bytes | None
    """None once erased."""

    @property
    def size(self) -> int:
        return len(self.header) + len(self.signature) + len(self.body or b"")


class Change(msgspec.Struct, frozen=True, omit_defaults=True):
    """What an event does. Its kind and its fields' names are stored, and never change."""

    kind: ClassVar[str]
    longest_text: ClassVar[int] = FIELD_CHARACTERS
    filed_under: ClassVar[str] = ""
    """A topic, for a change that is about nothing and must still be found: by when it happened."""


class UnknownChange(Change, frozen=True):
    """A change from a newer version. It is kept, and has no effect here."""

    kind = "unknown"


class Subject(NamedTuple):
    """One thing whose state is derived from events: a call, a unit, an entry of a list."""

    drill: bool
    topic: str
    key: str


# This skips the class's own constructor, which is in Python and takes three times as long.
_subject: Final = partial(tuple.__new__, Subject)


class Event(msgspec.Struct, frozen=True, gc=False):
    id: str
    writer: bytes
    seq: int
    depth: int
    change: Change
    about: dict[str, str]
    by: str
    position: str
    at: Instant
    """When it happened, by the word of whoever entered it."""
    entered_at: Instant
    act: int
    drill: bool
    follows: tuple[str, ...]

    @property
    def subjects(self) -> list[Subject]:
        subjects = [_subject((self.drill, topic, key)) for topic, key in self.about.items()]
        if topic := self.change.filed_under:
            subjects.append(Subject(self.drill, topic, time_key(self.at)))
        return subjects


def time_key(at: Instant) -> str:
    """Returns a key for the instant. Such keys sort as their instants do."""
    return f"{at - EARLIEST:012x}"


def log_order(event: Event) -> tuple[int, str]:
    """Returns the sort key that every position agrees on. Clocks play no part in it."""
    return event.depth, event.id


def event_id(header: bytes) -> bytes:
    return digest(header)[:ID_BYTES]


encode: Final = msgspec.msgpack.Encoder().encode
decode_header: Final = msgspec.msgpack.Decoder(Header).decode
_decode_body: Final = msgspec.msgpack.Decoder(Body).decode

UNDECODABLE: Final = (msgspec.MsgspecError, UnicodeDecodeError, RecursionError)


def entered_at(body: bytes) -> Instant:
    return _decode_body(body).entered_at


class Vocabulary:
    """The kinds of change that this version understands."""

    def __init__(self, kinds: Iterable[type[Change]]) -> None:
        self._decoders = {kind.kind: msgspec.msgpack.Decoder(kind) for kind in kinds}

    def read(self, identifier: bytes, header_bytes: bytes, body_bytes: bytes) -> Event | None:
        """Decodes an event. Returns None if it is in a format that this version cannot read."""
        try:
            return self.of(identifier, decode_header(header_bytes), body_bytes)
        except UNDECODABLE:
            return None

    def of(self, identifier: bytes, header: Header, body_bytes: bytes) -> Event | None:
        """Does as `read`, with a header that is already decoded."""
        if header.format != EVENT_FORMAT:
            return None
        try:
            body = _decode_body(body_bytes)
        except UNDECODABLE:
            return None
        return Event(
            identifier.hex(),
            header.writer,
            header.seq,
            header.depth,
            self._change(body),
            body.about,
            body.by,
            body.position,
            body.at,
            body.entered_at,
            body.act,
            body.drill,
            body.follows,
        )

    def _change(self, body: Body) -> Change:
        try:
            change: Change = self._decoders[body.kind].decode(body.change)
            return UnknownChange() if is_too_long(change, body.change) else change
        except (KeyError, *UNDECODABLE):
            return UnknownChange()


def is_too_long(change: Change, encoded: msgspec.Raw) -> bool:
    """Says whether the change holds a text that could not have been typed here."""
    limit = change.longest_text
    return len(encoded) > limit and _longest_text(msgspec.msgpack.decode(encoded)) > limit


def _longest_text(value: object) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return max(map(_longest_text, value), default=0)
    return len(value) if isinstance(value, str) else 0
