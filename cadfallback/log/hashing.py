"""SHA-256, from `cryptography`.

`hashlib`, `hmac` and `secrets` each load Python's own OpenSSL, which is 4 MiB more in the window.
"""

from functools import partial
from pathlib import Path
from typing import Final

from cryptography.hazmat.primitives import hashes, hmac

_SHA256: Final = hashes.SHA256()
_READ_BYTES: Final = 1 << 18


def new_hash() -> hashes.Hash:
    return hashes.Hash(_SHA256)


def digest(data: bytes) -> bytes:
    return hashes.Hash.hash(_SHA256, data)


def keyed_digest(key: bytes, data: bytes) -> bytes:
    running = hmac.HMAC(key, _SHA256)
    running.update(data)
    return running.finalize()


def file_hash(path: Path) -> str:
    running = new_hash()
    with path.open("rb") as stream:
        for piece in iter(partial(stream.read, _READ_BYTES), b""):
            running.update(piece)
    return running.finalize().hex()
