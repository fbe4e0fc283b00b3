"""A list of suggestions for a text field that never takes the keyboard from it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget

from ui.desktop.parts.widgets import styled
from ui.desktop.theme import theme

MOST_SUGGESTIONS = 8


class Suggestion(NamedTuple):
    label: str
    text: str
    """What the field holds once it is taken."""
    likely: bool = False
    """Highlighted from the start, so that Enter takes it."""


def code_suggestions(entries: Sequence[tuple[str, str]], typed: str) -> list[Suggestion]:
    """From codes with descriptions: those that start as typed, then those that mention it."""
    typed = typed.strip().upper()
    starting = [entry for entry in entries if entry[0].startswith(typed)]
    mentioning = [e for e in entries if typed in " ".join(e).upper() and not e[0].startswith(typed)]
    return [
        Suggestion(f"{code}   {description}", code, likely=bool(typed) and code.startswith(typed))
        for code, description in (starting + mentioning)[:MOST_SUGGESTIONS]
    ]


class Suggester(QObject):
    """Tab takes the first or the highlighted one, the arrows move, and Esc puts the list away.

    Qt's own completer opens a pop-up that grabs the keyboard, and F3 must work from anywhere.
    """

    taken = Signal()

    def __init__(
        self,
        edit: QLineEdit,
        suggest: Callable[[str], Sequence[Suggestion]],
        *,
        chain: bool = False,
    ) -> None:
        """With `chain`, taking one word offers the next and the focus stays in the field."""
        super().__init__(edit)
        self._edit, self._suggest, self._chain = edit, suggest, chain
        self.offered: Sequence[Suggestion] = ()
        self._list = styled(QListWidget(edit), "popup")
        self._list.hide()
        self._list.setAccessibleName(f"Suggestions for {edit.accessibleName()}")
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.clicked.connect(lambda index: self._take(index.row()))
        edit.destroyed.connect(self._list.deleteLater)
        edit.textEdited.connect(self.offer)
        edit.installEventFilter(self)

    def offer(self) -> None:
        typed = self._edit.text()
        self.offered = self._suggest(typed) if typed.strip() else ()
        if not self.offered:
            self.dismiss()
            return
        self._list.clear()
        self._list.addItems([suggestion.label for suggestion in self.offered])
        self._list.setCurrentRow(0 if self.offered[0].likely else -1)
        self._place()

    def dismiss(self) -> None:
        self.offered = ()
        self._list.hide()

    def take_highlighted(self) -> bool:
        row = self._list.currentRow() if self.offered else -1
        if row >= 0:
            self._take(row)
        return row >= 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not self.offered:
            return False
        if event.type() in (QEvent.Type.FocusOut, QEvent.Type.Hide):
            # A click on the list would otherwise hide it before the click has landed.
            if not self._list.underMouse():
                self.dismiss()
        elif event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            return self._on_key(event.key())
        return False

    def _on_key(self, key: int) -> bool:
        """Whether the key has been used up."""
        row, count = self._list.currentRow(), len(self.offered)
        if key in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self._list.setCurrentRow(
                (row + 1 if key == Qt.Key.Key_Down else max(row, 0) - 1) % count
            )
            return True
        if key == Qt.Key.Key_Escape:
            self.dismiss()
            return True
        if key == Qt.Key.Key_Tab and self._chain:
            self._take(max(row, 0))
            return True
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
            return self.take_highlighted() and self._chain
        return False

    def _take(self, row: int) -> None:
        self._edit.setText(self.offered[row].text)
        self._edit.setFocus()
        self.dismiss()
        self.taken.emit()
        if self._chain:
            self.offer()

    def _place(self) -> None:
        edit, window = self._edit, self._edit.window()
        if self._list.parentWidget() is not window:
            self._list.setParent(window)
        self._list.ensurePolished()
        height = self._list.sizeHintForRow(0) * len(self.offered) + 4
        corner = edit.mapTo(window, QPoint(0, 0))
        below = corner.y() + edit.height() + 2
        top = below if below + height <= window.height() else corner.y() - height - theme().px(14)
        self._list.setGeometry(corner.x(), top, theme().px(366), height)
        self._list.raise_()
        self._list.show()
