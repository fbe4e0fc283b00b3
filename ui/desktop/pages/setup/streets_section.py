"""The agency's street files: which there are, adding one, and removing one."""

from typing import TYPE_CHECKING, Final

from PySide6.QtWidgets import QWidget

from cadfallback.errors import Problem
from cadfallback.places.street_files.atlas import FILE_HEADINGS, StreetFile, street_files
from ui.desktop.console.console import Console
from ui.desktop.pages.imports.file_preview import remarks_box, without_flags
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Label, MessageLabel, button, column, fill
from ui.desktop.widgets.grid import Grid

if TYPE_CHECKING:
    from cadfallback.places.gis.importing import ImportedStreetFile
    from ui.desktop.pages.setup.street_import import StreetImport

_LEAD: Final = (
    "Locations are checked against all of these files together. An import goes to every position."
)
_EMPTY: Final = """There are no street files yet, so locations are taken as typed.

Ask your GIS office or 911 addressing authority for any of these, as they keep them:

    •  road centerlines with address ranges, or the MSAG
    •  address points
    •  police, fire and EMS zones

With no GIS office, the Census Bureau's free TIGER/Line address range file (ADDRFEAT) for your \
county is a start."""


class StreetsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "Streets and zones", _LEAD)
        self._listed: list[StreetFile] = []
        self.grid = Grid("Street files")
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.empty, self.faults, self.message = (
            Label(_EMPTY, wrap=True),
            MessageLabel(),
            MessageLabel(),
        )
        self.report = remarks_box("What the import found")
        self.report.hide()
        self._remove = button("Remove selected…", self.ask_to_remove)
        self.importer: StreetImport | None = None
        self._lay_out()
        # A file's arrival from another position is no event in the log.
        self._refresh_on(console.live.ticked)

    def _lay_out(self) -> None:
        add = button("Import from a file…", self.begin_import)
        page = column(
            self._heading(add, self._remove),
            self.lead,
            self.empty,
            self.grid,
            self.faults,
            self.message,
            self.report,
            grow=[self.grid, self.grid, self.report],
        )
        page.addStretch(0)
        self._main = self._add_view(fill(QWidget(), page))

    def begin_import(self) -> "StreetImport":
        from ui.desktop.pages.setup.street_import import StreetImport

        if self.importer is None:
            self.importer = self._add_view(StreetImport(self._console))
            self.importer.finished.connect(self._end_import)

        self._show_view(self.importer)
        self.importer.file.kind.setFocus()
        return self.importer

    def ask_to_remove(self) -> None:
        if not (chosen := self.grid.chosen_rows):
            self.message.say("Select the file to remove in the list first.", "warning")
            return
        file = self._listed[chosen[0]].file

        def remove() -> None:
            self._session.atlas.attachments.remove(file.kind, file.name)
            self._say(f"✓ Removed {file.name}.")

        prompt = (
            f"Remove the {file.kind} file {file.name} from every position? "
            "Calls on record are not changed."
        )
        self._console.prompts.confirm(prompt, "Remove", remove)

    def _end_import(self, imported: "ImportedStreetFile | None") -> None:
        self._show_view(self._main)
        if imported and self.importer:
            self._say(
                f"✓ {imported}", "\n".join([*imported.report.skipped, *imported.report.notes])
            )
            self._discard_view(self.importer)
            self.importer = None

    def _say(self, receipt: str, report: str = "") -> None:
        self._console.live.refresh()
        self.refresh()
        self.message.say(receipt, "good")
        self.report.setPlainText(without_flags(report))
        self.report.setVisible(bool(report))

    def _load(self) -> None:
        try:
            files = street_files(self._session.atlas)
        except Problem as problem:
            self.faults.say(str(problem), "danger")
            return
        self.empty.setVisible(not files)
        self.grid.setVisible(bool(files))
        self._remove.setVisible(bool(files))
        self.faults.say("\n".join(file.fault for file in files if file.fault), "danger")
        if files != self._listed:
            self._listed = files
            self.grid.show_texts(
                FILE_HEADINGS, [file.cells(self._console.live.zone) for file in files]
            )
