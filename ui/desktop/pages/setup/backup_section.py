"""Automatic backups, a backup by hand, restoring one, and what became of a damaged store."""

from pathlib import Path
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.clock import time_of_day
from cadfallback.errors import Problem
from cadfallback.session.recovery.loss import acknowledge_loss
from cadfallback.session.recovery.replacing import damaged_stores_in
from sync.backup.archive import SUFFIX, DamagedBackup
from sync.backup.restoring import MergeResult, OtherKeys, merge_backup, unlock_backup
from sync.backup.settings import backup_folder, choose_backup_folder
from sync.backup.writing import WrittenBackup, back_up, shares_disk, usual_name
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    Scroller,
    button,
    column,
    fill,
    line_edit,
    named,
    row,
    rule,
)
from ui.desktop.widgets.file_dialogs import choose_destination, choose_file, choose_folder
from ui.desktop.widgets.sign_in_form import password_edit

_SECOND_COPY: Final = (
    "It is kept from the first call, encrypted, and refills a damaged store by itself. It is on "
    "this laptop's own disk, so it does not take the place of a backup."
)
_AUTOMATIC: Final = (
    "For this laptop only. While the program is open, whatever is new goes to a USB stick or a "
    "second disk each minute, encrypted. The last three full backups are kept."
)
_BY_HAND: Final = (
    "One encrypted file with every record, the keys and the street files. It opens with the "
    "passwords of its day, on a new laptop too. Restoring one here adds what this position "
    "lacks, and changes nothing that it has."
)
_OWN_DISK: Final = "That is this laptop's own disk, and would be lost with it."


class BackupSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._chosen, self._is_partly = Path(), False
        self.loss, self.state, self.message = Label(wrap=True), Label(wrap=True), MessageLabel()
        self.copy_state = Label(wrap=True)
        self.noted = button("I have taken note", self._take_note)
        self.off = button("Turn off", lambda: self.keep_in(None))
        self.partly = button("Use what is sound of it", lambda: self._restore(partly=True))
        self.user, self.password = (
            line_edit("User name that day"),
            password_edit("Password that day"),
        )
        self.password.returnPressed.connect(self._restore)
        self._lay_out()
        self._refresh_on(console.backups.changed)

    def _lay_out(self) -> None:
        losing = column(
            Label("The store", "title"), self.loss, row(self.noted, None), rule(), spacing=10
        )
        self._loss_box = fill(QWidget(), losing)
        fields = [named(each) for each in (self.user, self.password)]
        go = column(None, button("Restore", self._restore, "primary"))
        self._account = fill(QWidget(), row(*fields, go, None, spacing=12, grow=fields))
        choose = button("Choose a folder…", lambda: choose_folder(self, self.keep_in), "primary")
        restore = button(
            "Restore a backup…", lambda: choose_file(self, "Backups", SUFFIX, self.restore)
        )
        page = column(
            self._loss_box,
            *(Label("Automatic backups", "title"), Label(_AUTOMATIC, "quiet", wrap=True)),
            *(self.state, row(choose, self.off, None), self.message, rule()),
            *(Label("The second copy", "title"), Label(_SECOND_COPY, "quiet", wrap=True)),
            *(self.copy_state, rule()),
            *(Label("By hand", "title"), Label(_BY_HAND, "quiet", wrap=True)),
            row(button("Back up to a file…", self._choose_destination), restore, None),
            *(self.job, self._account, row(self.partly, None), None),
            spacing=10,
        )
        fill(self, column(Scroller(page)))
        self._account.hide()
        self.partly.hide()

    def keep_in(self, within: Path | None) -> None:
        """Chooses the folder for automatic backups. None turns them off."""
        with self.message.showing_problems():
            chosen = choose_backup_folder(self._session, within)
            is_own_disk = chosen and shares_disk(self._session, chosen)
            self.message.say(_OWN_DISK if is_own_disk else "", "warning")
            self._back_up_soon()

    def write(self, path: Path, replace: bool = False) -> None:
        def work(worker: Worker) -> WrittenBackup:
            return back_up(worker.session, path, worker.progress, replace=replace)

        def then(written: WrittenBackup) -> None:
            receipt = " ".join((f"✓ {written}", *written.troubles))
            self.job.message.say(receipt, "warning" if written.troubles else "good")

        self.job.start("Backing up. Calls can be taken meanwhile.", work, then)

    def restore(self, path: Path) -> None:
        self._chosen, self._is_partly = path, False
        self._account.hide()
        self._restore()

    def _restore(self, *, partly: bool = False) -> None:
        path, self._is_partly = self._chosen, self._is_partly or partly
        account = (self.user.text(), self.password.text()) if self._account.isVisible() else None

        def work(worker: Worker) -> MergeResult | OtherKeys | DamagedBackup:
            try:
                keys = unlock_backup(path, *account) if account else None
                return merge_backup(
                    worker.session, path, keys, partly=self._is_partly, progress=worker.progress
                )
            except (OtherKeys, DamagedBackup) as refusal:
                return refusal

        self.partly.hide()
        self.job.start("Restoring. Calls can be taken meanwhile.", work, self._show_restored)

    def _show_restored(self, result: MergeResult | OtherKeys | DamagedBackup) -> None:
        if isinstance(result, MergeResult):
            receipt = " ".join((f"✓ Restored {self._chosen.name}. {result}", *result.flaws))
            self.job.message.say(receipt, "warning" if result.flaws else "good")
            self._account.hide()
            self.password.clear()
        elif isinstance(result, OtherKeys):
            self.job.message.say(str(result), "warning")
            self._account.show()
        else:
            self.job.message.say(str(result), "danger")
            self.partly.setVisible(not self._is_partly)

    def _choose_destination(self) -> None:
        choose_destination(
            self,
            self._session.folder,
            usual_name(self._session),
            self.write,
            title="Save the backup",
        )

    def _take_note(self) -> None:
        try:
            acknowledge_loss(self._session)
        except Problem as problem:
            self._console.prompts.complain(problem)
        else:
            self._back_up_soon()

    def _back_up_soon(self) -> None:
        if self._console.backups.service:
            self._console.backups.service.hurry()
        self.refresh()

    def _load(self) -> None:
        status, folder = self._console.backups.status, backup_folder(self._session.folder)
        aside = f" The old files are in {self._session.folder.set_aside}."
        text = status.loss + (aside if damaged_stores_in(self._session.folder) else "")
        self.loss.say(text, "quiet" if status.is_loss_noted else "warning")
        self._loss_box.setVisible(bool(status.loss))
        self.noted.setVisible(not (status.is_refilling or status.is_loss_noted))
        self.off.setVisible(folder is not None)
        self.state.say(*self._state(folder))
        self.copy_state.say(*self._copy_state())

    def _copy_state(self) -> tuple[str, str]:
        status = self._console.backups.status
        if status.copy_trouble:
            return status.copy_trouble, "danger"
        if status.copied_at is not None:
            return f"Last copied at {self._context.time_text(status.copied_at)}.", ""
        if status.is_elsewhere:
            return "Another process on this laptop keeps it.", ""
        return "There is none yet.", ""

    def _state(self, folder: Path | None) -> tuple[str, str]:
        console, status = self._console, self._console.backups.status
        if folder is None:
            return "They are off. Plug in a USB stick, and choose it.", "warning"
        if status.trouble:
            return status.trouble, "danger"
        if status.is_elsewhere:
            return f"Another process on this laptop makes them, in {folder}.", ""
        if status.percent is not None:
            return f"Backing up to {folder}: {status.percent}%", ""
        if status.backed_up_at is None:
            return f"They go to {folder}. The next is about to be made.", ""
        when = time_of_day(status.backed_up_at, console.live.zone, console.live.now)
        return f"✓ Last backed up at {when}, to {folder}.", "good"
