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
from cadfallback.continuity.partners.copies import copy_for_partner
from cadfallback.continuity.partners.records import RecordsSent, sent_mark
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.derived.search_words import words_of
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.disclosure import calls_for_export, require_exporter
from cadfallback.dispatch.handover import cad_number_of
from cadfallback.dispatch.timeline import timeline_of
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_file
from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.log.hashing import digest
from cadfallback.log.records import stored_values
from cadfallback.outputs.output import Output
from cadfallback.progress import Progress
from cadfallback.wording import counted, shortened
from sync.cad.exports.csv_export import write_call_csv, write_unit_csv
from sync.cad.exports.fields import Row
from sync.cad.exports.layouts import Layout
from sync.cad.exports.manifest import (
    Listed,
    Manifest,
    check_replaceable,
    listed_file,
)
from sync.cad.exports.outputs import export_outputs
from sync.cad.exports.selection import Selection
from sync.cad.exports.sent import Export, mark_of, record_export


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


class Order(NamedTuple):
    format: str
    path: Path
    selection: Selection = Selection()
    profile: str = ""
    is_copy: bool = False
    replace: bool = False
    """Whether to write over a file that would otherwise be refused."""


def export_calls(desk: Desk, order: Order, progress: Progress) -> Export:
    """Writes it whole or not at all, with its manifest. Only then do its calls count as sent."""
    require_exporter(desk)
    layout, selection = _layout(desk, order), selection_for(order.format, order.selection)
    if FORMATS[order.format].is_folder:
        check_replaceable(order.path)
    export = _record_of(desk, order, layout)
    output, manifest_output = export_outputs(desk, export, selection, order.path, order.replace)
    tally = _Tally(order, output.holds)
    how = f"{export.selection}, profile {export.profile}" if export.profile else export.selection
    detail = f"{export.format} to {export.name}: {how}"
    with (
        # Entered first, so that the manifest takes its place after what it describes.
        ExitStack() as last,
        _written(desk, output, export, layout) as write,
    ):
        stream = last.enter_context(manifest_output.stream())
        with calls_for_export(desk, detail, progress, selection.span) as calls:
            files = write(tally.rows(desk, selection.among(desk, calls, output.left_out)))
        if selection.partner and not tally.marks:
            raise Refused(f"There is no call to export: {export.selection}. Choose other calls.")
        manifest = _manifest(desk, export, tally, files).content
        stream.write(manifest)
        flush_file(stream)
    sha256 = digest(manifest).hex()
    export = replace(export, calls=len(tally.marks), manifest_sha256=sha256)
    try:
        _record(desk, export, selection, tally.marks)
    except StoreFault as fault:
        unsaid = f"{order.path} is written, but its calls do not count as sent."
        raise StoreFault(f"{unsaid} {fault}") from fault
    return export


def _record(desk: Desk, export: Export, selection: Selection, marks: list[bytes]) -> None:
    """What goes to a partner has not gone to our own systems, nor the other way round."""
    if not selection.partner:
        record_export(desk, export, selection.audience, marks)
        return
    facts = stored_values(export, ("at", "by", "format", "name"))
    with desk.act():
        desk.save(export)
        if not export.is_copy:
            sent = RecordsSent(export.key, partner=selection.partner, marks=b"".join(marks))
            desk.save(replace(sent, **facts))


def selection_for(format_name: str, selection: Selection) -> Selection:
    return selection._replace(is_for_cards=format_name == "pdf")


class _Tally:
    def __init__(self, order: Order, ids: list[str]) -> None:
        self._order, self._ids = order, ids
        self.marks: list[bytes] = []
        self.open_calls = self.assignments = 0

    def rows(self, desk: Desk, calls: Iterable[Call]) -> Iterator[Row]:
        partner, is_cards = self._order.selection.partner, self._order.format == "pdf"
        for call in calls:
            self.marks.append(sent_mark(call) if partner else mark_of(call))
            self._ids.append(call.id)
            self.open_calls += call.is_open
            self.assignments += len(call.assignments)
            yield (
                _for_partner(desk, call, is_cards)
                if partner
                else Row(call, cad_number_of(desk, call))
            )


