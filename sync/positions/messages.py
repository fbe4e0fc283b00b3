"""What positions say to each other, over the network or in a file.

Tags and field names are a stored format: add to them, and rename none. A message of a kind that
this version lacks is ignored.
"""

from typing import Annotated, Final

import msgspec

from cadfallback.agency.duplicate_codes import Seniority
from cadfallback.log.event import SignedEvent, StoredInstant
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import Signer
from cadfallback.log.outline import Outline

ADDRESS_BYTES: Final = 8
MOST_NODES: Final = 256
MOST_CALLS_NAMED: Final = 2000
PIECE_BYTES: Final = 256 << 10

Address = Annotated[bytes, msgspec.Meta(min_length=ADDRESS_BYTES, max_length=ADDRESS_BYTES)]
"""Names one running position. It is random, and new at each start."""
Addresses = Annotated[list[Address], msgspec.Meta(max_length=MOST_NODES)]
Whole = Annotated[int, msgspec.Meta(ge=0, le=2**53)]
Signed = Annotated[int, msgspec.Meta(ge=-(2**53), le=2**53)]


class Batch(msgspec.Struct, frozen=True, omit_defaults=True):
    """Carries events as they were first written, with the keys to check them by."""

    signers: list[Signer] = []
    events: list[SignedEvent] = []
    outline: Outline | None = None
    """What the sender has, told before a series of batches."""
    ends_board: bool = False
    """With this batch, the series has brought all that the outline's board rests on."""


class RelayedBeacon(msgspec.Struct, frozen=True, array_like=True):
    """Passes on the newest beacon that the sender knows of from one position."""

    position: bytes
    address: Address
    beat: Whole
    age_ms: Whole
    ahead_ms: Signed
    """How far its clock is ahead of the sender's."""


class Beacon(msgspec.Struct, frozen=True, tag="beacon"):
    """Tells everyone, every second, whom the sender hears and what it has lately stored."""

    address: Address
    beat: Whole
    clock: StoredInstant
    seniority: Seniority
    hears: Addresses
    sightings: Annotated[list[RelayedBeacon], msgspec.Meta(max_length=MOST_NODES)]
    since: Whole
    upto: Whole
    tips: list[ChainPoint]
    """The last of each writer among the events that arrived after `since`, up to `upto`."""
    forks: Whole
    """How many forks it knows of. A new one makes what was compared before worthless."""
    files: bytes = b""
    """A fingerprint of the set of attachments that it has. Empty if it has none."""
    cursors: Annotated[list[Whole], msgspec.Meta(max_length=MOST_NODES)] = []
    """For each that it `hears`, the arrival there up to which it has stored every event."""


class Push(msgspec.Struct, frozen=True, tag="push"):
    """Carries new events to everyone, as soon as they are durable."""

    batch: Batch
    reached: Addresses
    """Those who should have it now. Whoever is linked to anyone else passes it on."""


class EventsRequest(msgspec.Struct, frozen=True, tag="want"):
    """Asks for the events that arrived at the other position after `after`."""

    address: Address
    pull: Whole
    after: Whole
    marks: list[ChainPoint] | None
    """What not to send. None goes on with a pull that has begun."""
    open_calls: Annotated[list[str], msgspec.Meta(max_length=MOST_CALLS_NAMED)] | None = None
    """The ids of the asker's open calls, if it would like what the board needs first."""


class EventsReply(msgspec.Struct, frozen=True, tag="supply"):
    address: Address
    pull: Whole
    after: Whole
    upto: Whole
    remaining: Whole
    """How many arrivals there are after `upto`."""
    batch: Batch
    stored_to: Whole | None = None
    """Set when the board goes first. `after` and `upto` then only count batches, and this is the
    arrival up to which every event has been sent."""


class ShutOut(msgspec.Struct, frozen=True, tag="shut-out"):
    """Tells a revoked position why it hears nothing, since it cannot read the event itself."""


class Introduction(msgspec.Struct, frozen=True, tag="introduction"):
    """Shows a revoked position who enrolled the sender, so that it lets the sender read it."""

    enrollments: Batch
    """The founder's first, and the sender's own last."""


class Piece(msgspec.Struct, frozen=True):
    """Carries part of the attachment with this key."""

    key: str
    start: Whole
    content: bytes


class FileRequest(msgspec.Struct, frozen=True, tag="file-want"):
    address: Address
    key: str
    start: Whole
    size: Whole
    """The most that the asker's link should be given at once."""


class FileReply(msgspec.Struct, frozen=True, tag="file-supply"):
    address: Address
    piece: Piece


class NoFile(msgspec.Struct, frozen=True, tag="no-file"):
    address: Address
    key: str
    is_busy: bool
    """It has the file, and may be asked again soon."""


class Holding(msgspec.Struct, frozen=True):
    """Says what a position has stored."""

    marks: list[ChainPoint] = []
    files: list[str] = []


class BundlePart(msgspec.Struct, frozen=True, tag="bundle-part"):
    bundle: bytes
    """Random, and the same in each part of one file."""
    index: Whole
    is_last: bool
    batch: Batch
    piece: Piece | None = None
    holding: Holding | None = None
    """What the writer has, in the first part."""


FileMessage = FileRequest | FileReply | NoFile
Message = (
    Beacon | Push | EventsRequest | EventsReply | ShutOut | Introduction | FileMessage | BundlePart
)
