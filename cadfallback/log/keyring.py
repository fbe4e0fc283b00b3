"""The key file, through which each operator's password opens the store.

A password unlocks the operator's own private key, and the store's key is sealed to that. So a
position can let an operator in whose password it has never seen.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.errors import Problem, Refused, StoreFault
from cadfallback.files import read_small, written_whole
from cadfallback.log import crypto
from cadfallback.log.crypto import PrivateKey, PublicKey, WrongKey
from cadfallback.log.event import UNDECODABLE
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.identity import Identity

KEYS_FORMAT: Final = 1
PASSWORD_ROUNDS: Final = 600_000
_MOST_ROUNDS: Final = 100 * PASSWORD_ROUNDS
NO_MATCH: Final = "That user name and password do not match. Check both, and Caps Lock."

_OPERATOR_KEY: Final = b"cadfallback operator key"
_MOST_BYTES: Final = 16 << 20
_STORE_KEY: Final = b"cadfallback store key"
_IDENTITY: Final = b"cadfallback identity"


class KeysLost(StoreFault):
    """Neither copy of the key file can be read."""


class Credential(msgspec.Struct, frozen=True, omit_defaults=True):
    """An operator's key pair, with the private half locked by the password."""

    salt: bytes
    rounds: int
    public_key: bytes
    locked_key: bytes
    is_viewers: bool = False
    """Set in the key file, so that a viewer is one even in a store that has lost its accounts."""

    @classmethod
    def new(cls, password: str, rounds: int | None = None) -> "Credential":
        salt, key, rounds = os.urandom(16), PrivateKey.new(), rounds or PASSWORD_ROUNDS
        lock = crypto.key_from_password(password, salt, rounds)
        locked = crypto.encrypt(lock, _OPERATOR_KEY, key.secret)
        return cls(salt, rounds, key.public.point, locked)

    @property
    def is_sound(self) -> bool:
        """Says whether it is usable. A bad one from elsewhere must not block the key file."""
        try:
            PublicKey(self.public_key)
        except ValueError:
            return False
        return 0 < self.rounds <= _MOST_ROUNDS

    def unlock(self, password: str) -> PrivateKey:
        lock = crypto.key_from_password(password, self.salt, self.rounds)
        return PrivateKey(crypto.decrypt(lock, _OPERATOR_KEY, self.locked_key))


class Keys(msgspec.Struct, frozen=True):
    """What signing in yields. It is held in memory only."""

    store_key: bytes
    identity: Identity


class KeySlot(msgspec.Struct, frozen=True):
    credential: Credential
    sealed_store_key: bytes


class Keyring(msgspec.Struct, frozen=True):
    generation: int
    """Of two sound copies that differ, the one written later has the higher number."""
    slots: dict[str, KeySlot]
    identity: bytes
    sheets: dict[str, KeySlot] = {}
    """For the emergency code and the recovery key. Earlier versions pass over them."""

    @classmethod
    def holding(
        cls,
        keys: Keys,
        operators: Mapping[str, Credential],
        generation: int,
        sheets: Mapping[str, Credential] | None = None,
    ) -> "Keyring":
        identity = crypto.encrypt(keys.store_key, _IDENTITY, msgspec.json.encode(keys.identity))
        return cls(generation, _slots(keys, operators), identity, _slots(keys, sheets or {}))

    def unlock(self, operator: str, password: str) -> Keys:
        if operator not in self.slots:
            raise Refused("wrong-password", NO_MATCH)
        return self.keys_in(self.slots[operator], password)

    def keys_in(self, slot: KeySlot, password: str) -> Keys:
        try:
            store_key = slot.credential.unlock(password).unseal(_STORE_KEY, slot.sealed_store_key)
            identity = crypto.decrypt(store_key, _IDENTITY, self.identity)
        except WrongKey:
            raise Refused("wrong-password", NO_MATCH) from None
        try:
            return Keys(store_key, msgspec.json.decode(identity, type=Identity))
        except UNDECODABLE:
            raise StoreFault(
                "This folder's keys are in a form that this version cannot read. It has not been "
                "touched. Open it with the version that made it."
            ) from None


def _slots(keys: Keys, credentials: Mapping[str, Credential]) -> dict[str, KeySlot]:
    return {
        name: KeySlot(held, PublicKey(held.public_key).seal(_STORE_KEY, keys.store_key))
        for name, held in credentials.items()
    }


def credentials_in(slots: Mapping[str, KeySlot]) -> dict[str, Credential]:
    return {name: slot.credential for name, slot in slots.items()}


class _KeyFile(msgspec.Struct):
    format: int
    sha256: str
    keyring: msgspec.Raw


def write_keyring(folder: DataFolder, keyring: Keyring) -> None:
    encoded = msgspec.json.encode(keyring)
    content = _KeyFile(KEYS_FORMAT, digest(encoded).hex(), msgspec.Raw(encoded))
    for path in folder.key_files:
        with written_whole(path) as stream:
            stream.write(msgspec.json.encode(content))


def update_keyring(
    folder: DataFolder, keys: Keys, operators: dict[str, Credential], sheets: dict[str, Credential]
) -> None:
    """Writes the key file again if it differs, but never with nobody who can open it."""
    generation = 0
    with suppress(StoreFault, WrongKey):
        known = read_keyring(folder)
        generation = known.generation
        admitted = credentials_in(known.slots), credentials_in(known.sheets)
        identity = crypto.decrypt(keys.store_key, _IDENTITY, known.identity)
        if admitted == (operators, sheets) and identity == msgspec.json.encode(keys.identity):
            return
    if operators:
        write_keyring(folder, Keyring.holding(keys, operators, generation + 1, sheets))


def read_keyring(folder: DataFolder) -> Keyring:
    """Reads the best copy of the key file, and rewrites the other if that is bad or older."""
    files = [_read_file(path) for path in folder.key_files]
    _refuse_newer(folder, [file for file in files if file is not None])
    copies = [_keyring_in(file) for file in files]
    sound = [copy for copy in copies if copy is not None]
    if not sound:
        raise KeysLost(
            f"Both copies of the key file in {folder.path} are missing or damaged, and the "
            "records cannot be opened without one. Put them back with `cadfallback restore FILE`."
        )
    best = max(sound, key=lambda copy: copy.generation)
    if any(copy != best for copy in copies):
        # A full or read-only disk must not stand in the way of signing in.
        with suppress(Problem):
            write_keyring(folder, best)
    return best


def _read_file(path: Path) -> _KeyFile | None:
    try:
        file = msgspec.json.decode(read_small(path, _MOST_BYTES), type=_KeyFile)
    except (OSError, *UNDECODABLE):
        return None
    return file if digest(bytes(file.keyring)).hex() == file.sha256 else None


def _refuse_newer(folder: DataFolder, files: list[_KeyFile]) -> None:
    # The checksum leaves out the format, so a newer number on the very same keys is damage.
    readable = {file.sha256 for file in files if file.format == KEYS_FORMAT}
    if any(file.format > KEYS_FORMAT and file.sha256 not in readable for file in files):
        raise StoreFault(
            f"The key file in {folder.path} is from a newer CAD Fallback. "
            "Update this one to open it."
        )


def _keyring_in(file: _KeyFile | None) -> Keyring | None:
    if file is None or file.format != KEYS_FORMAT:
        return None
    try:
        return msgspec.json.decode(file.keyring, type=Keyring)
    except UNDECODABLE:
        return None
