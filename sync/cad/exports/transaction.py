"""Exports the calls to a file or a folder, with a manifest, and records what was sent."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple, TypeAlias

from msgspec.structs import replace

from cadfallback import __version__
from cadfallback.agency.agency import Agency
from cadfallback.agency.profiles import profile_named
from cadfallback.clock import iso
from cadfallback.dispatch.calls.disclosure import calls_for_export, require_exporter
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call, TimelineEntry
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.reported import as_reported_by
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_file
from cadfallback.handback.handover import cad_number_of
from cadfallback.handback.records import Export
from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.log.completeness import lacks_entries
from cadfallback.log.hashing import digest
from cadfallback.log.records import stored_values
from cadfallback.outputs.output import Output
from cadfallback.partners.copies import copy_for_partner
from cadfallback.partners.records import RecordsSent, sent_mark
from cadfallback.progress import Progress
from cadfallback.wording import shortened
from sync.cad.exports.csv_export import write_call_csv, write_unit_csv
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout
from sync.cad.exports.manifest import (
    Manifest,
    ManifestFile,
    check_replaceable,
    export_outputs,
    listed_file,
)
from sync.cad.exports.selection import ExportSelection
from sync.cad.exports.sent import mark_of, record_export


class Format(NamedTuple):
    description: str
    ending: str
    """How the file name that the window suggests ends."""
    takes_profile: bool = False
    is_folder: bool = False


FORMATS: Final = {
    "csv": Format("CSV, a row for each call", "calls.csv", takes_profile=True),
    "unit-csv": Format("CSV, a row for each unit on a call", "units.csv", takes_profile=True),
    "xlsx": Format("Excel, with sheets of calls and units", "calls.xlsx", takes_profile=True),
    "pdf": Format("PDF, a Form One card for each call", "cards.pdf"),
    "eido": Format("NENA EIDO, a folder with a file for each call", "eido", is_folder=True),
}


class ExportRequest(NamedTuple):
    format: str
    path: Path
    selection: ExportSelection = ExportSelection()
    profile: str = ""
    is_copy: bool = False
    replace: bool = False
    """Whether to write over a file that would otherwise be refused."""


class ExportedCards(NamedTuple):
    """What a PDF export prints."""

    agency: Agency
    export: Export
    calls: Iterable[tuple[Call, Sequence[TimelineEntry]]]
    hazards_at: Callable[[Card], Sequence[str]]


CardWriter: TypeAlias = Callable[[BinaryIO, ExportedCards], None]
"""Writes the cards as a PDF. The caller supplies it, since `sync` does not import `forms`."""


def export_calls(
    context: Context, request: ExportRequest, progress: Progress, write_cards: CardWriter
) -> Export:
    """Writes an export and its manifest, whole or not at all. Only then are its calls sent."""
    require_exporter(context)
    layout, selection = _layout(context, request), selection_for(request.format, request.selection)
    if FORMATS[request.format].is_folder:
        check_replaceable(request.path)
    export = _new_record(context, request, layout)
    output, manifest_output = export_outputs(
        context, export, selection, request.path, request.replace
    )
    written = _WrittenCalls(selection, output.holds)
    how = f"{export.selection}, profile {export.profile}" if export.profile else export.selection
    detail = f"{export.format} to {export.name}: {how}"
    with (
        # This closes last, so that the manifest appears only after the files that it describes.
        ExitStack() as last,
        _row_writer(context, output, export, layout, write_cards) as write,
    ):
        stream = last.enter_context(manifest_output.stream())
        with calls_for_export(context, detail, progress, *selection.scope) as calls:
            files = write(written.rows(context, selection.among(context, calls, output.left_out)))
        if selection.partner and not written.marks:
            raise Refused(
                "no-calls", f"There is no call to export: {export.selection}. Choose other calls."
            )
        manifest = _manifest(context, export, written, files).content
        stream.write(manifest)
        flush_file(stream)
    export = replace(export, calls=len(written.marks), manifest_sha256=digest(manifest).hex())
    try:
        _record_as_sent(context, export, selection, written.marks)
    except StoreFault as fault:
        outcome = f"{request.path} is written, but its calls do not count as sent."
        raise StoreFault(f"{outcome} {fault}") from fault
    return export


def selection_for(format_name: str, selection: ExportSelection) -> ExportSelection:
    """Returns the selection as a format applies it: cards keep their own count of what is sent."""
    return selection._replace(is_for_cards=format_name == "pdf")


def _record_as_sent(
    context: Context, export: Export, selection: ExportSelection, marks: list[bytes]
) -> None:
    """Saves the export. A call sent to a partner is still owed to our systems, and vice versa."""
    if not selection.partner:
        record_export(context, export, selection.audience, marks)
        return
    facts = stored_values(export, ("at", "by", "format", "name"))
    with context.act():
        context.save(export)
        if not export.is_copy:
            sent = RecordsSent(export.key, partner=selection.partner, marks=b"".join(marks))
            context.save(replace(sent, **facts))


class _WrittenCalls:
    """Turns calls into rows, and keeps what the manifest and the record need of each."""

    def __init__(self, selection: ExportSelection, ids: list[str]) -> None:
        self._selection, self._ids = selection, ids
        self.marks: list[bytes] = []
        self.open_calls = self.assignments = 0

    def rows(self, context: Context, calls: Iterable[Call]) -> Iterator[ExportRow]:
        partner, is_cards = self._selection.partner, self._selection.is_for_cards
        for call in calls:
            self.marks.append(sent_mark(call) if partner else mark_of(call))
            self._ids.append(call.id)
            self.open_calls += call.is_open
            self.assignments += len(call.assignments)
            if partner:
                yield _for_partner(context, call, is_cards)
            else:
                agency = "" if is_cards or not call.reports else self._selection.agency
                theirs = as_reported_by(call, agency) if agency else call
                yield ExportRow(theirs, cad_number_of(context, call))


def _for_partner(context: Context, call: Call, is_card: bool) -> ExportRow:
    copy = copy_for_partner(context, call)
    updated_at = max(event.entered_at for event in context.call_history(call.id).events)
    row = ExportRow(copy.call if is_card else copy.flattened, updated_at=updated_at)
    return row._replace(center=context.agency.settings.name, timeline=copy.timeline)


def _layout(context: Context, request: ExportRequest) -> Layout:
    if request.profile and not FORMATS[request.format].takes_profile:
        tables = ", ".join(name for name, kind in FORMATS.items() if kind.takes_profile)
        raise Refused(
            "profile-not-for-format",
            f"A profile is for {tables}, not for {request.format}. Leave it out.",
        )
    profile = profile_named(context.agency, request.profile) if request.profile else None
    layout = Layout(
        context.agency.zone, profile, context.drill, for_partner=bool(request.selection.partner)
    )
    if request.format == "unit-csv" and not layout.has_units:
        raise Refused(
            "no-unit-column",
            f"“{layout.profile.name}” has no column about a unit. Add one, or use csv.",
        )
    return layout


@contextmanager
def _row_writer(
    context: Context, output: Output, export: Export, layout: Layout, write_cards: CardWriter
) -> Iterator[Callable[[Iterable[ExportRow]], list[ManifestFile]]]:
    """Gives a function that writes rows and lists the files. They get their names only on exit."""

    def to_folder(rows: Iterable[ExportRow]) -> list[ManifestFile]:
        from sync.cad.exports.eido.folder import write_incidents

        return write_incidents(folder, context, rows)

    def to_file(rows: Iterable[ExportRow]) -> list[ManifestFile]:
        if export.format == "pdf":
            write_cards(stream, _cards(context, export, rows, layout))
        else:
            _write_table(stream, context, export, rows, layout)
        stream.flush()
        return [listed_file(Path(stream.name), export.name)]

    if FORMATS[export.format].is_folder:
        with output.directory() as folder:
            yield to_folder
    else:
        with output.stream() as stream:
            yield to_file


def _cards(
    context: Context, export: Export, rows: Iterable[ExportRow], layout: Layout
) -> ExportedCards:
    """Returns the cards to print. A partner's leave out our premise hazards."""
    calls = ((row.call, row.timeline or timeline_of(context, row.call.id)) for row in rows)
    hazards_at = (lambda _: ()) if layout.is_for_partner else context.hazards_at
    return ExportedCards(context.agency, export, calls, hazards_at)


