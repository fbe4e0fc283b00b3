"""What SQLite's errors mean, in words that say what to do."""

import shutil
from pathlib import Path
from typing import Final

import sqlcipher3

# More than a command writes, so that a trial does not succeed where the next command would fail.
TRIAL_BYTES: Final = 128 << 10

FAILURES: Final = (sqlcipher3.Error, MemoryError)
GONE: Final = "no longer there"
_DISK_REMEDIES: Final = {
    GONE: "Plug its drive in again, or put its folder back.",
    "full": "The disk is full. Free some space and try again.",
    "readonly": "The data folder is read-only. Make it writable and try again.",
    "unable to open": "Check that the data folder is there and can be written to.",
    "I/O": "Check that the disk is connected and has room, and try again.",
}
_REMEDIES: Final = {
    "locked": "Another program has held the store for too long. Close it and try again.",
    **_DISK_REMEDIES,
}
_DAMAGED: Final = "The store may be damaged. If so it is set aside, for a fresh one: try again."
_DAMAGE_CODES: Final = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


def explained(path: Path, error: Exception) -> str:
    remedy = next((text for sign, text in _REMEDIES.items() if sign in str(error)), _DAMAGED)
    if "I/O" in str(error) and _is_full(path.parent):
        remedy = _DISK_REMEDIES["full"]
    return f"{path} could not be used ({error or 'unreadable'}). {remedy}"


def is_damage(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(_DAMAGE_CODES)


def is_disk_error(error: Exception) -> bool:
    return any(sign in str(error) for sign in _DISK_REMEDIES)


def is_locked(error: Exception) -> bool:
    return "database is locked" in str(error)


def _is_full(folder: Path) -> bool:
    try:
        return shutil.disk_usage(folder).free < TRIAL_BYTES
    except OSError:
        return False
