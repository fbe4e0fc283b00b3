"""Who a position is, and the proof that it belongs to its agency."""

import os
import platform
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.log.crypto import PrivateKey, PublicKey, RandomBytes
from cadfallback.log.hashing import digest

POSITION_BYTES: Final = 12
INSTANCE_ID_BYTES: Final = 4
START_BYTES: Final = 8
WRITER_BYTES: Final = POSITION_BYTES + INSTANCE_ID_BYTES + START_BYTES
"""A writer's id says whose key signs it, which data folder it ran in, and which start it was."""

_ENDORSING: Final = b"cadfallback position"


class Signer(msgspec.Struct, frozen=True):
    """The public side of a position."""

    public_key: bytes
    endorsement: bytes
    """The agency authority's signature of that key."""

    @property
    def position(self) -> bytes:
        return position_id(self.public_key)

    def key(self, authority: PublicKey) -> PublicKey | None:
        """Returns the public key, or None unless the agency's authority vouches for it."""
        if not authority.signed(_ENDORSING, self.public_key, self.endorsement):
            return None
        try:
            return PublicKey(self.public_key)
        except ValueError:
            return None


class Identity(msgspec.Struct, frozen=True):
    """A position's secrets. They are kept encrypted in the key file."""

    code: str
    """The start of its call numbers."""
    signing_secret: bytes
    signer: Signer
    authority_secret: bytes
    """Every position holds it: with no server, any of them may have to enroll the next."""
    founder: bytes
    """The public key of the agency's first position, which nobody had to enroll."""
    install: bytes = b""
    """It is random, so that two laptops that used one join file differ in something."""

    @classmethod
    def founding(cls, code: str, random_bytes: RandomBytes = os.urandom) -> "Identity":
        authority, key = PrivateKey.new(random_bytes), PrivateKey.new(random_bytes)
        return cls(code, key.secret, _endorsed(key, authority), authority.secret, key.public.point)

    def issue(self, code: str, random_bytes: RandomBytes = os.urandom) -> "Identity":
        """Makes the identity of another position in the same agency."""
        key = PrivateKey.new(random_bytes)
        signer = _endorsed(key, PrivateKey(self.authority_secret))
        return Identity(code, key.secret, signer, self.authority_secret, self.founder)

    def instance_in(self, folder: Path) -> bytes:
        """Returns an id that is the same at each start in this folder, and differs in any copy."""
        place = f"{platform.node()}\0{os.path.normcase(folder.resolve())}"
        return digest(self.install + os.fsencode(place))[:INSTANCE_ID_BYTES]

    @property
    def position(self) -> bytes:
        return self.signer.position

    @property
    def signing_key(self) -> PrivateKey:
        return PrivateKey(self.signing_secret)

    @property
    def authority(self) -> PublicKey:
        return PrivateKey(self.authority_secret).public


def _endorsed(key: PrivateKey, authority: PrivateKey) -> Signer:
    return Signer(key.public.point, authority.sign(_ENDORSING, key.public.point))


def position_id(public_key: bytes) -> bytes:
    """Returns a position's id, which differs even when two were given the same code."""
    return digest(public_key)[:POSITION_BYTES]


def position_of(writer: bytes) -> bytes:
    return writer[:POSITION_BYTES]


def instance_of(writer: bytes) -> bytes:
    return writer[POSITION_BYTES : POSITION_BYTES + INSTANCE_ID_BYTES]
