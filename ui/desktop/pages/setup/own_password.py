"""Changing one's own password, which every role may do."""

from typing import Final

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from cadfallback.agency.operators import change_password
from cadfallback.agency.passwords import SHORTEST_PASSWORD
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.controls import Label, button, captioned, column, fill, line_edit, row
from ui.desktop.widgets.theme import theme

_LEAD: Final = (
    f"{SHORTEST_PASSWORD} characters or more, and not a common one. You may not need it for "
    "months, so choose three or four unrelated words that you will remember."
)


class OwnPassword(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        names = "Present password", "New password", "New password again"
        self.old, self.new, self.again = self._edits = [line_edit(name) for name in names]
        for edit in self._edits:
            edit.setEchoMode(QLineEdit.EchoMode.Password)
            edit.setFixedWidth(theme().px(360))
            edit.returnPressed.connect(self.change if edit is self.again else self.focusNextChild)
        self._title, self.job = Label("", "title"), JobBar(console)
        page = column(
            self._title,
            Label(_LEAD, "quiet", wrap=True),
            *map(captioned, names, self._edits),
            row(button("Change my password", self.change, "primary"), None),
            self.job,
            None,
            spacing=10,
        )
        fill(self, page)
        self.setFocusProxy(self.old)

    def showEvent(self, event: QShowEvent) -> None:
        """Another operator may have signed in since."""
        self._title.setText(f"The password of {self._console.context.agency.operator}")
        if not self.job.busy:
            self.job.message.say("")

    def hideEvent(self, event: QHideEvent) -> None:
        """A password must not wait here for whoever sits down next."""
        self._clear()

    def change(self) -> None:
        old, new, again = (edit.text() for edit in self._edits)
        if new != again:
            self.job.message.say("The two new passwords differ. Type them again.", "danger")
            return

        def work(worker: Worker) -> None:
            change_password(worker.session, old, new)

        self.job.start("Changing it…", work, self._on_changed)

    def _on_changed(self, _: None) -> None:
        self._clear()
        self._console.live.refresh()
        self.job.message.say("✓ Changed here, and at each other position once it hears.", "good")

    def _clear(self) -> None:
        for edit in self._edits:
            edit.clear()
