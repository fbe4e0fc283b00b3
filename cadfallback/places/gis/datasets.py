"""Finding the data in what someone names: a file, a folder or a ZIP archive.

GDAL is only ever given copies, under names of ours. So it cannot be led to another file or to
the network by a name, and it writes nothing beside the original.
"""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Final, NamedTuple

from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.places.gis.gdal_layers import geodatabase, geopackage, shapefile
from cadfallback.places.gis.geojson import geojson, is_json
from cadfallback.places.gis.request import ImportRequest
from cadfallback.places.gis.source import GisSource, table_source
from cadfallback.tables import sizes
from cadfallback.tables.field import Field
from cadfallback.tables.reader import read_table

_SHAPEFILE_PARTS: Final = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIDECAR: Final = re.compile(r"\.(?:shp|shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml)$", re.I)
_GEODATABASE_PART: Final = re.compile(r"a[0-9a-f]{8}\.(?:gdbtable|gdbtablx)")
_DRAWN: Final = (".gpkg", ".geojson", ".geojsonl", ".json")
_TABLES: Final = (".csv", ".tsv", ".xlsx", ".xls", ".txt")
_FORMATS: Final = "a shapefile, GeoPackage, File Geodatabase, GeoJSON, CSV or Excel file"


class _Member(NamedTuple):
    """A file in a folder or in an archive."""

    path: PurePosixPath
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    @property
    def ending(self) -> str:
        return self.path.suffix.lower()


def sources_in(
    request: ImportRequest, fields: Sequence[Field], scratch: Path, only_start: bool = False
) -> list[GisSource]:
    """Returns every layer of the requested path, empty or not. The copies go in `scratch`."""
    path, finder = request.path, _Finder(request, fields, scratch, only_start)
    if path.parent.suffix.lower() == ".gdb" and path.is_file():
        path = path.parent
    if path.is_dir():
        return finder.among(_members(path, [*path.glob("*"), *path.glob("*/*")]))
    start = _start_of(path)
    if _SIDECAR.search(path.name) and not start.startswith(b"PK\3\4"):
        stem = _SIDECAR.sub("", path.name).casefold()
        beside = [one for one in path.parent.iterdir() if one.stem.casefold() == stem]
        parts = [one for one in beside if one.suffix.lower() in _SHAPEFILE_PARTS]
        return finder.among(_members(path.parent, parts))
    if start.startswith(b"PK\3\4"):
        with _archive(path) as archive:
            if not {"[Content_Types].xml", "mimetype"} & {*archive.namelist()}:
                return finder.among(_packed(archive))
    return finder.in_file(path)


