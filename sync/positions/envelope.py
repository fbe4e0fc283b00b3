"""Signing and encrypting a message, so that only the agency's members can read it.

A member is a position that is enrolled and not revoked. The key comes from the agency's authority
and from the secret in each revocation. A revoked position is never sent that secret. A position
that has not heard of a revocation yet is given the key in the envelope itself, sealed to its own
public key. docs/developers/formats.md gives the layout.
"""

import os
from contextlib import suppress
from typing import Annotated, Final, NamedTuple

import msgspec

from cadfallback.log import crypto
from cadfallback.log.changes import PositionRevoked
from cadfallback.log.crypto import PublicKey, WrongKey
from cadfallback.log.event import UNDECODABLE, encode
from cadfallback.log.hashing import digest, keyed_digest
from cadfallback.log.identity import Signer
from cadfallback.log.log import Log
from cadfallback.log.membership import Membership
from sync.positions.introductions import Introduced
from sync.positions.messages import Introduction, Message
from sync.positions.network import MESSAGE_BYTES

ENVELOPE_FORMAT: Final = 1

_SALT_BYTES: Final = 16
_LONGEST_LOCK: Final = 1 << 18
_MOST_REMEMBERED: Final = 512
_SIGNING: Final = b"cadfallback message"
_WRAPPING: Final = b"cadfallback shared key"


class UnreadableEnvelope(Exception):
    """The envelope is damaged or altered, or was not made by this program."""


class OtherAgency(UnreadableEnvelope):
    pass


class NotForUs(UnreadableEnvelope):
    """The envelope was sealed after a revocation that this position has no key from."""


class NewerEnvelope(UnreadableEnvelope):
    pass


class _KeyInfo(msgspec.Struct, frozen=True):
    """Tells a reader how to come by the key. It is the envelope's `lock`."""

    agency: bytes
    revocations: tuple[str, ...] | None
    """The events whose secrets make the key. None if it is only in `wraps`."""
    wraps: dict[bytes, bytes]


class _SignedMessage(msgspec.Struct, frozen=True):
    signer: Signer
    signature: bytes
    message: bytes


class _Envelope(msgspec.Struct, frozen=True, array_like=True):
    lock: Annotated[bytes, msgspec.Meta(max_length=_LONGEST_LOCK)]
    salt: bytes
    box: bytes


class OpenedEnvelope(NamedTuple):
    sender: Signer
    message: Message
    is_ahead: bool
    """Its sender has a revocation that this position lacks."""


_decode_envelope: Final = msgspec.msgpack.Decoder(_Envelope).decode
_decode_key_info: Final = msgspec.msgpack.Decoder(_KeyInfo).decode
_decode_signed: Final = msgspec.msgpack.Decoder(_SignedMessage).decode
_decode_message: Final = msgspec.msgpack.Decoder(Message).decode