def _for_partner(desk: Desk, call: Call, is_card: bool) -> Row:
    copy = copy_for_partner(desk, call)
    updated_at = max(event.entered_at for event in desk.call_history(call.id).events)
    row = Row(copy.call if is_card else copy.flattened, updated_at=updated_at)
    return row._replace(center=desk.agency.settings.name, timeline=copy.timeline)


def _layout(desk: Desk, order: Order) -> Layout:
    if order.profile and not FORMATS[order.format].takes_profile:
        tables = ", ".join(name for name, kind in FORMATS.items() if kind.takes_profile)
        raise Refused(f"A profile is for {tables}, not for {order.format}. Leave it out.")
    profile = profile_named(desk.agency, order.profile) if order.profile else None
    layout = Layout(
        desk.agency.zone, profile, desk.drill, for_partner=bool(order.selection.partner)
    )
    if order.format == "unit-csv" and not layout.has_units:
        raise Refused(f"“{layout.profile.name}” has no column about a unit. Add one, or use csv.")
    return layout


@contextmanager
def _written(
    desk: Desk, output: Output, export: Export, layout: Layout
) -> Iterator[Callable[[Iterable[Row]], list[Listed]]]:
    """Gives what writes the rows and lists the files, which are out of sight until the end."""

    def to_folder(rows: Iterable[Row]) -> list[Listed]:
        from sync.cad.eido.folder import write_incidents

        return [listed_file(path, path.name) for path in write_incidents(folder, desk, rows)]

    def to_file(rows: Iterable[Row]) -> list[Listed]:
        _write_file(stream, desk, export, rows, layout)
        stream.flush()
        return [listed_file(Path(stream.name), export.name)]

    if FORMATS[export.format].is_folder:
        with output.directory() as folder:
            yield to_folder
    else:
        with output.stream() as stream:
            yield to_file


def _write_file(
    stream: BinaryIO, desk: Desk, export: Export, rows: Iterable[Row], layout: Layout
) -> None:
    agency, for_partner = desk.agency, layout.is_for_partner
    if export.format == "csv":
        write_call_csv(stream, rows, layout)
    elif export.format == "unit-csv":
        write_unit_csv(stream, rows, layout)
    elif export.format == "xlsx":
        from sync.cad.exports.xlsx_export import write_workbook

        about = {
            "Agency": agency.settings.name,
            "Records": "DRILL: none of these calls is real" if desk.drill else "Real calls",
            "Selection": export.selection,
            "Exported": f"{iso(export.at, layout.zone)} by {export.by} at {export.position}",
        }
        write_workbook(stream, rows, layout, desk.drill, about)
    else:
        from forms.form_one import write_cards

        write_cards(
            stream,
            ((row.call, row.timeline or timeline_of(desk, row.call.id)) for row in rows),
            agency=agency.settings.name,
            zone=agency.zone,
            printed_at=export.at,
            printed_by=export.by,
            hazards_at=(lambda _: ()) if for_partner else desk.hazards_at,
        )


def _record_of(desk: Desk, order: Order, layout: Layout) -> Export:
    return Export(
        desk.log.new_id(),
        at=desk.now(),
        by=desk.agency.operator,
        position=desk.log.identity.code,
        format=order.format,
        name=shortened(storable(order.path.name), FIELD_CHARACTERS),
        selection=shortened(order.selection.words(desk), FIELD_CHARACTERS),
        profile=layout.profile.name,
        is_copy=order.is_copy,
    )


def _manifest(desk: Desk, export: Export, tally: _Tally, files: list[Listed]) -> Manifest:
    return Manifest(
        program=f"CAD Fallback {__version__}",
        export_id=export.key,
        agency=desk.agency.settings.name,
        drill=desk.drill,
        format=export.format,
        profile=export.profile or None,
        selection=export.selection,
        exported_at=iso(export.at, desk.agency.zone),
        exported_by=export.by,
        position=export.position,
        calls=len(tally.marks),
        open_calls=tally.open_calls,
        unit_assignments=tally.assignments,
        files=files,
    )


def receipt_for(desk: Desk, export: Export, path: Path) -> str:
    return f"Wrote {counted(export.calls, 'drill call' if desk.drill else 'call')} to {path}."


def suggested_name(desk: Desk, format_name: str, partner: str = "") -> str:
    day, what = local(desk.now(), desk.agency.zone), "drill" if desk.drill else "outage"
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
