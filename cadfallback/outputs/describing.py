"""Saying what an existing file is, to someone who may be about to write over it."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Final

from cadfallback.log.folder import DataFolder
from cadfallback.outputs.written import note_path, read_note
from cadfallback.wording import mebibytes

# The window asks too, and must not wait for a larger file to be read.
_MOST_READ_BYTES: Final = 8 << 20
_FIRST_LINE: Final = re.compile(rb"CAD Fallback (backup|bundle|join file|support bundle)\n")
_PDF_TITLE: Final = re.compile(rb"/Creator \(CAD Fallback.{0,400}?/Title \(([\w -]{1,60})\)", re.S)


def description_of(folder: DataFolder, path: Path) -> str:
    """Such as `a CAD Fallback backup (4.2 MiB, saved 12/21/2026 14:05)`."""
    what, facts = "a file that this position does not know as its own", ""
    with suppress(OSError, ValueError, OverflowError):
        status = path.stat()
        saved = datetime.fromtimestamp(status.st_mtime, UTC).astimezone()
        if path.is_dir():
            return f"a folder (saved {saved:%m/%d/%Y %H:%M})"
        facts = f" ({mebibytes(status.st_size)}, saved {saved:%m/%d/%Y %H:%M})"
        what = (path.is_file() and _kind_of(folder, path)) or what
    return what + facts


def _kind_of(folder: DataFolder, path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(_MOST_READ_BYTES)
    if found := _FIRST_LINE.match(start):
        return f"a CAD Fallback {found[1].decode()}"
    if len(start) < _MOST_READ_BYTES and (note := read_note(note_path(folder, path))):
        return f"this position's {note.kind}"
    if start.startswith(b"%PDF") and (found := _PDF_TITLE.search(start)):
        return f"a CAD Fallback PDF, “{found[1].decode()}”"
    return "an export, with a manifest beside it" if Path(f"{path}.manifest.json").exists() else ""
