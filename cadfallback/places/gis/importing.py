"""Previewing and importing a street file, for the shell and the window alike."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachments
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.places.geometry import LatLon, distance_text, meters_between
from cadfallback.places.gis.request import ImportReport, ImportRequest
from cadfallback.places.hazard_list import refile_hazards
from cadfallback.places.street_files.adding import AddedLayer, add_layer
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.layer_writer import WrittenLayer
from cadfallback.progress import Progress, past_canceling

_FAR_METERS: Final = 100_000


class UnreadableStreetFile(Refused):
    """A refusal that carries the report of what had been worked out by then."""

    def __init__(self, report: ImportReport) -> None:
        super().__init__(report.problem_code, report.problem)
        self.report = report


class ImportedStreetFile(NamedTuple):
    added: AddedLayer
    report: ImportReport

    def __str__(self) -> str:
        file, before = self.added
        if file == before:
            return f"Nothing new: the {file.kind} file {file.name} already has {file.summary}."
        replaced = f" It replaces the edition that had {before.summary}." if before else ""
        return f"Imported {file.kind} as {file.name}: {file.summary}.{replaced}"


def preview_street_file(agency: Agency, request: ImportRequest, progress: Progress) -> ImportReport:
    """Reads the first rows of a file, and reports on them and on what would stop an import."""
    checked_text("town", request.town)
    report, _ = _convert_in_child_process(request, None, progress)
    report.notes += _far_from_the_rest(agency, report.middle)
    return report


def import_street_file(
    agency: Agency, request: ImportRequest, name: str, progress: Progress, *, replace: bool = False
) -> ImportedStreetFile:
    """Imports a street file. Giving it the `name` of a listed file means that it replaces that."""
    checked_text("town", request.town)
    reports = []

    def write(path: Path, secret: bytes) -> WrittenLayer:
        report, written = _convert_in_child_process(request, (path, secret), progress)
        if report.problem or written is None:
            raise UnreadableStreetFile(report)
        report.notes += _far_from_the_rest(agency, report.middle)
        reports.append(report)
        return written

    replace = replace or bool(name.strip())
    name = checked_text("name", " ".join(name.split()) or request.default_name)
    added = add_layer(agency, request.kind, name, write, replace)
    with closing(Atlas(Attachments(agency))) as atlas:
        atlas.refresh()
        refile_hazards(agency, atlas, past_canceling(progress))
    return ImportedStreetFile(added, reports[0])


def others_of_its_kind(agency: Agency, kind: str, name: str) -> list[str]:
    """Returns the names of the agency's other files of this kind."""
    files = Attachments(agency).listed()
    return [f.name for f in files if f.kind == kind and f.name.casefold() != name.casefold()]


def _far_from_the_rest(agency: Agency, middle: LatLon | None) -> Iterator[str]:
    """Warns of a file that lies far from the agency's others.

    A wrong projection, or a longitude without its sign, may still give a place on the earth.
    """
    with closing(Atlas(Attachments(agency))) as atlas:
        atlas.refresh()
        box = atlas.extent
    if box and middle:
        lat, lon = (
            min(max(middle.lat, box.south), box.north),
            min(max(middle.lon, box.west), box.east),
        )
        if (meters := meters_between(middle, LatLon(lat, lon))) > _FAR_METERS:
            yield (
                f"Check this: it lies {distance_text(meters)} from the agency's other files. "
                "If its projection is wrong, name the right one with --crs."
            )


def _convert_in_child_process(
    request: ImportRequest, target: tuple[Path, bytes] | None, progress: Progress
) -> tuple[ImportReport, WrittenLayer | None]:
    """Converts a file in a process of its own.

    GDAL's memory, its crashes and a minute of work then cannot disturb the window. The request and
    the layer's key go to the child through a pipe.
    """
    from cadfallback.child_process import read_in_child_process

    with tempfile.TemporaryDirectory(prefix="cadfallback-", ignore_cleanup_errors=True) as scratch:
        work = partial(_convert, request, Path(scratch), target)
        return read_in_child_process(request.path.name, work, progress)


def _convert(
    request: ImportRequest, scratch: Path, target: tuple[Path, bytes] | None, progress: Progress
) -> tuple[ImportReport, WrittenLayer | None]:
    from cadfallback.places.gis.conversion import convert

    try:
        # The last tenth is for the indexes and the intersections.
        converted = convert(request, scratch, target, lambda n, of: progress(9 * n, 10 * of))
        progress(1, 1)
    except BrokenPipeError:
        # The parent is gone.
        shutil.rmtree(scratch, ignore_errors=True)
        if target:
            target[0].unlink(missing_ok=True)
        raise
    return converted
