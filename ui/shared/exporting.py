"""Writing the calls to a file or a folder, for the window and for the shell."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import tzinfo
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from msgspec.structs import replace

from cadfallback import __version__
from cadfallback.agency.profiles import profile_named
from cadfallback.clock import iso, local
from cadfallback.dispatch.calls.disclosure import calls_for_export, require_exporter
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.search_words import words_of
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_file
from cadfallback.handback.handover import cad_number_of
from cadfallback.handback.records import Export
from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.log.hashing import digest
from cadfallback.log.records import stored_values
from cadfallback.outputs.output import Output
from cadfallback.partners.copies import copy_for_partner
from cadfallback.partners.records import RecordsSent, sent_mark
from cadfallback.progress import Progress
from cadfallback.wording import counted, shortened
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
from sync.cad.exports.selection import Selection
from sync.cad.exports.sent import mark_of, record_export


class Format(NamedTuple):
    description: str
    ending: str
    """Of the name that the window suggests."""
    takes_profile: bool = False
    is_folder: bool = False


FORMATS: Final = {
    "csv": Format("CSV, a row for each call", "calls.csv", takes_profile=True),
    "unit-csv": Format("CSV, a row for each unit on a call", "units.csv", takes_profile=True),
    "xlsx": Format("Excel, with sheets of calls and units", "calls.xlsx", takes_profile=True),
    "pdf": Format("PDF, a Form One card for each call", "cards.pdf"),
    "eido": Format("NENA EIDO, a folder with a file for each call", "eido", is_folder=True),
}


PAST_HEADINGS: Final = ("When", "By", "Calls", "Format", "Selection", "Name")


class ExportRequest(NamedTuple):
    format: str
    path: Path
    selection: Selection = Selection()
    profile: str = ""
    is_copy: bool = False
    replace: bool = False
    """Whether to write over a file that would otherwise be refused."""


def export_calls(context: Context, order: ExportRequest, progress: Progress) -> Export:
    """Writes it whole or not at all, with its manifest. Only then do its calls count as sent."""
    require_exporter(context)
    layout, selection = _layout(context, order), selection_for(order.format, order.selection)
    if FORMATS[order.format].is_folder:
        check_replaceable(order.path)
    export = _record_of(context, order, layout)
    output, manifest_output = export_outputs(context, export, selection, order.path, order.replace)
    tally = _Tally(order, output.holds)
    how = f"{export.selection}, profile {export.profile}" if export.profile else export.selection
    detail = f"{export.format} to {export.name}: {how}"
    with (
        # Entered first, so that the manifest takes its place after what it describes.
        ExitStack() as last,
        _written(context, output, export, layout) as write,
    ):
        stream = last.enter_context(manifest_output.stream())
        with calls_for_export(context, detail, progress, selection.span) as calls:
            files = write(tally.rows(context, selection.among(context, calls, output.left_out)))
        if selection.partner and not tally.marks:
            raise Refused(
                "no-calls", f"There is no call to export: {export.selection}. Choose other calls."
            )
        manifest = _manifest(context, export, tally, files).content
        stream.write(manifest)
        flush_file(stream)
    sha256 = digest(manifest).hex()
    export = replace(export, calls=len(tally.marks), manifest_sha256=sha256)
    try:
        _record(context, export, selection, tally.marks)
    except StoreFault as fault:
        unsaid = f"{order.path} is written, but its calls do not count as sent."
        raise StoreFault(f"{unsaid} {fault}") from fault
    return export


def _record(context: Context, export: Export, selection: Selection, marks: list[bytes]) -> None:
    """What goes to a partner has not gone to our own systems, nor the other way round."""
    if not selection.partner:
        record_export(context, export, selection.audience, marks)
        return
    facts = stored_values(export, ("at", "by", "format", "name"))
    with context.act():
        context.save(export)
        if not export.is_copy:
            sent = RecordsSent(export.key, partner=selection.partner, marks=b"".join(marks))
            context.save(replace(sent, **facts))


def selection_for(format_name: str, selection: Selection) -> Selection:
    return selection._replace(is_for_cards=format_name == "pdf")


class _Tally:
    def __init__(self, order: ExportRequest, ids: list[str]) -> None:
        self._order, self._ids = order, ids
        self.marks: list[bytes] = []
        self.open_calls = self.assignments = 0

    def rows(self, context: Context, calls: Iterable[Call]) -> Iterator[ExportRow]:
        partner, is_cards = self._order.selection.partner, self._order.format == "pdf"
        for call in calls:
            self.marks.append(sent_mark(call) if partner else mark_of(call))
            self._ids.append(call.id)
            self.open_calls += call.is_open
            self.assignments += len(call.assignments)
            yield (
                _for_partner(context, call, is_cards)
                if partner
                else ExportRow(call, cad_number_of(context, call))
            )


def _for_partner(context: Context, call: Call, is_card: bool) -> ExportRow:
    copy = copy_for_partner(context, call)
    updated_at = max(event.entered_at for event in context.call_history(call.id).events)
    row = ExportRow(copy.call if is_card else copy.flattened, updated_at=updated_at)
    return row._replace(center=context.agency.settings.name, timeline=copy.timeline)


def _layout(context: Context, order: ExportRequest) -> Layout:
    if order.profile and not FORMATS[order.format].takes_profile:
        tables = ", ".join(name for name, kind in FORMATS.items() if kind.takes_profile)
        raise Refused(
            "profile-not-for-format",
            f"A profile is for {tables}, not for {order.format}. Leave it out.",
        )
    profile = profile_named(context.agency, order.profile) if order.profile else None
    layout = Layout(
        context.agency.zone, profile, context.drill, for_partner=bool(order.selection.partner)
    )
    if order.format == "unit-csv" and not layout.has_units:
        raise Refused(
            "no-unit-column",
            f"“{layout.profile.name}” has no column about a unit. Add one, or use csv.",
        )
    return layout


@contextmanager
def _written(
    context: Context, output: Output, export: Export, layout: Layout
) -> Iterator[Callable[[Iterable[ExportRow]], list[ManifestFile]]]:
    """Gives what writes the rows and lists the files, which are out of sight until the end."""

    def to_folder(rows: Iterable[ExportRow]) -> list[ManifestFile]:
        from sync.cad.eido.incident import write_incidents

        return [listed_file(path, path.name) for path in write_incidents(folder, context, rows)]

    def to_file(rows: Iterable[ExportRow]) -> list[ManifestFile]:
        _write_file(stream, context, export, rows, layout)
        stream.flush()
        return [listed_file(Path(stream.name), export.name)]

    if FORMATS[export.format].is_folder:
        with output.directory() as folder:
            yield to_folder
    else:
        with output.stream() as stream:
            yield to_file


def _write_file(
    stream: BinaryIO, context: Context, export: Export, rows: Iterable[ExportRow], layout: Layout
) -> None:
    agency, for_partner = context.agency, layout.is_for_partner
    if export.format == "csv":
        write_call_csv(stream, rows, layout)
    elif export.format == "unit-csv":
        write_unit_csv(stream, rows, layout)
    elif export.format == "xlsx":
        from sync.cad.exports.xlsx_export import write_workbook

        about = {
            "Agency": agency.settings.name,
            "Records": "DRILL: none of these calls is real" if context.drill else "Real calls",
            "Selection": export.selection,
            "Exported": f"{iso(export.at, layout.zone)} by {export.by} at {export.position}",
        }
        write_workbook(stream, rows, layout, context.drill, about)
    else:
        from forms.documents.form_one import write_cards
        from forms.engine.document import Letterhead

        write_cards(
            stream,
            ((row.call, row.timeline or timeline_of(context, row.call.id)) for row in rows),
            Letterhead(agency.settings.name, agency.zone, export.at, export.by),
            hazards_at=(lambda _: ()) if for_partner else context.hazards_at,
        )


def _record_of(context: Context, order: ExportRequest, layout: Layout) -> Export:
    return Export(
        context.new_id(),
        at=context.now(),
        by=context.agency.operator,
        position=context.position_code,
        format=order.format,
        name=shortened(storable(order.path.name), FIELD_CHARACTERS),
        selection=shortened(order.selection.words(context), FIELD_CHARACTERS),
        profile=layout.profile.name,
        is_copy=order.is_copy,
    )


def _manifest(
    context: Context, export: Export, tally: _Tally, files: list[ManifestFile]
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
        calls=len(tally.marks),
        open_calls=tally.open_calls,
        unit_assignments=tally.assignments,
        files=files,
    )


def receipt_for(context: Context, export: Export, path: Path) -> str:
    return f"Wrote {counted(export.calls, 'drill call' if context.drill else 'call')} to {path}."


def suggested_name(context: Context, format_name: str, partner: str = "") -> str:
    day, what = local(context.now(), context.agency.zone), "drill" if context.drill else "outage"
    whose = f"-for-{'-'.join(words_of(partner))}" if partner else ""
    return f"{what}{whose}-{day:%Y-%m-%d-%H%M}-{FORMATS[format_name].ending}"


def past_texts(export: Export, zone: tzinfo) -> tuple[str, ...]:
    return (
        f"{local(export.at, zone):%m/%d/%Y %H:%M}",
        f"{export.by} at {export.position}",
        f"{export.calls:,}",
        f"{export.format}, {export.profile}" if export.profile else export.format,
        f"{export.selection} (a copy)" if export.is_copy else export.selection,
        export.name,
    )
