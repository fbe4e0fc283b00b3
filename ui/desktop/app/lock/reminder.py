"""A line under the board for what whoever has just signed in should do when calls allow."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from cadfallback.access.expiry import expiry_of
from cadfallback.access.records import CodeKind, codes_to_make, sheets_of
from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Operator, Role
from cadfallback.clock import date_text, local
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone


class Reminder(QFrame):
    """It never takes the focus."""

    def __init__(
        self,
        agency: Agency,
        change_password: Callable[[], object],
        make_sheet: Callable[[CodeKind], object],
    ) -> None:
        super().__init__()
        self._agency = agency
        self._is_wanted = False
        self._seals: list[CodeKind] = []
        self.text = OneLine("", "strong")
        self.change = button("Change it…", change_password, "link")
        self.seal = button("", lambda: make_sheet(self._seals[0]), "link")
        self.later = button("Later", self._put_off, "link")
        links = self.change, self.seal, self.later
        # The operator's menu has the same, and Tab must go round the card as it always does.
        for link in links:
            link.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        fill(self, row(self.text, *links, grow=[self.text]), "box", (10, 0))
        set_tone(self, "accent")
        self.hide()

    def greet(self) -> None:
        self._is_wanted = True
        self.refresh()

    def refresh(self) -> None:
        """It goes when the thing is done, and never comes by itself: the board would jump."""
        if not self._is_wanted:
            return
        agency = self._agency
        operator = agency.entry(Operator, agency.operator)
        must_change = bool(operator and operator.must_change)
        self._seals = codes_to_make(agency) if agency.has_role(Role.ADMINISTRATOR) else []
        text = _password_text(agency) if must_change else _sheets_text(agency, self._seals)
        self.seal.setText(f"Print the {self._seals[0].words}…" if self._seals else "")
        self.text.say(text)
        self.change.setVisible(must_change)
        self.seal.setVisible(not must_change)
        self._is_wanted = bool(text)
        self.setVisible(self._is_wanted)

    def _put_off(self) -> None:
        self._is_wanted = False
        self.hide()


def _sheets_text(agency: Agency, seals: list[CodeKind]) -> str:
    due = [f"{'a new' if sheets_of(agency, seal) else 'the'} {seal.words}" for seal in seals]
    return f"So that nobody is ever locked out, print and seal {' and '.join(due)}." if due else ""


def _password_text(agency: Agency) -> str:
    at = expiry_of(agency, agency.operator)
    when = f"before it expires on {date_text(local(at, agency.zone).date())}" if at else "soon"
    return f"Someone else set your password. Choose your own {when}."
