"""A folder with one EIDO for each call, and nothing else."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from cadfallback.dispatch.context import Context
from cadfallback.files import flush_file
from sync.cad.eido.incident import Incident, Issuer
from sync.cad.exports.fields import ExportRow


def write_incidents(folder: Path, context: Context, rows: Iterable[ExportRow]) -> Iterator[Path]:
    """Gives each file once it is on disk."""
    issuer = Issuer(context)
    for row in rows:
        # A faulty position could have put anything in a number.
        name = ("DRILL-" if context.drill else "") + re.sub(
            "[^A-Za-z0-9-]", "_", row.call.number[:80]
        )
        while (path := folder / f"{name}.json").exists():
            name += "_"
        with path.open("xb") as stream:
            # In ASCII, so that it reads the same whatever encoding a script opens it with.
            stream.write(json.dumps(Incident(issuer, row).document()).encode())
            flush_file(stream)
        yield path
