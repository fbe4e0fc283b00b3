"""Who a position is, and the proof that it belongs to its agency."""

from typing import Final

import msgspec

from cadfallback.log.crypto import PrivateKey, PublicKey
from cadfallback.log.event import ID_BYTES, digest

_ENDORSING: Final = b"cadfallback position"


class Identity(msgspec.Struct, frozen=True):
    """A position's secrets. They are kept encrypted in the key file."""

    code: str
    """The start of its call numbers."""
    signing_secret: bytes
    endorsement: bytes
    authority_secret: bytes
    """Every position holds it: with no server, any of them may have to enroll the next."""

    @classmethod
    def issued(cls, code: str, authority: PrivateKey) -> "Identity":
        key = PrivateKey.new()
        return cls(code, key.secret, authority.sign(_ENDORSING, key.public.point), authority.secret)

    @property
    def signing_key(self) -> PrivateKey:
        return PrivateKey(self.signing_secret)

    @property
    def authority(self) -> PublicKey:
        return PrivateKey(self.authority_secret).public


def position_id(public_key: bytes) -> str:
    """Tells positions apart even when two have been given the same code."""
    return digest(public_key)[:ID_BYTES].hex()


def endorsed_key(authority: PublicKey, public_key: bytes, endorsement: bytes) -> PublicKey | None:
    """A position's key, if the agency's authority vouches for it."""
    if not authority.signed(_ENDORSING, public_key, endorsement):
        return None
    return PublicKey(public_key)
