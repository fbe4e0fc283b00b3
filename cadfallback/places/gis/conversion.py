"""Converting someone's file to features, or to a preview of them. It runs in the child process."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

from cadfallback.errors import Problem, Refused
from cadfallback.limits import TABLE_ROWS
from cadfallback.places.addresses.street_names import DIRECTIONS
from cadfallback.places.gis.cells import is_address, tidy
from cadfallback.places.gis.choosing import (
    check_kind,
    chosen_layers,
    kind_of_file,
    layer_names,
    reader_for,
)
from cadfallback.places.gis.datasets import sources_in
from cadfallback.places.gis.fields import FIELDS
from cadfallback.places.gis.headers import are_types
from cadfallback.places.gis.labels import StreetLabeler
from cadfallback.places.gis.reading import LayerReader
from cadfallback.places.gis.request import (
    EVERY_DISCIPLINE,
    ZONE_USES,
    FieldChoice,
    ImportReport,
    ImportRequest,
)
from cadfallback.places.gis.sites import read_aliases, read_junctions, read_sites
from cadfallback.places.gis.source import GeometryKind, GisSource
from cadfallback.places.gis.streets import read_streets
from cadfallback.places.gis.zones import read_zones
from cadfallback.places.place import District
from cadfallback.places.street_files.features import (
    Alias,
    Area,
    Feature,
    Junction,
    Parity,
    Segment,
    Site,
    Span,
)
from cadfallback.places.street_files.layer_writer import WrittenLayer, write_layer
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.candidates import single_columns
from cadfallback.tables.field import mostly
from cadfallback.tables.table import Table, quoted

PREVIEW_ROWS: Final = 5000
_ROWS_SHOWN: Final = 50
_SHOWN_FIRST: Final = (Site, Segment, Area, Junction, Alias)
_READERS: Final = {
    "addresses": read_sites,
    "places": read_sites,
    "streets": read_streets,
    "intersections": read_junctions,
    "zones": read_zones,
}


def convert(
    request: ImportRequest, scratch: Path, target: tuple[Path, bytes] | None, progress: Progress
) -> tuple[ImportReport, WrittenLayer | None]:
    """Writes the layer to a path under a key. With no target, it previews the first rows."""
    conversion, written = Conversion(request, scratch, only_start=target is None), None
    report = conversion.report
    try:
        if target:
            written = write_layer(*target, conversion.features(TABLE_ROWS, progress))
        else:
            features = list(conversion.features(PREVIEW_ROWS, no_progress))
            report.headings, report.preview = _preview_table(features)
        is_all_read = report.is_whole and report.rows_read == report.rows
        if is_all_read and not (written.summary if written else report.preview):
            raise Refused(
                "no-usable-row",
                f"No row of {request.path.name} can be used as {report.kind}. "
                "Check what was chosen for each field, and correct it with --map.",
            )
    except Problem as problem:
        report.problem_code, report.problem = problem.code, str(problem)
    return report, written


class Conversion:
    def __init__(self, request: ImportRequest, scratch: Path, *, only_start: bool = False) -> None:
        self._request, self._scratch, self._only_start = request, scratch, only_start
        self._sources: Sequence[GisSource] = ()
        self.report = ImportReport()

    def features(self, most_rows: int, progress: Progress) -> Iterator[Feature]:
        readers = self._readers()
        try:
            for reader in readers:
                check_kind(reader)
                reader.check_against_preview()
                reader.project()
            for reader in readers:
                batches = reader.batches(most_rows, progress)
                if reader.kind == "aliases":
                    yield from read_aliases(reader, batches, self._streets_by_id(reader))
                else:
                    yield from _READERS[reader.kind](reader, batches)
        finally:
            self._summarize(readers)

    def _readers(self) -> list[LayerReader]:
        request, report = self._request, self.report
        fields = FIELDS.get(request.kind) or [field for each in FIELDS.values() for field in each]
        self._sources = sources_in(request, fields, self._scratch, self._only_start)
        report.layers = [source.name for source in self._sources if source.count]
        report.kind = request.kind or kind_of_file(self._sources, request)
        request = replace(request, kind=report.kind)
        chosen = chosen_layers(self._sources, request)
        if others := [s for s in self._sources if s.count and not any(s is c for c in chosen)]:
            read, unread = layer_names(chosen), layer_names(others)
            report.notes.append(f"Read: {read}. Not read: {unread}. Choose with --layer.")
        report.columns = chosen[0].sample.columns
        readers = [reader_for(source, request) for source in chosen]
        report.choices = [
            FieldChoice(field.name, field.label, readers[0].map.columns[field.name])
            for field in FIELDS[readers[0].kind]
        ]
        return readers

    def _summarize(self, readers: Sequence[LayerReader]) -> None:
        report, skipped = self.report, []
        for reader in readers:
            layer = f"{reader.source.name}: " if readers[1:] else ""
            report.mapping += [layer + line for line in reader.map.describe()]
            sample = reader.source.sample
            report.is_whole &= not reader.source.caveat
            notes = (
                reader.source.caveat,
                *_unused_address_columns(sample, reader.map.columns),
                *sample.notes,
                *reader.notes,
            )
            report.notes += [layer + note for note in notes if note]
            skipped += [layer + line for line in reader.skipped.lines()]
            report.rows += reader.source.count
            report.rows_read += reader.rows_read
            if reader.projection and not report.middle:
                report.middle = reader.projection.middle
        report.skipped = skipped

    def _streets_by_id(self, aliases: LayerReader) -> dict[str, str]:
        """Returns the street of each segment, since NENA's alias table names a segment only."""
        if aliases.has("street"):
            return {}
        for source in self._sources:
            streets = LayerReader(source, "streets", replace(self._request, mapped={}))
            if streets.shape is GeometryKind.LINE and streets.has("segment"):
                labels = StreetLabeler(streets.sample())
                rows = (one for batch in streets.batches(TABLE_ROWS, no_progress) for one in batch)
                return {cells["segment"]: labels.label(cells) for _, cells, _ in rows}
        raise Refused(
            "segments-needed",
            f"{aliases.source.name} names each street by a segment's ID, and the centerlines are "
            "not with it. Choose a file or a folder that has both, or name a column with --map.",
        )


