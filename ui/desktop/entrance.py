"""The two windows before the board: signing in, and setting up for the first time."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QTimeZone, Signal
from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder
from ui.desktop.parts.widgets import (
    Choice,
    Label,
    Message,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.theme import dress, theme

if TYPE_CHECKING:
    from cadfallback.station import Station

_COMMON_ZONES: Final = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Phoenix"),
    *("America/Los_Angeles", "America/Anchorage", "Pacific/Honolulu", "America/Puerto_Rico"),
)


def _password_edit(name: str) -> QLineEdit:
    edit = line_edit(name)
    edit.setEchoMode(QLineEdit.EchoMode.Password)
    return edit


class _Entrance(QWidget):
    entered = Signal(object)
    """With the open Station."""

    def __init__(self, folder: DataFolder) -> None:
        super().__init__()
        self.folder = folder
        self.message = Message()
        self.setWindowTitle("CAD Fallback")

    def _lay_out(self, width: int, lead: str, *fields: QLayout, go: QWidget) -> None:
        heading = column(Label("CAD Fallback", "banner"), Label(lead, "quiet", wrap=True))
        page = column(heading, *fields, self.message, go, spacing=14)
        page.addStrut(theme().px(width))
        page.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        fill(self, page, margins=(32, 28))
        dress(self)

    def _enter(self, open_station: Callable[[], "Station"]) -> bool:
        try:
            station = open_station()
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return False
        self.entered.emit(station)
        return True


class SignIn(_Entrance):
    def __init__(self, folder: DataFolder, user: str, drill: bool) -> None:
        super().__init__(folder)
        self.user, self.password = line_edit("User name"), _password_edit("Password")
        self.user.setText(user)
        self._lay_out(
            360,
            "Sign in to the drill records." if drill else "Sign in to take and dispatch calls.",
            captioned("User name", self.user),
            captioned("Password", self.password),
            go=button("Sign in", self.submit, "send"),
        )
        self.user.returnPressed.connect(self.password.setFocus)
        self.password.returnPressed.connect(self.submit)
        (self.password if user else self.user).setFocus()

    def submit(self) -> None:
        from cadfallback.station import sign_in

        user, password = self.user.text(), self.password.text()
        self.password.clear()
        if not self._enter(lambda: sign_in(self.folder.path, user, password)):
            self.password.setFocus()


class FirstRun(_Entrance):
    def __init__(self, folder: DataFolder, user: str) -> None:
        super().__init__(folder)
        self.agency = line_edit("Agency", "As it should head printed cards")
        self.position = line_edit("Position")
        self.position.setText("A")
        self.timezone = zone_choice(bytes(QTimeZone.systemTimeZoneId().data()).decode())
        self.user = line_edit("Administrator's user name")
        self.user.setText(user)
        self.password, self.again = _password_edit("Password"), _password_edit("Password again")
        position, zone = captioned("Position", self.position), captioned("Time zone", self.timezone)
        self._lay_out(
            500,
            "Set up this laptop. It starts with common call types, dispositions and three "
            "priorities, which you can change later in Set-up.",
            captioned("Agency", self.agency),
            column(
                row(position, zone, spacing=12, grow=[position, zone, zone]),
                Label("The position is this laptop's letter. It starts each call number.", "quiet"),
            ),
            captioned("Your user name (administrator)", self.user),
            column(
                row(
                    captioned("Password", self.password), captioned("Again", self.again), spacing=12
                ),
                Label("8 characters or more. Without it the records cannot be opened.", "quiet"),
            ),
            go=button("Start taking calls", self.submit, "send"),
        )
        for edit in (
            self.agency,
            self.position,
            self.timezone.lineEdit(),
            self.user,
            self.password,
        ):
            assert edit is not None
            edit.returnPressed.connect(self.focusNextChild)
        self.again.returnPressed.connect(self.submit)
        self.agency.setFocus()

    def submit(self) -> None:
        self._enter(self._set_up)

    def _set_up(self) -> "Station":
        from cadfallback.station import set_up

        if self.password.text() != self.again.text():
            raise Refused("The two passwords differ. Type them again.")
        return set_up(
            self.folder.path,
            agency=self.agency.text(),
            position=self.position.text(),
            timezone=self.timezone.currentText(),
            administrator=self.user.text(),
            password=self.password.text(),
        )


def zone_choice(current: str) -> Choice:
    """The usual American zones, and any other can be typed."""
    choice = Choice("Time zone")
    choice.setEditable(True)
    choice.setInsertPolicy(Choice.InsertPolicy.NoInsert)
    choice.addItems(list(dict.fromkeys((current, *_COMMON_ZONES))))
    return choice
