"""The few operations that keys are used for: P-256, AES-256-GCM and PBKDF2-HMAC-SHA-256."""

import os
import unicodedata
from collections.abc import Callable
from typing import Final, TypeAlias

from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC

KEY_BYTES: Final = 32
_NONCE_BYTES: Final = 12
_POINT_BYTES: Final = 65
_CURVE: Final = ec.SECP256R1()
_CURVE_ORDER: Final = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
_ECDSA: Final = ec.ECDSA(hashes.SHA256())

RandomBytes: TypeAlias = Callable[[int], bytes]


class WrongKey(Exception):
    """The key does not open this, or it has been altered."""


class PublicKey:
    def __init__(self, point: bytes) -> None:
        self.point = point
        self._key = ec.EllipticCurvePublicKey.from_encoded_point(_CURVE, point)

    def signed(self, purpose: bytes, message: bytes, signature: bytes) -> bool:
        try:
            self._key.verify(signature, purpose + b"\0" + message, _ECDSA)
        except InvalidSignature:
            return False
        return True

    def seal(self, purpose: bytes, secret: bytes) -> bytes:
        """Encrypts a secret so that only the holder of the private key can read it."""
        one_time = PrivateKey.new()
        shared = one_time.agree(self)
        return one_time.public.point + encrypt(shared, purpose, secret)


class PrivateKey:
    def __init__(self, secret: bytes) -> None:
        self.secret = secret
        self._key = ec.derive_private_key(int.from_bytes(secret), _CURVE)
        point = self._key.public_key().public_numbers()
        self.public = PublicKey(b"\x04" + point.x.to_bytes(32) + point.y.to_bytes(32))

    @classmethod
    def new(cls, random_bytes: RandomBytes = os.urandom) -> "PrivateKey":
        # As in FIPS 186-5, A.2.1: the 64 extra bits leave no bias to speak of.
        number = int.from_bytes(random_bytes(KEY_BYTES + 8)) % (_CURVE_ORDER - 1) + 1
        return cls(number.to_bytes(KEY_BYTES))

    def sign(self, purpose: bytes, message: bytes) -> bytes:
        """Signs the message with its purpose, so that the signature is no good for another use."""
        return self._key.sign(purpose + b"\0" + message, _ECDSA)

    def agree(self, other: PublicKey) -> bytes:
        return derived_key(self._key.exchange(ec.ECDH(), other._key), b"cadfallback seal")

    def unseal(self, purpose: bytes, sealed: bytes) -> bytes:
        try:
            one_time = PublicKey(sealed[:_POINT_BYTES])
        except ValueError:
            raise WrongKey from None
        return decrypt(self.agree(one_time), purpose, sealed[_POINT_BYTES:])


def new_key() -> bytes:
    return os.urandom(KEY_BYTES)


def derived_key(secret: bytes, purpose: bytes) -> bytes:
    """Derives a key from a random secret. A password needs `key_from_password`."""
    return HKDF(hashes.SHA256(), KEY_BYTES, None, purpose).derive(secret)


def encrypt(key: bytes, purpose: bytes, plain: bytes) -> bytes:
    nonce = os.urandom(_NONCE_BYTES)
    return nonce + AESGCM(key).encrypt(nonce, plain, purpose)


def decrypt(key: bytes, purpose: bytes, encrypted: bytes) -> bytes:
    try:
        return AESGCM(key).decrypt(encrypted[:_NONCE_BYTES], encrypted[_NONCE_BYTES:], purpose)
    except (InvalidTag, ValueError):
        raise WrongKey from None


def key_from_password(password: str, salt: bytes, rounds: int) -> bytes:
    # Keyboards differ in how they encode an accented letter.
    typed = unicodedata.normalize("NFKC", password).encode("utf-8", "surrogatepass")
    return PBKDF2HMAC(hashes.SHA256(), KEY_BYTES, salt, rounds).derive(typed)
