"""A list of suggestions for a text field that never takes the keyboard from it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, cast

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget
from shiboken6 import isValid

from ui.desktop.widgets.controls import styled
from ui.desktop.widgets.theme import theme

MOST_SUGGESTIONS = 8


class Suggestion(NamedTuple):
    label: str
    text: str
    """What the field holds once it is taken."""
    likely: bool = False
    """Highlighted from the start, so that Enter takes it."""


def code_suggestions(entries: Sequence[tuple[str, str]], typed: str) -> list[Suggestion]:
    """Suggests the codes that start as typed, and then those whose descriptions have it."""
    typed = typed.strip().upper()
    starting = [entry for entry in entries if entry[0].startswith(typed)]
    # A code typed in full must not give way to a longer one.
    starting.sort(key=lambda entry: entry[0] != typed)
    mentioning = [e for e in entries if typed in " ".join(e).upper() and not e[0].startswith(typed)]
    return [
        Suggestion(f"{code}   {description}", code, likely=bool(typed) and code.startswith(typed))
        for code, description in (starting + mentioning)[:MOST_SUGGESTIONS]
    ]


def offer_texts(edit: QLineEdit, texts: Callable[[], Iterable[str]]) -> None:
    """Has a field suggest those of the texts that contain what has been typed."""

    def suggestions(typed: str) -> list[Suggestion]:
        return [Suggestion(one, one) for one in texts() if typed.casefold() in one.casefold()]

    Suggester(edit, suggestions)


class Suggester(QObject):
    """Shows suggestions under a field.

    Tab takes the first or the highlighted one, Down enters the list, and Esc puts it away. Qt's own
    completer opens a pop-up that grabs the keyboard, and F3 must work from anywhere.
    """

    taken = Signal(int)
    """Carries the suggestion's index among those offered."""

    def __init__(
        self,
        edit: QLineEdit,
        suggest: Callable[[str], Sequence[Suggestion]],
        *,
        chain: bool = False,
        below: QWidget | None = None,
    ) -> None:
        """Attaches the list to a field.

        With `chain`, taking one word offers the next and the focus stays in the field. The list
        opens under `below`, which then stays in view, and Down brings it back.
        """
        super().__init__(edit)
        self._below = below
        self._edit, self._suggest, self._chain = edit, suggest, chain
        self.offered: Sequence[Suggestion] = ()
        self._list = styled(QListWidget(edit), "popup")
        self._list.hide()
        self._list.setAccessibleName(f"Suggestions for {edit.accessibleName()}")
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.setAutoScroll(False)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.clicked.connect(lambda index: self._take(index.row()))
        edit.destroyed.connect(self._list.deleteLater)
        edit.textEdited.connect(self.offer)
        edit.installEventFilter(self)

    def offer(self) -> None:
        typed = self._edit.text()
        self.offered = self._suggest(typed) if typed.strip() else ()
        # On the command line, a list that only repeats the last word would just be in the way.
        repeats = self._chain and [s.text.upper().strip() for s in self.offered] == [typed.upper()]
        if repeats or not self.offered:
            self.dismiss()
            return
        self._list.clear()
        self._list.addItems([suggestion.label for suggestion in self.offered])
        self._list.setCurrentRow(0 if self.offered[0].likely else -1)
        self._place()

    def refresh(self) -> None:
        """Brings an open list up to date. What is highlighted stays so, or else nothing is."""
        if self.offered and self._suggest(self._edit.text()) != self.offered:
            was = self.highlighted
            self.offer()
            texts = [suggestion.text for suggestion in self.offered]
            self._list.setCurrentRow(texts.index(was) if was in texts else -1)

    def complete(self) -> None:
        """Takes the first, although the list is not showing."""
        self.offered = self._suggest(self._edit.text())
        if self.offered:
            self._take(0)

    def dismiss(self) -> None:
        self.offered = ()
        # The list belongs to the window, which may destroy it before the field.
        if isValid(self._list):
            self._list.hide()

    @property
    def highlighted(self) -> str:
        row = self._list.currentRow() if self.offered else -1
        return self.offered[row].text if row >= 0 else ""

    def take_highlighted(self) -> bool:
        row = self._list.currentRow() if self.offered else -1
        if row >= 0:
            self._take(row)
        return row >= 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not self.offered:
            is_key = event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent)
            if not (self._below and is_key and cast(QKeyEvent, event).key() == Qt.Key.Key_Down):
                return False
            self.offer()
            if not self.offered:
                return False
        if event.type() == QEvent.Type.Hide:
            self.dismiss()
        elif isinstance(event, QFocusEvent) and event.lostFocus():
            # A click on the list would otherwise hide it before the click has landed.
            if not (event.reason() is Qt.FocusReason.MouseFocusReason and self._list.underMouse()):
                self.dismiss()
        elif event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            return self._on_key(event.key())
        return False

    def _on_key(self, key: int) -> bool:
        """Handles a key while the list shows, and returns whether the field must not get it."""
        row, count = self._list.currentRow(), len(self.offered)
        if key == Qt.Key.Key_Up and row < 0:
            # Outside the list, Up is the field's own: the command line recalls with it.
            self.dismiss()
            return False
        if key in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self._list.setCurrentRow((row + 1) % count if key == Qt.Key.Key_Down else row - 1)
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
        self.taken.emit(row)
        if self._chain:
            self.offer()

    def _place(self) -> None:
        edit, window = self._edit, self._edit.window()
        if self._list.parentWidget() is not window:
            self._list.setParent(window)
        self._list.ensurePolished()
        height = sum(map(self._list.sizeHintForRow, range(len(self.offered)))) + 4
        corner = edit.mapTo(window, QPoint(0, 0))
        above = self._below or edit
        below = above.mapTo(window, QPoint(0, above.height())).y() + 2
        top = below if below + height <= window.height() else corner.y() - height - theme().px(14)
        width = max(theme().px(220), min(self._list.sizeHintForColumn(0) + 8, theme().px(560)))
        # Open while most of an address is typed, it must not hide the calls that are waiting.
        width = self._below.width() if self._below else width
        self._list.setGeometry(min(corner.x(), window.width() - width), top, width, height)
        self._list.raise_()
        self._list.show()
