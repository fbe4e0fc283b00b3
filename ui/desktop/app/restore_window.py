"""The window that restores a position from a backup, on a laptop that has no records."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.errors import Refused
from cadfallback.log.folder import DataFolder
from ui.desktop.app.start_windows import FolderSignIn, alternative_row
from ui.desktop.widgets.controls import Label, button, captioned, column, fill, line_edit, row
from ui.desktop.widgets.file_dialogs import choose_file

if TYPE_CHECKING:
    from cadfallback.access.authenticator import VerifiedSignIn

_LEAD: Final = "Make this laptop the position that a backup is of."
_WHICH: Final = (
    "Choose the newest file, and leave the stick in. It opens with the passwords and the sealed "
    "sheets of its day."
)


class RestoreWindow(FolderSignIn):
    """Restores and signs in.

    Once the position is restored it only signs in, in case the first person to try is refused.
    """

    first_run_requested = Signal()

    def __init__(self, folder: DataFolder, user: str) -> None:
        super().__init__(folder, user, "Restore and start taking calls")
        self._is_partly = False
        self._last_try: Callable[[], object] = self.form.submit
        self.file = line_edit("Backup file")
        self.file.setText(str(folder.newest_of_second_copy() or ""))
        self.partly = button("Use what is sound of it", self._try_partly)
        browse = button("Choose…", lambda: choose_file(self, "Backups", ".cfbackup", self._chosen))
        source = column(
            alternative_row(
                "Is there no backup?", "Set up or join instead", self.first_run_requested.emit
            ),
            captioned("Backup file", row(self.file, browse, self.partly, grow=[self.file])),
            Label(_WHICH, "quiet", wrap=True),
            spacing=8,
        )
        self._source = fill(QWidget(), source)
        self._lay_out_form(500, _LEAD, self._source)
        self.partly.hide()
        self.file.returnPressed.connect(self.form.take_focus)
        self.file.textChanged.connect(self._on_another_file)
        self.file.setFocus()

    def by_password(self, user: str, password: str) -> None:
        from cadfallback.access.authenticator import VerifiedSignIn
        from cadfallback.agency.people import operator_key
        from sync.backup.restoring import unlock_backup

        if self.folder.is_set_up:
            super().by_password(user, password)
        else:
            proof = VerifiedSignIn(unlock_backup(self._path(), user, password), operator_key(user))
            self._restore(partial(self._restore_for, proof))

    def by_emergency_code(self, name: str, code: str) -> None:
        from cadfallback.access.authenticator import emergency_operator
        from cadfallback.access.records import CodeKind
        from sync.backup.restoring import unlock_by_code

        if self.folder.is_set_up:
            super().by_emergency_code(name, code)
        else:
            operator = emergency_operator(name, code)
            proof = unlock_by_code(self._path(), CodeKind.EMERGENCY, operator, code)
            self._restore(partial(self._restore_for, proof))

    def recover(self, key: str, user: str, password: str) -> None:
        self._restore(partial(self._recover, key, user, password))

    def _recover(self, key: str, user: str, password: str) -> None:
        from sync.backup.restoring import restore_by_recovery_key

        if not self.folder.is_set_up:
            restore_by_recovery_key(
                self.folder.path, self._path(), key, partly=self._is_partly, progress=self._show
            )
        super().recover(key, user, password)

    def _restore_for(self, proof: "VerifiedSignIn") -> None:
        from cadfallback.session.signing_in import SignInSource
        from sync.backup.restoring import restore_for

        data, partly = self.folder.path, self._is_partly
        self._session = restore_for(
            data,
            self._path(),
            proof,
            partly=partly,
            progress=self._show,
            source=SignInSource.WINDOW,
        )

    def _restore(self, restore: Callable[[], object]) -> None:
        from sync.backup.archive import DamagedBackup

        try:
            restore()
        except DamagedBackup:
            self._last_try = self.form.as_typed()
            self.partly.setVisible(not self._is_partly)
            raise
        finally:
            self._source.setVisible(not self.folder.is_set_up)

    def _try_partly(self) -> None:
        self._is_partly = True
        self.form.attempt(self._last_try)

    def _on_another_file(self) -> None:
        self._is_partly = False
        self.partly.hide()

    def _chosen(self, path: Path) -> None:
        self.file.setText(str(path))
        self.form.take_focus()

    def _path(self) -> Path:
        if not (name := self.file.text().strip().strip('"')):
            raise Refused("file-needed", "Choose the backup file first.")
        return Path(name)

    def _show(self, done: int, total: int) -> None:
        if (text := f"Checking the backup: {100 * done // total}%") != self.message.text():
            self.message.say(text)
            self.repaint()
