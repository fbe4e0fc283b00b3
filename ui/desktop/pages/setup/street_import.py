"""Importing a street file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.clock import local
from cadfallback.errors import Refused
from cadfallback.places.gis.importing import (
    ImportedStreetFile,
    UnreadableStreetFile,
    import_street_file,
    others_of_its_kind,
    preview_street_file,
)
from cadfallback.places.gis.request import ZONE_USES, ImportReport, ImportRequest
from cadfallback.places.street_files.adding import NameTaken
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.file_preview import FilePreview, without_flags
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import DropDown, button, captioned, choice_of, fill, line_edit, row
from ui.desktop.widgets.file_dialogs import choose_file, choose_folder
from ui.desktop.widgets.theme import theme

_KINDS: Final = {
    "": "Kind: automatic",
    "streets": "Streets: centerlines or ranges",
    "addresses": "Addresses",
    "intersections": "Intersections",
    "aliases": "Aliases of streets",
    "places": "Places",
    "zones": "Zones",
}
_FORMATS: Final = "a shapefile, geodatabase, GeoPackage, GeoJSON or table"
_SUFFIXES: Final = (
    ".zip .shp .dbf .gpkg .geojson .geojsonl .json .gdbtable .csv .tsv .txt .xlsx .xls"
)
_NAME_TAKEN: Final = (
    "To use both, type another Name. To drop the old one, choose it again under Replaces."
)
_AUTOMATIC: Final = {"": "Automatic"}


class StreetFilePreview(FilePreview[ImportRequest]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, _FORMATS)
        self.kind, self.layer = (
            choice_of("What the file holds", _KINDS, letters=6),
            choice_of("Layer", _AUTOMATIC, letters=6),
        )
        self.discipline = choice_of("Discipline", _AUTOMATIC | ZONE_USES, letters=6)
        self.crs, self.town = self._option("Projection"), self._option("Town", "If a row has none")
        self.name, self.replaces = line_edit("Name"), DropDown("The file that it replaces")
        self._town_box = fill(QWidget(), captioned("Town", self.town))
        self._discipline_box = fill(QWidget(), captioned("Discipline", self.discipline))
        self._arrange()
        self._is_kind_chosen = False
        self.kind.activated.connect(self._take_kind)
        self.layer.activated.connect(self._start_over)
        self.discipline.activated.connect(self._read)
        self.name.textChanged.connect(self._show_replaced)
        self.replaces.activated.connect(self._take_replaced_name)

    def _arrange(self) -> None:
        self.kind.setMinimumWidth(theme().px(250))
        naming = captioned("Name", self.name), captioned("Replaces", self.replaces)
        options = (
            captioned("Layer", self.layer),
            captioned("Projection", self.crs),
            self._town_box,
            self._discipline_box,
            captioned("Sheet", self._sheet),
            captioned("Encoding", self._encoding),
        )
        choosers = (
            self.kind,
            button("Choose a file…", lambda: choose_file(self, "GIS files", _SUFFIXES, self.open)),
            button("Choose a folder…", lambda: choose_folder(self, self.open)),
        )
        self._lay_out(choosers, row(*naming, grow=naming), row(*options, grow=options))

    def open(self, path: Path) -> None:
        """Opens a file with the options reset, since those of the last file do not apply to it."""
        self.layer.offer(_AUTOMATIC)
        self.discipline.setCurrentIndex(0)
        for edit in (self.crs, self.town, self._sheet, self._encoding):
            edit.clear()
        self.name.setModified(False)
        self._forget_found_kind()
        super().open(path)

    def _take_kind(self) -> None:
        self._is_kind_chosen = bool(self.kind.currentData())
        self._start_over()

    def _forget_found_kind(self) -> None:
        if not self._is_kind_chosen:
            self.kind.setCurrentIndex(0)

    def _start_over(self) -> None:
        self._overrides = {}
        self._forget_found_kind()
        self._read()

    def _request(self, path: Path, overrides: Mapping[str, str]) -> ImportRequest:
        kind = self.kind.currentData()
        return ImportRequest(
            kind,
            path,
            local(self._console.live.now, self._console.live.zone).date(),
            overrides,
            layer=self.layer.currentData(),
            crs=self.crs.text().strip(),
            town=self.town.text().strip(),
            discipline=self.discipline.currentData() if kind == "zones" else "",
            sheet=self._sheet.text().strip(),
            encoding=self._encoding.text().strip(),
        )

    def _start_reading(self, path: Path, overrides: Mapping[str, str]) -> None:
        request = self._request(path, overrides)
        if not self.name.isModified():
            self.name.setText(request.default_name)
        self._show_kind(request.kind)

        def work(worker: Worker) -> ImportReport:
            return preview_street_file(worker.agency, request, worker.progress)

        self.job.start(f"Reading {path.name}…", work, lambda report: self._show(request, report))

    def _show_kind(self, kind: str) -> None:
        self.kind.choose(kind)
        self._town_box.setVisible(kind != "zones")
        self._discipline_box.setVisible(kind == "zones")
        others = others_of_its_kind(self._agency, kind, "")
        self.replaces.offer({"": "Nothing: it is added"} | {name: name for name in others})
        self._show_replaced()

    def _show(self, request: ImportRequest, report: ImportReport) -> None:
        request = replace(request, kind=request.kind or report.kind)
        if not self._stale:
            self._show_kind(request.kind)
            self.layer.offer(_AUTOMATIC | {name: name for name in report.layers})
            self.layer.choose(request.layer)
        if report.choices or not request.mapped:
            self._show_fields({choice.name: choice.label for choice in report.choices})
            self._show_columns(report.columns, {c.name: c.columns for c in report.choices})
        self.preview.show_texts(report.headings, report.preview)
        lines = [*report.skipped, *report.notes]
        if report.problem:
            self.job.message.say(without_flags(report.problem), "danger")
        else:
            lines.insert(0, f"{report.extent_read}. Nothing changes until you choose Import.")
            self._accept(request)
        self.remarks.setPlainText(without_flags("\n".join(lines)))

    def _show_replaced(self) -> None:
        """Shows which file would be replaced, which depends only on the name."""
        name = " ".join(self.name.text().casefold().split())
        names = [self.replaces.itemData(at).casefold() for at in range(self.replaces.count())]
        self.replaces.setCurrentIndex(names.index(name) if name in names else 0)

    def _take_replaced_name(self) -> None:
        self.name.setText(self.replaces.currentData() or f"{self.name.text()} 2")
        self.name.setModified(True)


class StreetImport(Section):
    finished = Signal(object)
    """Carries what was imported, or None if the import was canceled."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.file = StreetFilePreview(console)
        self.go = button("Import", self._import, "primary")
        back = button("Back", lambda: self.finished.emit(None))
        fill(self, self.file.under_heading("Import a street file", self.go, back))
        self.file.job.idle.connect(lambda: self._lock(False))

    def _lock(self, is_importing: bool) -> None:
        """Disables the options during an import, since changing one would not change the import."""
        self.go.setEnabled(not is_importing and self.file.result is not None)
        self.file.allow_changes(not is_importing)

    def _import(self) -> None:
        request = self.file.result
        # A name that was only suggested is nobody's choice of a file to replace.
        name = self.file.name.text() if self.file.name.isModified() else ""
        if request is None:
            return

        def work(worker: Worker) -> ImportedStreetFile:
            try:
                return import_street_file(worker.agency, request, name, worker.progress)
            except UnreadableStreetFile as refusal:
                raise Refused(refusal.code, without_flags(str(refusal))) from None
            except NameTaken as refusal:
                raise Refused(refusal.code, f"{refusal.cause} {_NAME_TAKEN}") from None

        self._lock(True)
        self.file.job.start("Importing… You can take calls meanwhile.", work, self.finished.emit)