class Envelopes:
    """Seals this position's messages, and opens the others'."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._authority = log.identity.authority
        self._agency = digest(self._authority.point)[:8]
        self.introduced = Introduced(log, self.key_of)
        self._current: tuple[object, bytes, bytes] | None = None
        self._keys: dict[bytes, tuple[bytes, tuple[str, ...]]] = {}
        self._signer_keys: dict[Signer, PublicKey] = {}

    def seal(self, message: Message) -> bytes:
        """Seals a message for every member.

        Call it after reading the events to send, so that its key is no older than they are.
        """
        membership = self._log.membership
        version = membership, len(self.introduced)
        if self._current is None or self._current[0] != version:
            secrets = _secrets(membership)
            key = self._shared_key(list(secrets.values()))
            wraps = _wraps(key, self.introduced.readers()) if secrets else {}
            self._current = version, encode(_KeyInfo(self._agency, tuple(secrets), wraps)), key
        return self._sealed(message, *self._current[1:])

    def seal_for(self, reader: Signer, message: Message) -> bytes:
        """Seals a message for one position, which may be revoked and so must be told no events."""
        return self._sealed_for({reader.position: reader.public_key}, message)

    def seal_for_the_revoked(self, message: Introduction) -> bytes:
        membership = self._log.membership
        keys = {who: key for who, key in membership.keys.items() if who in membership.revocations}
        return self._sealed_for(keys, message)

    def open(self, data: bytes) -> OpenedEnvelope:
        """Opens a message signed with one of the agency's keys. Its sender may still be revoked."""
        if not 0 < len(data) <= MESSAGE_BYTES or not data[0]:
            raise UnreadableEnvelope
        if data[0] > ENVELOPE_FORMAT:
            raise NewerEnvelope
        try:
            envelope = _decode_envelope(memoryview(data)[1:])
            key, revocations = self._key_for(envelope.lock)
            signed = _decode_signed(
                crypto.decrypt(_salted(key, envelope.salt), envelope.lock, envelope.box)
            )
            signer_key = self.key_of(signed.signer)
            if not (signer_key and signer_key.signed(_SIGNING, signed.message, signed.signature)):
                raise UnreadableEnvelope
            return OpenedEnvelope(
                signed.signer, _decode_message(signed.message), self._lacks(revocations)
            )
        except (WrongKey, *UNDECODABLE):
            raise UnreadableEnvelope from None

    def key_of(self, signer: Signer) -> PublicKey | None:
        """Returns the signer's key, or None unless the agency's authority vouches for it."""
        if signer not in self._signer_keys:
            if (key := signer.key(self._authority)) is None:
                return None
            if len(self._signer_keys) >= _MOST_REMEMBERED:
                self._signer_keys.clear()
            self._signer_keys[signer] = key
        return self._signer_keys[signer]

    def _sealed_for(self, readers: dict[bytes, bytes], message: Message) -> bytes:
        key = crypto.new_key()
        return self._sealed(
            message, encode(_KeyInfo(self._agency, None, _wraps(key, readers))), key
        )

    def _sealed(self, message: Message, lock: bytes, key: bytes) -> bytes:
        encoded, salt = encode(message), os.urandom(_SALT_BYTES)
        signature = self._log.signing_key.sign(_SIGNING, encoded)
        signed = encode(_SignedMessage(self._log.identity.signer, signature, encoded))
        box = crypto.encrypt(_salted(key, salt), lock, signed)
        return bytes([ENVELOPE_FORMAT]) + encode(_Envelope(lock, salt, box))

    def _lacks(self, revocations: tuple[str, ...]) -> bool:
        return bool(revocations) and not _secrets(self._log.membership).keys() >= set(revocations)

    def _key_for(self, encoded_lock: bytes) -> tuple[bytes, tuple[str, ...]]:
        """Returns the lock's key, with the revocations that it comes from."""
        name = digest(encoded_lock)
        if name not in self._keys:
            if len(self._keys) >= _MOST_REMEMBERED:
                self._keys.clear()
            lock = _decode_key_info(encoded_lock)
            self._keys[name] = self._unlocked(lock), lock.revocations or ()
        return self._keys[name]

    def _unlocked(self, lock: _KeyInfo) -> bytes:
        if lock.agency != self._agency:
            raise OtherAgency
        secrets = _secrets(self._log.membership)
        if lock.revocations is not None and secrets.keys() >= set(lock.revocations):
            return self._shared_key([secrets[name] for name in lock.revocations])
        with suppress(KeyError):
            return self._log.signing_key.unseal(_WRAPPING, lock.wraps[self._log.identity.position])
        raise NotForUs

    def _shared_key(self, secrets: list[bytes]) -> bytes:
        return crypto.derived_key(encode([self._log.identity.authority_secret, secrets]), _WRAPPING)


def _secrets(membership: Membership) -> dict[str, bytes]:
    """Returns each revocation's secret, by its event's id.

    Held revocations count too: they are forwarded, and must not be sent under an older key.
    """
    return {
        event.id: event.change.secret
        for event in sorted(membership.events, key=lambda event: event.id)
        if isinstance(event.change, PositionRevoked)
    }


def _wraps(key: bytes, readers: dict[bytes, bytes]) -> dict[bytes, bytes]:
    wraps = {}
    for position, public_key in readers.items():
        # One enrollment with a bad key must not silence this position.
        with suppress(ValueError):
            wraps[position] = PublicKey(public_key).seal(_WRAPPING, key)
    return wraps


def _salted(key: bytes, salt: bytes) -> bytes:
    """Derives a key for one message. A shared key lasts for years, too long for GCM's nonces."""
    return keyed_digest(key, salt)
