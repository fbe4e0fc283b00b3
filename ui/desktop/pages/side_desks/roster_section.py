"""Starting a shift, and the roster while it runs."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.list_files import ListFile
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.units import shifts
from cadfallback.dispatch.units.names import units_meant
from ui.desktop.console.console import Console
from ui.desktop.pages.imports.list_import import ListImport
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, captioned, line_edit, row

ROSTER: Final = "Shift and roster"

_HEADINGS: Final = ("Unit", "Status", "Kind", "Zone", "Station", "Aid from", "Crew")
_EMPTY: Final = "The roster is empty.\nStart a shift below, or from a roster file."
_SUPERVISOR: Final = "Supervisor in charge"
_ON_DUTY: Final = "Units on duty: the others go off"


class RosterSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.roster = self._add_view(_Roster(console, self))
        self.importer: _ShiftImport | None = None

    def begin_import(self) -> None:
        self.importer = _ShiftImport(self._console, self.roster.start.edit(_SUPERVISOR).text())
        self.importer.finished.connect(self._end_import)
        self._show_view(self._add_view(self.importer))

    def _end_import(self) -> None:
        """Discards the file, since tomorrow's shift must not start from today's."""
        self._show_view(self.roster)
        if self.importer is not None:
            self._discard_view(self.importer)
        self.importer = None


class _Roster(TableSection[Unit]):
    def __init__(self, console: Console, section: RosterSection) -> None:
        super().__init__(console, ROSTER, _HEADINGS, _EMPTY)
        self.start = EntryForm(console, "Start a shift", {_SUPERVISOR: 1, _ON_DUTY: 2}, _start)
        self.start.edit(_ON_DUTY).setPlaceholderText("P11 P12 E1. If blank, no unit changes")
        self.aid = EntryForm(
            console, "Add mutual aid", {"Mutual-aid unit": 1, "Its agency": 1, "Its kind": 1}, _aid
        )
        changes = row(
            self._row_button("Change the crew…", lambda unit: self._ask_for("crew", unit)),
            self._row_button("Change the zone…", lambda unit: self._ask_for("zone", unit)),
            None,
        )
        from_file = button("Start a shift from a roster file…", section.begin_import)
        self._lay_out(changes, self.start, self.aid, beside=[from_file])

    def read(self) -> dict[str, Unit]:
        shift = self._console.board.rulebook.shift
        self.lead.say(
            f"{shift.supervisor} has been in charge since {self._time(shift.started_at)}."
            if shift
            else "No shift is started, so no supervisor is in charge."
        )
        return dict(self._console.board.units)

    def texts(self, item: Unit) -> Sequence[str]:
        unit = item.roster
        return (
            unit.key,
            item.status_words,
            unit.kind,
            unit.zone,
            unit.station,
            unit.agency,
            unit.crew,
        )

    def _ask_for(self, field: str, unit: Unit) -> None:
        self._console.ask(
            f"{field.capitalize()} of {unit.name}",
            "Change",
            lambda context, text: shifts.change_unit(context, unit.name, {field: text}),
            getattr(unit.roster, field),
        )


class _ShiftImport(ListImport):
    def __init__(self, console: Console, supervisor: str) -> None:
        self.supervisor = line_edit(_SUPERVISOR)
        self.supervisor.setText(supervisor)
        note = f"{_SUPERVISOR}. The file's units come on duty, and the others go off"
        super().__init__(
            console, "units", "a roster, and start its shift", captioned(note, self.supervisor)
        )

    def _import(self, found: ListFile) -> None:
        units = [one for one in found.entries if isinstance(one, RosterUnit)]

        def start(context: Context) -> Outcome:
            return shifts.start_shift_with(context, self.supervisor.text(), units, found.fields)

        with self.file.job.message.showing_problems():
            self._console.carry_out(start)
            self.finished.emit("")


def _start(context: Context, supervisor: str, units: str) -> Outcome:
    return shifts.start_shift(context, supervisor, units_meant(context, units))


def _aid(context: Context, name: str, agency: str, kind: str) -> Outcome:
    return shifts.add_mutual_aid(context, name, agency, {"kind": kind} if kind.strip() else {})
