"""The three ways to sign in, which the sign-in window and the lock screen both offer."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Final, Protocol

from PySide6.QtWidgets import QLineEdit, QWidget

from cadfallback.errors import Problem, Refused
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

PASSWORD: Final = "Use a password"
EMERGENCY: Final = "Use the emergency code"
RECOVERY: Final = "Use the recovery key"

_LEADS: Final = {
    EMERGENCY: "The code is in a sealed envelope. Every position is told that it has been used.",
    RECOVERY: "The key is in a sealed envelope. It gives an administrator a new password.",
}


class SignInMethods(Protocol):
    """What a sign-in form calls. Each method succeeds or raises Problem."""

    def by_password(self, user: str, password: str) -> None: ...

    def by_emergency_code(self, name: str, code: str) -> None: ...

    def recover(self, key: str, user: str, password: str) -> None: ...


def password_edit(name: str) -> QLineEdit:
    edit = line_edit(name)
    edit.setEchoMode(QLineEdit.EchoMode.Password)
    return edit


class SignInForm(QWidget):
    def __init__(self, methods: SignInMethods, verb: str, then: Callable[[], object]) -> None:
        super().__init__()
        self._methods, self._verb, self._then = methods, verb, then
        self.way = PASSWORD
        self.lead, self.message = Label("", "quiet", wrap=True), MessageLabel()
        self.user, self.password = line_edit("User name"), password_edit("Password")
        self.name = line_edit("Your name", "First and last")
        self.code, self.key = (
            line_edit("Emergency code", PATTERN),
            line_edit("Recovery key", PATTERN),
        )
        self.new, self.again = password_edit("New password"), password_edit("New password again")
        self._edits = {
            PASSWORD: (self.user, self.password),
            EMERGENCY: (self.name, self.code),
            RECOVERY: (self.key, self.user, self.new, self.again),
        }
        edits = self.key, self.user, self.password, self.name, self.code, self.new, self.again
        self._boxes = {e: fill(QWidget(), captioned(e.accessibleName(), e)) for e in edits}
        self._go = button(verb, self.submit, "send")
        self.links = {way: button(way, partial(self.turn_to, way), "link") for way in self._edits}
        links = row(None, *self.links.values(), None, spacing=0)
        *boxes, new, again = self._boxes.values()
        pair = row(new, again, spacing=12)
        fill(self, column(self.lead, *boxes, pair, self.message, self._go, links, spacing=12))
        for edit in edits:
            edit.returnPressed.connect(partial(self._go_on_from, edit))
        self.turn_to(PASSWORD)

    def turn_to(self, way: str) -> None:
        self.way = way
        self.forget_secrets()
        self.message.say("")
        self.lead.setText(_LEADS.get(way, ""))
        self.lead.setVisible(way in _LEADS)
        self._go.setText("Set the password and sign in" if way == RECOVERY else self._verb)
        for edit, box in self._boxes.items():
            box.setVisible(edit in self._edits[way])
        self.take_focus()
        for other, link in self.links.items():
            link.setVisible(other != way)

    def take_focus(self) -> None:
        edits = self._edits[self.way]
        next((edit for edit in edits if not edit.text()), edits[-1]).setFocus()

    def forget_secrets(self) -> None:
        """Empties the secret fields. It avoids `clear`, which Ctrl+Z can undo."""
        for edit in (self.password, self.code, self.key, self.new, self.again):
            edit.setText("")

    def submit(self) -> None:
        self.attempt(self.as_typed())

    def attempt(self, sign_in: Callable[[], object]) -> None:
        try:
            sign_in()
        except Problem as problem:
            self.message.say(str(problem), "danger")
            # A long code stays, so that one wrong letter can be put right.
            for edit in (self.password, self.new, self.again):
                edit.setText("")
            self.take_focus()
        else:
            self.forget_secrets()
            self._then()

    def as_typed(self) -> Callable[[], object]:
        """Gives a function that signs in with what is typed now, even after it is erased."""
        texts = [edit.text() for edit in self._edits[self.way]]
        ways: dict[str, Callable[..., None]] = {
            PASSWORD: self._methods.by_password,
            EMERGENCY: self._methods.by_emergency_code,
            RECOVERY: self._recover,
        }
        return partial(ways[self.way], *texts)

    def _recover(self, key: str, user: str, new: str, again: str) -> None:
        if new != again:
            raise Refused("passwords-differ", "The two passwords differ. Type them again.")
        self._methods.recover(key, user, new)
        self._methods.by_password(user, new)

    def _go_on_from(self, edit: QLineEdit) -> None:
        if following := dict(pairwise(self._edits[self.way])).get(edit):
            following.setFocus()
        else:
            self.submit()
