"""Changing one's own password, which every role may do."""

from typing import Final

from PySide6.QtGui import QHideEvent

from cadfallback.agency.operators import change_password
from cadfallback.agency.passwords import SHORTEST_PASSWORD
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Label, button, captioned, column, fill, row
from ui.desktop.widgets.sign_in_form import password_edit
from ui.desktop.widgets.theme import theme

_LEAD: Final = (
    f"{SHORTEST_PASSWORD} characters or more, and not a common one. You may not need it for "
    "months, so choose three or four unrelated words that you will remember."
)


class OwnPassword(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, lead=_LEAD)
        names = "Present password", "New password", "New password again"
        self.old, self.new, self.again = self._edits = [password_edit(name) for name in names]
        for edit in self._edits:
            edit.setFixedWidth(theme().px(360))
            edit.returnPressed.connect(self.change if edit is self.again else self.focusNextChild)
        self._whose = Label("", "title")
        page = column(
            self._whose,
            self.lead,
            *map(captioned, names, self._edits),
            row(button("Change my password", self.change, "primary"), None),
            self.job,
            None,
            spacing=10,
        )
        fill(self, page)
        self.setFocusProxy(self.old)

    def _load(self) -> None:
        """Names the operator, since another may have signed in while this was out of view."""
        self._whose.setText(f"The password of {self._agency.operator}")
        if not self.job.busy:
            self.job.message.say("")

    def hideEvent(self, event: QHideEvent) -> None:
        """Clears the fields, so that the next operator finds no password in them."""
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
        self._report_done(
            "Changed here, and at each other position once it hears.", self.job.message
        )

    def _clear(self) -> None:
        for edit in self._edits:
            edit.clear()
