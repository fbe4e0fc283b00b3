"""Recording who took part in a drill."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.records import STAFF
from cadfallback.drills import attendance
from cadfallback.drills.drill import Drill
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import button, fill, line_edit, row
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.suggestions import Suggester, Suggestion


class People(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._drill: Drill | None = None
        self.names = line_edit("Who took part", "Who took part: a name, or several with commas")
        self._suggester = Suggester(self.names, self._staff)
        self.names.returnPressed.connect(self._add)
        add, remove = button("Add", self._add), menu_button("Take off", self._offer_names)
        fill(self, row(self.names, add, remove, grow=[self.names]))

    def follow(self, drill: Drill | None) -> None:
        self._drill = drill

    def _add(self) -> None:
        self._suggester.take_highlighted()
        names, drill = self.names.text(), self._drill
        try:
            self._console.carry_out(
                lambda context: attendance.record_attendance(context, names, drill)
            )
        except Problem as problem:
            self._console.complain(problem)
        else:
            self.names.clear()

    def _offer_names(self, menu: Menu) -> None:
        drill, console = self._drill, self._console
        if drill is None or not (names := attendance.who_took_part(console.context.agency, drill)):
            menu.remark("No name is on the selected drill")
            return
        for name in names:
            strike = partial(attendance.strike_attendance, name=name, drill=drill)
            menu.item(name, partial(console.attempt, strike))

    def _staff(self, typed: str) -> list[Suggestion]:
        """Spelled as the directory has it, a name counts toward readiness."""
        staff = [one for one in directory_of(self._console.context.agency) if one.kind == STAFF]
        found = search(staff, typed) if typed.strip() else []
        # A semicolon keeps `Sample, Lee` one name.
        return [Suggestion(one.name, one.name + ";" * ("," in one.name)) for one in found]
