"""The calls in a partner's CSV file, EIDO or folder of EIDOs. One bad call refuses them all."""

from pathlib import Path
from typing import Final, NamedTuple

from cadfallback.errors import Refused
from cadfallback.partners.receiving import TakenCall, TakenNote
from cadfallback.progress import Progress, unwatched
from cadfallback.tables.field import Field
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Row, Table
from cadfallback.wording import counted
from sync.cad.exports.manifest import is_manifest, manifest_of
from sync.cad.partner_files.cells import NEEDED, instant_in, taken_call
from sync.cad.partner_files.incidents import read_incident
from sync.cad.sources.own_export import by_our_names, own_notes

_HEADERS: Final = [Field(name, name, name.replace("_", " ")) for name in NEEDED]


class PartnerFile(NamedTuple):
    calls: list[TakenCall]
    warnings: list[str]


def read_partner_file(path: Path, progress: Progress = unwatched) -> PartnerFile:
    if is_manifest(path):
        raise Refused(
            "only-a-manifest",
            f"{path.name} only lists the export. Choose the file or folder beside it.",
        )
    warnings: list[str] = []
    if path.is_dir():
        calls = _read_folder(path, progress)
    elif path.suffix.lower() == ".json":
        calls = [read_incident(path)]
    else:
        table = read_table(path, _HEADERS)
        calls, warnings = _read_rows(table), list(table.notes)
    # Of two copies of one call, the later.
    latest = {call.incident: call for call in sorted(calls, key=lambda call: call.updated_at)}
    if not latest:
        raise Refused("no-calls", f"{path.name} holds no calls.")
    if (manifest := manifest_of(path)) and manifest.calls != len(latest):
        warnings.append(f"Its manifest lists {counted(manifest.calls, 'call')}. Ask for it again.")
    return PartnerFile(list(latest.values()), warnings)


def _read_folder(folder: Path, progress: Progress) -> list[TakenCall]:
    """Copying to a stick can leave hidden files beside ours."""
    try:
        found = (path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".json")
        paths = [path for path in found if not (path.name.startswith(".") or is_manifest(path))]
    except OSError as error:
        raise Refused("file-unreadable", f"{folder} cannot be read: {error.strerror}.") from None
    calls = []
    for done, path in enumerate(paths):
        progress(done, len(paths))
        calls.append(read_incident(path))
    return calls


def _read_rows(table: Table) -> list[TakenCall]:
    names = by_our_names(table.columns)
    if missing := [name for name in NEEDED if name not in names]:
        raise Refused(
            "no-such-column",
            f"{table.name} has no column {', '.join(missing[:4])}. Ask the other center for "
            "export --partner --format csv, with no profile. A CAD export is for replay.",
        )
    places = {name: table.columns.index(header) for name, header in names.items()}
    return [_read_row(table, row, places) for row in table.rows]


def _read_row(table: Table, row: Row, places: dict[str, int]) -> TakenCall:
    cells = {name: row.cells[place] for name, place in places.items()}
    try:
        notes = own_notes(cells["notes"].splitlines(), instant_in(cells["received_at"]))
        return taken_call(cells, [TakenNote(*note) for note in notes])
    except Refused as refusal:
        raise table.refusal(row, f"{refusal} Use the file as it was sent.") from None