def _write_table(
    stream: BinaryIO, context: Context, export: Export, rows: Iterable[ExportRow], layout: Layout
) -> None:
    if export.format == "csv":
        write_call_csv(stream, rows, layout)
    elif export.format == "unit-csv":
        write_unit_csv(stream, rows, layout)
    else:
        from sync.cad.exports.xlsx_export import write_workbook

        about = {
            "Agency": context.agency.settings.name,
            "Records": "DRILL: none of these calls is real" if context.drill else "Real calls",
            "Selection": export.selection,
            "Exported": f"{iso(export.at, layout.zone)} by {export.by} at {export.position}",
        }
        write_workbook(stream, rows, layout, context.drill, about)


def _new_record(context: Context, request: ExportRequest, layout: Layout) -> Export:
    doubt = "INCOMPLETE, as entries were missing here: " * lacks_entries(context.agency.log)
    return Export(
        context.new_id(),
        at=context.now(),
        by=context.agency.operator,
        position=context.position_code,
        format=request.format,
        name=shortened(storable(request.path.name), FIELD_CHARACTERS),
        selection=shortened(doubt + request.selection.words(context), FIELD_CHARACTERS),
        profile=layout.profile.name,
        is_copy=request.is_copy,
    )


def _manifest(
    context: Context, export: Export, written: _WrittenCalls, files: list[ManifestFile]
) -> Manifest:
    return Manifest(
        program=f"CAD Fallback {__version__}",
        export_id=export.key,
        agency=context.agency.settings.name,
        drill=context.drill,
        format=export.format,
        profile=export.profile or None,
        selection=export.selection,
        exported_at=iso(export.at, context.agency.zone),
        exported_by=export.by,
        position=export.position,
        calls=len(written.marks),
        open_calls=written.open_calls,
        unit_assignments=written.assignments,
        files=files,
    )
