"""The state of the automatic backups, for the parts of the window that show it."""

from PySide6.QtCore import QObject, Signal

from sync.backup.service import BackupService, BackupStatus


class Backups(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.service: BackupService | None = None
        self.status = BackupStatus()
