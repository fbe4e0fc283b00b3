"""Writing a folder with an EIDO for each call."""

import json
import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.dispatch.context import Context
from cadfallback.files import flush_file
from cadfallback.log.hashing import digest
from sync.cad.exports.eido.components import Component
from sync.cad.exports.eido.incident import Incident
from sync.cad.exports.eido.issuer import Issuer
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.manifest import ManifestFile

_BEYOND_ASCII: Final = re.compile("[^\0-\x7f]+")
# A disk makes several files durable in the time that it takes for one.
_FLUSHED_TOGETHER: Final = 8


def write_incidents(
    folder: Path, context: Context, rows: Iterable[ExportRow]
) -> list[ManifestFile]:
    """Writes one file for each call into the folder, and lists them once all are on disk."""
    issuer, files = Issuer(context), []
    for row in rows:
        content = _as_json(Incident(issuer, row).document())
        # A faulty position could have put anything in a number.
        name = "DRILL-" * context.drill + re.sub("[^A-Za-z0-9-]", "_", row.call.number[:80])
        files.append(
            ManifestFile(_created(folder, name, content), len(content), digest(content).hex())
        )

    def flush(some: list[ManifestFile]) -> None:
        for file in some:
            with (folder / file.name).open("r+b", buffering=0) as stream:
                flush_file(stream)

    shares = [files[first::_FLUSHED_TOGETHER] for first in range(_FLUSHED_TOGETHER)]
    with ThreadPoolExecutor(_FLUSHED_TOGETHER) as pool:
        list(pool.map(flush, shares))
    return files


def _as_json(document: Component) -> bytes:
    """It is ASCII, so that it reads the same whatever encoding a script opens it with."""
    content = msgspec.json.encode(document)
    if content.isascii():
        return content
    return _BEYOND_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], content.decode()).encode()


def _created(folder: Path, name: str, content: bytes) -> str:
    """Writes a new file, and returns the name that was free for it."""
    while True:
        try:
            with (folder / f"{name}.json").open("xb") as stream:
                stream.write(content)
        except FileExistsError:
            name += "_"
        else:
            return f"{name}.json"
