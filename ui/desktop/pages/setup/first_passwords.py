"""The one-time passwords that have just been made, until they have been handed out."""

from collections.abc import Iterable
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.agency.operators import FirstPassword
from cadfallback.agency.passwords import ONE_TIME_DAYS
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.theme import theme

_LEAD: Final = (
    f"Hand them out now: they are kept nowhere. Each expires in {ONE_TIME_DAYS} days, so its "
    "operator must sign in and choose their own."
)


class FirstPasswords(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.passwords: dict[str, FirstPassword] = {}
        self.grid = Grid("One-time passwords")
        actions = button("Print slips…", self.print, "primary"), button("Done…", self._ask_to_end)
        heading, lead = Label("One-time passwords", "title"), Label(_LEAD, "quiet", wrap=True)
        page = column(heading, lead, self.grid, row(*actions, None), spacing=8, grow=[self.grid])
        fill(self, page).hide()
        self.setFixedWidth(theme().px(300))

    def add(self, passwords: Iterable[FirstPassword]) -> None:
        self.passwords |= {one.user: one for one in passwords}
        rows = [(one.user, one.password) for one in sorted(self.passwords.values())]
        self.grid.show_texts(("User name", "Password"), rows)
        self.setVisible(bool(rows))

    def print(self) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        printout = printouts.password_slips(self._console.context, sorted(self.passwords.values()))
        PrintWindow(self._console, printout, self.window()).show()

    def _ask_to_end(self) -> None:
        prompt = "Have they been handed out or printed? They cannot be shown again."
        self._console.prompts.asked.emit(Question(prompt, "Forget them", self._forget, None))

    def _forget(self, _: str) -> None:
        self.passwords.clear()
        self.add(())