def _are_directions(values: Sequence[str]) -> bool:
    """Tells whether the values are directions. A column with nothing but N means no."""
    return {*map(tidy, values)} != {"N"} and mostly(lambda v: tidy(v) in DIRECTIONS, 0.9)(values)


_ADDRESS_TESTS: Final = (
    (_are_directions, "directions", ("direction", "post_direction"), ()),
    (are_types, "street types", ("suffix",), ()),
    (mostly(is_address), "whole addresses", ("address",), ("number",)),
)
"""Each has a test, what passes it, the fields that it could be, and those that make it needless."""


def _unused_address_columns(sample: Table, columns: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Warns of columns that were passed over, though their values look like part of an address.

    They are not used unasked: one may as well be a one-way street's direction, or an owner's
    address.
    """
    used = {column for chosen in columns.values() for column in chosen}
    spare = [one for one in single_columns(sample) if one.values and one.header not in used]
    for test, what, fields, others in _ADDRESS_TESTS:
        lacking = [field for field in fields if field in columns and not columns[field]]
        if lacking and not any(map(columns.get, others)):
            remedy = " or ".join(f"--map {field}=COLUMN" for field in lacking)
            for one in spare:
                if test(one.values):
                    yield (
                        f"Check this: the column {quoted(one.header)} has {what}, and was not "
                        f"used. If it belongs in the location, choose it with {remedy}."
                    )


def _preview_table(features: Sequence[Feature]) -> tuple[list[str], list[list[str]]]:
    """Returns features as the headings and rows of a table, without the columns that are blank."""
    kind = next((k for k in _SHOWN_FIRST if any(type(one) is k for one in features)), None)
    # A zone may be in a hundred pieces, and one row will do for it.
    shown = {
        one[:2] if kind is Area else at: one for at, one in enumerate(features) if type(one) is kind
    }
    rows = [_cells(one) for one in list(shown.values())[:_ROWS_SHOWN]]
    headings = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    return headings, [[str(row[name] or "") for name in headings] for row in rows]


def _cells(feature: Feature) -> dict[str, object]:
    match feature:
        case Site(house, street, at, unit, name, district):
            address = {"Name": name, "Number": house, "Street": street, "Unit": unit}
            return {**address, **_district(district), "Position": at}
        case Segment(street, left, right, line, start, end):
            side = left or right
            return {
                "Street": street,
                "Numbers": ", ".join(_numbers(span) for span in (left, right) if span),
                "From": " / ".join(start),
                "To": " / ".join(end),
                **_district(side.district if side else District()),
                "Starts at": line and line[0],
            }
        case Junction(street, other, at, district):
            return {"Street": street, "Cross street": other, **_district(district), "Position": at}
        case Alias(name, street):
            return {"Other name": name, "Street": street}
        case Area(name, discipline, rings):
            use = ZONE_USES[discipline or EVERY_DISCIPLINE]
            return {"Zone": name, "Discipline": use, "Starts at": rings[0][0]}


def _district(district: District) -> dict[str, object]:
    return dict(zip(("Town", "ZIP code", "Zone"), district, strict=True))


def _numbers(span: Span) -> str:
    parity = "" if span.parity is Parity.BOTH else f" {span.parity.name.lower()}"
    return f"{span.prefix}{span.first}–{span.prefix}{span.last}{parity}"
