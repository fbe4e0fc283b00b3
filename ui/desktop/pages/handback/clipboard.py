"""Puts a caller's words on the clipboard, for no longer than they are needed."""

from typing import Final

from PySide6.QtCore import QMimeData, QObject, QTimer
from PySide6.QtWidgets import QApplication

_KEPT_MS: Final = 60_000
# They ask Windows's clipboard history and cloud clipboard, and KDE's, not to keep a copy.
_NOT_TO_BE_KEPT: Final = {
    'application/x-qt-windows-mime;value="ExcludeClipboardContentFromMonitorProcessing"': bytes(4),
    "x-kde-passwordManagerHint": b"secret",
}


class Clipboard(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._copied: str | None = None
        self.expiry = QTimer(self, singleShot=True, interval=_KEPT_MS)
        self.expiry.timeout.connect(self.clear)

    def copy(self, text: str) -> None:
        data = QMimeData()
        data.setText(text)
        for kind, value in _NOT_TO_BE_KEPT.items():
            data.setData(kind, value)
        QApplication.clipboard().setMimeData(data)
        self._copied = text
        self.expiry.start()

    def clear(self) -> None:
        """Clears our own text only.

        What was copied since from elsewhere, such as CAD's number, stays.
        """
        if self._copied is not None and QApplication.clipboard().text() == self._copied:
            QApplication.clipboard().clear()
        self._copied = None
        self.expiry.stop()
