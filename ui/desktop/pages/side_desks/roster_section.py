"""Starting a shift, and the roster while it runs."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtWidgets import QLineEdit

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.agency.list_files import ListFile
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Shift
from cadfallback.dispatch.model.shifts import RunningShifts, disciplines_text
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.units import shifts
from cadfallback.errors import Refused
from cadfallback.wording import counted, units_named
from ui.desktop.actions.roster_actions import ask_to_work_out_disciplines
from ui.desktop.console.console import Console, Operation
from ui.desktop.pages.imports.list_import import ListImport
from ui.desktop.pages.sections.entry_form import EntryFields, EntryForm
from ui.desktop.pages.sections.row_search import row_test, search_row
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import (
    DropDown,
    Label,
    MessageLabel,
    button,
    captioned,
    choice_of,
    line_edit,
    row,
)
from ui.desktop.widgets.grid import Grid

ROSTER: Final = "Shift and roster"

_HEADINGS: Final = ("Unit", "Status", "Discipline", "Kind", "Zone", "Station", "Aid from", "Crew")
_EMPTY: Final = "The roster is empty.\nStart a shift below, or from a roster file."
_SUPERVISOR: Final = "Supervisor in charge"
_ON_DUTY: Final = "Units on duty: the discipline's others go off"
_WHOSE: Final = "Disciplines"
_EDITED: Final = {name: name.capitalize() for name in shifts.UNIT_DETAILS}
_NONE: Final = "-"
_PAUSE_MS: Final = 250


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


class _Foreseen(MessageLabel):
    """Says what starting the shift would do, once there is a pause in the typing."""

    def __init__(self, console: Console, start: Operation, supervisor: QLineEdit) -> None:
        super().__init__()
        self._context, self._start, self._supervisor = console.context, start, supervisor
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._show)
        self.follow(supervisor.textChanged)

    def follow(self, *signals: SignalInstance) -> None:
        for signal in signals:
            signal.connect(lambda: self._pause.start())

    def _show(self) -> None:
        if not self._supervisor.text().strip():
            self.say("")
            return
        with self.showing_problems():
            with self._context.rehearsal():
                outcome = self._start(self._context)
            self.say(outcome.in_full, "quiet")


class _Roster(TableSection[Unit]):
    def __init__(self, console: Console, section: RosterSection) -> None:
        super().__init__(console, ROSTER, _HEADINGS, _EMPTY)
        self.grid.setSelectionMode(Grid.SelectionMode.ExtendedSelection)
        self.search, finding = search_row(self.grid, "Find: medic, E*, station=7, discipline=")
        self.search.textChanged.connect(self.refresh)
        fields: EntryFields = {_SUPERVISOR: 1, _ON_DUTY: 2, _WHOSE: (whose := _whose_shift())}
        self.start = EntryForm(console, "Start a shift", fields, shifts.start_typed_shift)
        self.start.edit(_ON_DUTY).setPlaceholderText("P11 P12, or E*. If blank, no unit changes")
        self.start.sent.connect(lambda: whose.choose(""))
        self.foreseen = _Foreseen(console, self.start.carry_out, self.start.edit(_SUPERVISOR))
        self.foreseen.follow(self.start.edit(_ON_DUTY).textChanged, whose.activated)
        self.aid = EntryForm(
            console, "Add mutual aid", {"Mutual-aid unit": 1, "Its agency": 1, "Its kind": 1}, _aid
        )
        self.count = Label("", "quiet")
        edits = (
            self._row_button(f"{label}…", partial(self._ask_for, field))
            for field, label in _EDITED.items()
        )
        work_out = partial(ask_to_work_out_disciplines, console, drill=console.context.drill)
        beside = (
            button("Work out disciplines…", work_out),
            button("Start a shift from a roster file…", section.begin_import),
        )
        changes = row(self.count, *edits, None)
        self._lay_out(changes, self.start, self.foreseen, self.aid, beside=beside, above=[finding])

    def read(self) -> dict[str, Unit]:
        running, units = self._console.board.rulebook.shifts, self._console.board.units
        self.lead.say(
            " ".join(self._in_charge(shift, running) for shift in running.all)
            or "No shift is started, so no supervisor is in charge."
        )
        self.empty.say("No unit fits what is typed above." if units else _EMPTY)
        fits = row_test(self.search.text(), _HEADINGS)
        return {name: unit for name, unit in units.items() if fits(self.texts(unit))}

    def _in_charge(self, shift: Shift, running: RunningShifts) -> str:
        covered = running.still_covered_by(shift)
        whose = disciplines_text(covered) if covered else "the rest" * (len(running.all) > 1)
        since = self._time(shift.started_at)
        return f"{shift.in_charge} has been in charge {whose and f'of {whose} '}since {since}."

    def texts(self, item: Unit) -> Sequence[str]:
        unit = item.roster
        discipline = DISCIPLINES.get(unit.discipline, unit.discipline)
        details = unit.kind, unit.zone, unit.station, unit.agency, unit.crew
        return unit.key, item.status_words, discipline, *details

    def _on_selection(self) -> None:
        super()._on_selection()
        chosen = self.all_chosen
        what = chosen[0].name if len(chosen) == 1 else counted(len(chosen), "unit")
        self.count.say(f"Change {what}:" if chosen else "Select units to change:")

    def _ask_for(self, field: str, _: Unit) -> None:
        """Asks for one detail of all the selected units."""
        names = [unit.name for unit in self.all_chosen]
        present, *others = {getattr(unit.roster, field) for unit in self.all_chosen}

        def change(context: Context, text: str) -> Outcome:
            if others and not text.strip():
                raise Refused("text-missing", f"Type the {field}, or {_NONE} to blank it in each.")
            return shifts.change_units(
                context, names, {field: "" if text.strip() == _NONE else text}
            )

        prompt = f"{_EDITED[field]} of {units_named(names)}{' (they differ)' if others else ''}"
        choices = [(label, "") for label in DISCIPLINES.values() if field == "discipline"]
        self._console.ask(prompt, "Change", change, "" if others else present, choices)


class _ShiftImport(ListImport):
    def __init__(self, console: Console, supervisor: str) -> None:
        self.supervisor = line_edit(_SUPERVISOR)
        self.supervisor.setText(supervisor)
        self.whose = _whose_shift()
        note = f"{_SUPERVISOR}. The file's units come on, and their disciplines' others go off"
        fields = captioned(note, self.supervisor), captioned(_WHOSE, self.whose)
        self.foreseen = _Foreseen(console, self._start, self.supervisor)
        below = row(*fields, grow=fields[:1]), self.foreseen
        super().__init__(console, "units", "a roster, and start its shift", *below)
        self.foreseen.follow(self.whose.activated, self.file.job.idle)

    def _start(self, context: Context) -> Outcome:
        if (found := self.file.result) is None:
            raise Refused("file-needed", "Choose the roster file.")
        units = [one for one in found.entries if isinstance(one, RosterUnit)]
        name, whose = self.supervisor.text(), shifts.shift_disciplines(self.whose.currentData())
        return shifts.start_shift_with(context, name, units, found.fields, whose)

    def _import(self, found: ListFile) -> None:
        with self.file.job.message.showing_problems():
            self._console.carry_out(self._start)
            self.finished.emit("")


def _whose_shift() -> DropDown:
    options = {"": "Those of the units", **DISCIPLINES, "fire ems": "Fire and EMS", "all": "All"}
    return choice_of(_WHOSE, options)


def _aid(context: Context, name: str, agency: str, kind: str) -> Outcome:
    return shifts.add_mutual_aid(context, name, agency, {"kind": kind} if kind.strip() else {})
