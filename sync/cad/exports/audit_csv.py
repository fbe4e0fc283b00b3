"""Exports the audit trail as CSV."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from datetime import tzinfo
from functools import partial
from pathlib import Path
from typing import Final

from cadfallback.audit.trail import AuditEntry, AuditQuery, audit_trail
from cadfallback.clock import iso
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.progress import Progress
from cadfallback.session.session import Session
from cadfallback.wording import counted
from sync.cad.exports.csv_export import write_text_csv

_COLUMNS: Final = ("at", "operator", "position", "kind", "text", "drill", "held", "id")


def entry_fields(entry: AuditEntry, zone: tzinfo) -> dict[str, str | bool]:
    """Returns an entry by column name. The shell's JSON has the same keys."""
    who = iso(entry.at, zone), entry.operator, entry.position
    values = *who, entry.kind.value, entry.text, entry.is_drill, entry.is_held, entry.id
    return dict(zip(_COLUMNS, values, strict=True))


def export_trail(
    session: Session, query: AuditQuery, path: Path, progress: Progress, *, replace: bool = False
) -> str:
    """Audits the export, writes the matching entries as CSV, and returns a receipt."""
    agency, zone, position = session.agency, session.agency.zone, session.log.identity.position
    output = Output(session.folder, position, path, "export of the audit trail", replace, "entries")
    output.recognize = partial(_recognize, output.holds)
    entries = audit_trail(agency, query, progress)

    def rows() -> Iterator[list[str]]:
        for entry in entries:
            output.holds.append(entry.id)
            yield [_cell(value) for value in entry_fields(entry, zone).values()]

    with output.stream() as stream:
        # The filter's words are left out, since someone may have typed a caller's name there.
        agency.audit("audit-export", path.name + ", filtered" * any(query), drill=False)
        write_text_csv(stream, _COLUMNS, rows())
    return f"Wrote {counted(len(output.holds), 'entry', 'entries')} to {path}. It is not encrypted."


def _recognize(holds: list[str], path: Path) -> RecognizedFile | None:
    """Recognizes an earlier export by its columns, and reads which entries it holds."""
    with suppress(csv.Error, UnicodeError), path.open(encoding="utf-8-sig", newline="") as stream:
        rows = filter(None, csv.reader(stream))
        if tuple(next(rows, ())) == _COLUMNS:
            had = {row[-1] for row in rows}
            return RecognizedFile(lambda: len(had.difference(holds)))
    return None


def _cell(value: str | bool) -> str:
    return value if isinstance(value, str) else "yes" if value else "no"
