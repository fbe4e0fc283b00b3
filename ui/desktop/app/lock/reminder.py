"""The line under the board about a password or a sealed code."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from cadfallback.access.records import CodeKind
from cadfallback.access.signed_in import account_reminder
from cadfallback.agency.agency import Agency
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone


class Reminder(QFrame):
    """A line under the board for what the operator should do when calls allow."""

    def __init__(
        self,
        agency: Agency,
        change_password: Callable[[], object],
        make_sheet: Callable[[CodeKind], object],
    ) -> None:
        super().__init__()
        self._agency = agency
        self._is_wanted = False
        self._codes: list[CodeKind] = []
        self.text = OneLine("", "strong")
        self.change = button("Change it…", change_password, "link")
        self.print_code = button("", lambda: make_sheet(self._codes[0]), "link")
        self.later = button("Later", self._put_off, "link")
        links = self.change, self.print_code, self.later
        # They take no focus: Tab must go round the card, and the operator's menu has the same.
        for link in links:
            link.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        fill(self, row(self.text, *links, grow=[self.text]), "box", (10, 0))
        set_tone(self, "accent")
        self.hide()

    def greet(self) -> None:
        self._is_wanted = True
        self.refresh()

    def refresh(self) -> None:
        """Hides the line once the thing is done. Only `greet` shows it, or the board would jump."""
        if not self._is_wanted:
            return
        text, must_change, self._codes = account_reminder(self._agency)
        self.print_code.setText(f"Print the {self._codes[0].words}…" if self._codes else "")
        self.text.say(text)
        self.change.setVisible(must_change)
        self.print_code.setVisible(not must_change)
        self._is_wanted = bool(text)
        self.setVisible(self._is_wanted)

    def _put_off(self) -> None:
        self._is_wanted = False
        self.hide()
