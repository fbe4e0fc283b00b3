"""Importing operators from a file."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.agency.editing import ImportCount
from cadfallback.agency.operator_files import OPERATOR_FIELDS, OperatorFile, read_operators
from cadfallback.agency.operators import FirstPassword, as_imported, import_operators
from cadfallback.agency.people import Operator, Role
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.table_file import Interpret, TableFile, TableReading
from ui.desktop.widgets.controls import button, fill


class OperatorImport(QWidget):
    finished = Signal(str, list)
    """With what was imported, or with nothing if it was called off; and the new passwords."""

    def __init__(self, console: Console) -> None:
        super().__init__()

        self.file = TableFile(console, OPERATOR_FIELDS, self._interpreter)
        self.go = button("Import", self._import, "primary")
        back = button("Back", lambda: self.finished.emit("", []))
        fill(self, self.file.under_heading("Import operators", self.go, back))
        self.setFocusProxy(self.file)

    def _interpreter(self) -> Interpret[OperatorFile]:

        def interpret(reading: TableReading, worker: Worker) -> tuple[OperatorFile, Sequence[str]]:
            found = read_operators(worker.agency, reading.table, reading.columns)
            after = filter(None, (as_imported(worker.agency, one) for one in found.listed))
            new = [one for one in after if one.credential is None]
            count = counted(len(found.listed), "operator")
            summary = f"{count}.{found.left_out} Nothing changes until you choose Import."
            return found, [summary, *_by_role(new), *found.notes]

        return interpret

    def _import(self) -> None:
        found = self.file.result
        if found is None:
            return

        def work(worker: Worker) -> tuple[ImportCount, list[FirstPassword]]:
            return import_operators(worker.session, found.listed, worker.progress)

        self.file.job.start(
            "Making passwords…",
            work,
            lambda done: self.finished.emit(f"✓ Imported: {done[0]}.{found.left_out}", done[1]),
        )


def _by_role(new: Sequence[Operator]) -> Iterator[str]:
    """Those who would be trusted most come first."""
    for role in reversed(Role):
        if users := sorted(one.key for one in new if one.role is role):
            yield f"{counted(len(users), f'new {role}')}: {', '.join(users)}."
