"""The windows before the board: signing in, setting up an agency, and joining one."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimeZone, Signal
from PySide6.QtWidgets import QLayout, QWidget

from cadfallback.access.notice import read_notice
from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder
from cadfallback.log.printed_codes import PATTERN
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.file_dialogs import choose_file
from ui.desktop.widgets.setup_choices import ZoneChoice, job_choice
from ui.desktop.widgets.sign_in_form import SignInForm, password_edit
from ui.desktop.widgets.theme import apply_stylesheet, theme

if TYPE_CHECKING:
    from cadfallback.session.session import Session


class StartWindow(QWidget):
    entered = Signal(object)
    """Carries the open Session."""

    def __init__(self, folder: DataFolder) -> None:
        super().__init__()
        self.folder = folder
        self.message = MessageLabel()
        self.setWindowTitle("CAD Fallback")

    def _lay_out(self, width: int, lead: str, *fields: QLayout | QWidget, go: QWidget) -> None:
        heading = column(Label("CAD Fallback", "banner"), Label(lead, "quiet", wrap=True))
        page = column(heading, *fields, self.message, go, spacing=14)
        page.addStrut(theme().px(width))
        page.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        fill(self, page, margins=(32, 28))
        apply_stylesheet(self)

    def _enter(self, open_session: Callable[[], "Session"]) -> bool:
        try:
            session = open_session()
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return False
        self.entered.emit(session)
        return True


class FolderSignIn(StartWindow):
    """Signs in by password, emergency code or recovery key.

    It imports the code for each on use, so that the window appears at once.
    """

    def __init__(self, folder: DataFolder, user: str, verb: str) -> None:
        super().__init__(folder)
        self._session: Session | None = None
        self.form = SignInForm(self, verb, lambda: self.entered.emit(self._session))
        self.user, self.password = self.form.user, self.form.password
        self.user.setText(user)

    def submit(self) -> None:
        self.form.submit()

    def _lay_out_form(self, width: int, lead: str, *above: QLayout | QWidget) -> None:
        self._lay_out(width, lead, *above, go=self.form)
        self.message = self.form.message

    def by_password(self, user: str, password: str) -> None:
        from cadfallback.session.signing_in import SignInSource, sign_in

        self._session = sign_in(self.folder.path, user, password, source=SignInSource.WINDOW)

    def by_emergency_code(self, name: str, code: str) -> None:
        from cadfallback.session.signing_in import SignInSource, sign_in_by_code

        self._session = sign_in_by_code(self.folder.path, name, code, source=SignInSource.WINDOW)

    def recover(self, key: str, user: str, password: str) -> None:
        from cadfallback.session.recovery_key import recover

        recover(self.folder.path, key, user, password)


class SignInWindow(FolderSignIn):
    def __init__(self, folder: DataFolder, user: str, drill: bool) -> None:
        super().__init__(folder, user, "Sign in")
        self.notice = MessageLabel()
        lead = "Sign in to the drill records." if drill else "Sign in to take and dispatch calls."
        self._lay_out_form(420, lead, self.notice)
        self.notice.say(read_notice(folder))
        self.form.take_focus()


class FirstRunWindow(StartWindow):
    join_requested = Signal()
    restore_requested = Signal()

    def __init__(self, folder: DataFolder, user: str) -> None:
        super().__init__(folder)
        self.agency = line_edit("Agency", "As it should head printed cards")
        self.position = line_edit("Position")
        self.position.setText("A")
        self.timezone = ZoneChoice(bytes(QTimeZone.systemTimeZoneId().data()).decode())
        self.user = line_edit("Administrator's user name")
        self.user.setText(user)
        self.password, self.again = password_edit("Password"), password_edit("Password again")
        position = column(captioned("Position", self.position), None)
        zone = self.timezone.with_meaning()
        self._lay_out(
            500,
            "Set up your agency's first laptop. It starts with common call types, dispositions "
            "and three priorities, which you can change later in Set-up.",
            row(
                Label("Is the agency set up already?"),
                button("Join it instead", self.join_requested.emit),
                button("Restore a backup", self.restore_requested.emit),
                None,
                spacing=10,
            ),
            captioned("Agency", self.agency),
            column(
                row(position, zone, spacing=12, grow=[position, zone, zone, zone, zone]),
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

    def _set_up(self) -> "Session":
        from cadfallback.session.creating import set_up

        if self.password.text() != self.again.text():
            raise Refused("passwords-differ", "The two passwords differ. Type them again.")
        return set_up(
            self.folder.path,
            agency=self.agency.text(),
            position=self.position.text(),
            timezone=self.timezone.currentText(),
            administrator=self.user.text(),
            password=self.password.text(),
        )


class JoinWindow(StartWindow):
    first_run_requested = Signal()

    def __init__(self, folder: DataFolder, user: str) -> None:
        super().__init__(folder)
        self.file = line_edit("Join file")
        self.code = line_edit("Join code", PATTERN)
        self.user, self.password = line_edit("User name"), password_edit("Password")
        self.user.setText(user)
        self.job = job_choice()
        browse = button("Choose…", lambda: choose_file(self, "Join files", ".cfjoin", self._chosen))
        self._lay_out(
            500,
            "Make this laptop another position of your agency. An administrator makes its join "
            "file and code at any position, in Set-up under Positions.",
            alternative_row(
                "Is this the first laptop?", "Set up a new agency", self.first_run_requested.emit
            ),
            captioned("Join file", row(self.file, browse, grow=[self.file])),
            captioned("Join code", self.code),
            row(
                captioned("Your user name", self.user),
                captioned("Password", self.password),
                spacing=12,
            ),
            captioned("This position's job", self.job),
            go=button("Join and start taking calls", self.submit, "send"),
        )
        for edit, following in pairwise((self.file, self.code, self.user, self.password)):
            edit.returnPressed.connect(following.setFocus)
        self.password.returnPressed.connect(self.submit)
        self.file.setFocus()

    def submit(self) -> None:
        self.message.say("Joining. This takes a few seconds.")
        self.repaint()
        self._enter(self._join)

    def _chosen(self, path: Path) -> None:
        self.file.setText(str(path))
        self.code.setFocus()

    def _join(self) -> "Session":
        from cadfallback.agency.people import Job
        from sync.positions.joining import join

        if not (name := self.file.text().strip().strip('"')):
            raise Refused("file-needed", "Choose the join file first.")
        return join(
            self.folder.path,
            Path(name),
            code=self.code.text(),
            user=self.user.text(),
            password=self.password.text(),
            job=Job(self.job.currentData()),
        )


def alternative_row(question: str, text: str, action: Callable[[], object]) -> QLayout:
    return row(Label(question), button(text, action), None, spacing=10)
