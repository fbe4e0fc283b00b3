"""The support bundle: one text file for whoever fixes a fault, with nothing of any call in it.

Each part is gathered by itself, since it is wanted most when something is broken.
"""

import platform
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Final

from cadfallback import __version__
from cadfallback.clock import iso, system_clock
from cadfallback.files import opened_to_read
from cadfallback.log.folder import DataFolder
from cadfallback.log.process_lock import process_lock
from cadfallback.log.schema import row_counts
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.readiness.last_check import read_last_check
from cadfallback.session.session import Session
from sync.positions.network import own_addresses, read_network
from sync.positions.status import read_status

_LARGEST_LOG_BYTES: Final = 2 << 20
_OWN_FILE: Final = re.compile(
    r"(?:store|keys|faults|network|sharing|preferences|readiness)\.[\w.-]+"
)
_LEAD: Final = (
    "CAD Fallback support bundle\n"
    "It holds no call, caller, password or key. It does hold this laptop's paths and addresses.\n"
)


def write_support_bundle(
    folder: DataFolder, session: Session | str, path: Path, *, replace: bool = False
) -> str:
    """Writes the bundle and returns a receipt. `session` may be the reason that none was opened."""
    recognize = partial(_recognize, folder)
    output = Output(
        folder, b"", path, "support bundle", replace, recognize=recognize, is_noted=False
    )
    parts: dict[str, Callable[[], Iterable[str]]] = {
        "Program": _program,
        "Libraries": _libraries,
        "Data folder": partial(_files, folder),
        "Store": partial(_store, session),
        "Network": partial(_network, folder),
        "Sharing": partial(_sharing, folder),
        "Last readiness check": partial(_readiness, folder),
        "faults.log": partial(_faults, folder),
    }
    text = "".join(f"\n== {title}\n{_gathered(part)}\n" for title, part in parts.items())
    with output.stream() as stream:
        stream.write((_LEAD + text).encode(errors="replace"))
    if isinstance(session, Session):
        session.agency.audit_if_able("support-bundle", path.name)
    return f"Wrote {path}. It is plain text with no callers' data: read it before you send it."


def _recognize(folder: DataFolder, path: Path) -> RecognizedFile | None:
    """Recognizes this data folder's earlier bundle by the path in it, which needs no store."""
    with opened_to_read(path) as stream:
        text = stream.read(_LARGEST_LOG_BYTES).decode(errors="replace")
    return (
        RecognizedFile() if text.startswith(_LEAD) and f"\nPath: {folder.path}\n" in text else None
    )


def _gathered(part: Callable[[], Iterable[str]]) -> str:
    """Returns a part's lines, as far as they can be read."""
    lines = []
    try:
        for line in part():
            lines.append(line)
    except Exception as error:
        # Only the system's own words are given, since any other may quote a caller.
        cause = error.strerror if isinstance(error, OSError) else type(error).__name__
        lines.append(f"Could not be read: {cause}")
    return "\n".join(lines) or "None"


def _program() -> Iterator[str]:
    yield f"Version: {__version__}{' (packaged)' * hasattr(sys, 'frozen')}"
    yield f"Written: {iso(system_clock(), UTC)}"
    yield f"System: {platform.platform()}"
    yield f"Python: {platform.python_version()}"


def _libraries() -> list[str]:
    found = {f"{each.name} {each.version}" for each in metadata.distributions()}
    return sorted(found, key=str.casefold)


def _files(folder: DataFolder) -> Iterator[str]:
    """Lists the program's own files, and only counts others, which may bear a caller's name."""
    yield f"Path: {folder.path}"
    yield f"Free: {shutil.disk_usage(folder.path).free:,} bytes"
    others = 0
    for path in sorted(folder.path.iterdir()):
        if _OWN_FILE.fullmatch(path.name):
            yield f"{path.name}: {path.lstat().st_size:,} bytes"
        else:
            others += 1
    yield f"Other files and folders: {others}"


def _store(session: Session | str) -> Iterator[str]:
    if isinstance(session, str):
        yield f"Not opened: {session}"
        return
    yield f"Position: {session.log.identity.code}"
    for name, count in row_counts(session.store):
        yield f"{name}: {count:,}"


def _network(folder: DataFolder) -> Iterator[str]:
    network = read_network(folder)
    yield f"Listens on: {network.listen or 'every interface'}"
    yield f"Connects to: {', '.join(network.connect) or 'no typed address'}"
    yield f"Discovery: {'on' if network.discovery else 'off'}"
    yield f"Own addresses: {', '.join(own_addresses()) or 'none'}"


def _sharing(folder: DataFolder) -> Iterator[str]:
    status = read_status(folder, system_clock())
    is_running = bool(status.at)
    if not is_running and folder.sharing_lock.exists():
        # The status is not written while there is nothing to say.
        with process_lock(folder.sharing_lock) as is_free:
            is_running = not is_free
    yield f"Running: {'yes' if is_running else 'no'}"
    yield f"Trouble: {status.trouble or status.damage_text or 'none'}"
    yield f"Revoked: {'yes' if status.is_shut_out else 'no'}"
    yield f"Events still to come: {status.remaining:,}"
    for key, heard in status.heard.items():
        yield f"Heard {key[:8]} at {iso(heard.at, UTC)}, its clock {heard.ahead_ms:,} ms ahead"


def _readiness(folder: DataFolder) -> Iterator[str]:
    last = read_last_check(folder)
    if last.at:
        yield f"At: {iso(last.at, UTC)}"
    yield from (f"{check.title}: {check.state}" for check in last.checks)


def _faults(folder: DataFolder) -> Iterator[str]:
    with suppress(FileNotFoundError), folder.fault_log.open("rb") as stream:
        yield stream.read(_LARGEST_LOG_BYTES).decode(errors="replace")