class _Finder:
    def __init__(
        self, request: ImportRequest, fields: Sequence[Field], scratch: Path, only_start: bool
    ) -> None:
        self._request, self._fields, self._scratch = request, fields, scratch
        self._only_start, self._copied_bytes = only_start, 0

    def among(self, members: Sequence[_Member]) -> list[GisSource]:
        members = [one for one in members if not one.path.name.startswith((".", "~$"))]
        found = [*self._shapefiles(members), *self._geodatabases(members)]
        for endings in (_DRAWN, _TABLES):
            # The tables beside a map are its notes and metadata, unless one is asked for.
            is_wanted = endings is _DRAWN or not found
            for one in members:
                if one.ending in endings and (is_wanted or self._is_named(one)):
                    found += self._in_member(one, is_alone=len(members) == 1)
        if not found:
            raise Refused(
                "no-layer",
                f"{self._request.path.name} holds no layer that can be read. Choose {_FORMATS}. "
                "A shapefile needs its .shp and .dbf files, and an archive inside an archive "
                "must be unpacked first.",
            )
        return found

    def in_file(self, path: Path, name: str = "") -> list[GisSource]:
        request, start, name = self._request, _start_of(path), name or path.name
        sizes.check_bytes(name, path.stat().st_size)
        if start.startswith(b"SQLite format 3\0"):
            if not path.is_relative_to(self._scratch):
                path = self._copied({"data.gpkg": _members(path.parent, [path])[0]}) / "data.gpkg"
            return geopackage(name, path)
        if is_json(start):
            return [geojson(name, path, request.encoding)]
        if start.lstrip().startswith(b"<"):
            raise Refused(
                "xml-not-read", f"{name} is XML, which is not read. Export it as {_FORMATS}."
            )
        table = read_table(
            path,
            self._fields,
            encoding=request.encoding,
            sheet=request.sheet,
            only_start=self._only_start,
        )
        return [table_source(table)]

    def _in_member(self, member: _Member, is_alone: bool) -> list[GisSource]:
        """Returns a member's layers.

        One that cannot be read is no reason to refuse those beside it.
        """
        safe_name = re.sub(r"[^\w .-]", "_", member.path.name)[-100:]
        path = self._copied({safe_name: member}) / safe_name
        try:
            return self.in_file(path, member.path.name)
        except Refused:
            if is_alone or self._is_named(member) or member.ending in (".gpkg", ".geojson"):
                raise
            return []

    def _is_named(self, member: _Member) -> bool:
        names = member.path.name.casefold(), member.path.stem.casefold()
        return self._request.layer.casefold() in names

    def _shapefiles(self, members: Sequence[_Member]) -> Iterator[GisSource]:
        groups: dict[str, dict[str, _Member]] = {}
        for one in members:
            if one.ending in _SHAPEFILE_PARTS:
                groups.setdefault(str(one.path)[:-4].casefold(), {})[f"data{one.ending}"] = one
        whole = [parts for parts in groups.values() if "data.dbf" in parts]
        if not whole and (bare := [p["data.shp"] for p in groups.values() if "data.shp" in p]):
            raise Refused(
                "dbf-missing",
                f"{bare[0].path.name} has no {bare[0].path.stem}.dbf beside it, which holds its "
                "names and numbers. Get all the files of the shapefile, in one folder.",
            )
        for parts in [p for p in whole if self._is_named(p["data.dbf"])] or whole:
            name = parts["data.dbf"].path.stem
            yield shapefile(name, self._copied(parts), self._request.encoding)

    def _geodatabases(self, members: Sequence[_Member]) -> Iterator[GisSource]:
        folders: dict[PurePosixPath, dict[str, _Member]] = {}
        for one in members:
            if _GEODATABASE_PART.fullmatch(name := one.path.name.lower()):
                folders.setdefault(one.path.parent, {})[name] = one
        for parts in folders.values():
            yield from geodatabase(self._request.path.name, self._copied(parts, ".gdb"))

    def _copied(self, members: dict[str, _Member], ending: str = "") -> Path:
        self._copied_bytes += sum(member.size for member in members.values())
        sizes.check_bytes(self._request.path.name, self._copied_bytes)
        try:
            folder = Path(tempfile.mkdtemp(ending, dir=self._scratch))
            for name, member in members.items():
                with (folder / name).open("wb") as copy, member.open() as stream:
                    shutil.copyfileobj(stream, copy, 1 << 20)
        except OSError as error:
            raise Refused(
                "unpacking-failed",
                f"{self._request.path.name} could not be unpacked into {self._scratch.parent}: "
                f"{error.strerror or error}. Check that the disk has room.",
            ) from None
        return folder


def _start_of(path: Path) -> bytes:
    with opened_to_read(path) as stream:
        return stream.read(512)


def _members(folder: Path, paths: Sequence[Path]) -> list[_Member]:
    return [
        _Member(
            PurePosixPath(path.relative_to(folder).as_posix()),
            path.stat().st_size,
            partial(opened_to_read, path),
        )
        for path in sorted(paths)
        if path.is_file()
    ]


def _packed(archive: zipfile.ZipFile) -> list[_Member]:
    """Lists an archive's files.

    Python reads no more of one than the size that the archive states.
    """
    return [
        _Member(
            PurePosixPath(info.filename.replace("\\", "/")),
            info.file_size,
            partial(archive.open, info),
        )
        for info in archive.infolist()
        if not info.is_dir()
    ]


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    sizes.check_bytes(path.name, path.stat().st_size)
    try:
        with zipfile.ZipFile(path) as archive:
            if any(info.flag_bits & 1 for info in archive.infolist()):
                raise Refused(
                    "password-protected",
                    f"{path.name} has a password. Unpack it, and choose what it holds.",
                )
            sizes.check_archive(path.name, archive)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise Refused(
            "damaged-archive",
            f"{path.name} is damaged, cut short, or packed in a way that cannot be read. "
            "Get it again, or unpack it and choose what it holds.",
        ) from None
