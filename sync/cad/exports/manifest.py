"""What an export holds, in a file beside it, by which its receiver can tell that it is whole."""

import os
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.errors import Refused
from cadfallback.files import read_small
from cadfallback.log.hashing import file_hash

_MOST_BYTES: Final = 64 << 20
_ENDING: Final = ".manifest.json"


class ManifestFile(msgspec.Struct, frozen=True):
    name: str
    bytes: int
    sha256: str


class Manifest(msgspec.Struct, frozen=True):
    program: str
    export_id: str
    agency: str
    drill: bool
    format: str
    profile: str | None
    selection: str
    exported_at: str
    exported_by: str
    position: str
    calls: int
    open_calls: int
    unit_assignments: int
    files: list[ManifestFile]

    @property
    def content(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self)) + b"\n"


def manifest_path(export: Path) -> Path:
    """Never inside a folder, where a script would read it as a call."""
    return export.parent / f"{export.name}{_ENDING}"


def is_manifest(path: Path) -> bool:
    return path.name.lower().endswith(_ENDING)


def manifest_of(export: Path) -> Manifest | None:
    return read_manifest(manifest_path(export))


def read_manifest(path: Path) -> Manifest | None:
    try:
        return msgspec.json.decode(read_small(path, _MOST_BYTES), type=Manifest)
    except (OSError, msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        return None


def listed_file(path: Path, name: str) -> ManifestFile:
    return ManifestFile(name, path.stat().st_size, file_hash(path))


def check_replaceable(folder: Path) -> None:
    """A folder is replaced whole, so it may hold nothing but an earlier export, unaltered."""
    try:
        if not folder.exists():
            return
        if not folder.is_dir():
            raise Refused(
                "not-a-folder",
                f"{folder} is a file, and this format is a folder. Give another name.",
            )
        # Not Path.is_mount: before Python 3.12 it raises on Windows.
        if folder.samefile(Path.cwd()) or os.path.ismount(folder.resolve()):
            raise Refused(
                "folder-not-replaceable",
                f"{folder} cannot be replaced. Name a new folder inside it.",
            )
        if not (held := list(folder.iterdir())):
            return
        ours = set(earlier.files if (earlier := manifest_of(folder)) else ())
        if all(path.is_file() and listed_file(path, path.name) in ours for path in held):
            return
    except OSError:
        pass
    raise Refused(
        "folder-has-other-files",
        f"{folder} holds other files, and has not been touched. Name a new folder.",
    )
