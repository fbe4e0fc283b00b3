"""The one page that F1 shows."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QWidget

from cadfallback.agency.agency import Agency
from cadfallback.commands.own_words import own_words
from cadfallback.features import VERB_GROUPS
from ui.desktop.widgets.controls import Label, MessageLabel, Scroller, column, fill, line_edit, row
from ui.desktop.widgets.theme import theme
from ui.shared.guide_text import KEYS, NAMING, SHORT_WAYS, STEPS, usage

_SCROLLING_KEYS: Final = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown
_NOTHING: Final = "Nothing here has all of those words. Try one, such as clear, hold or print."


class Guide(QFrame):
    def __init__(self, agency: Agency) -> None:
        super().__init__()
        self._agency = agency
        self.query = line_edit("Find in the guide", "Find a key or a command, such as: wrecker")
        self.nothing = MessageLabel()
        steps = _Table(Label("From call to close", "title"), STEPS, 14, spacing=6)
        keys = _Table(Label("Keys", "title"), KEYS, 130, spacing=6)
        commands = [
            _Table(Label(title.upper(), "caption"), ((usage(v), v.meaning) for v in verbs), 250)
            for title, verbs in VERB_GROUPS.items()
        ]
        short_ways = _Table(Label("SHORT WAYS", "caption"), SHORT_WAYS, 250)
        self._own = _Table(Label("OTHER SPELLINGS, AND YOUR AGENCY'S OWN", "caption"), (), 250)
        self.tables = steps, keys, short_ways, *commands, self._own
        left = column(steps, keys, None, spacing=12)
        naming = column(Label("Commands", "title"), Label(NAMING, "quiet", wrap=True))
        right = column(
            naming, *commands[:2], short_ways, *commands[2:], self._own, None, spacing=10
        )
        self.sheet = Scroller(row(left, right, spacing=30, grow=[left] * 4 + [right] * 5))
        page = column(self.query, self.nothing, self.sheet, spacing=8, grow=[self.sheet])
        fill(self, page, "panel", (18, 10))
        self.setFocusProxy(self.query)
        self.query.textChanged.connect(self._find)

    def showEvent(self, event: QShowEvent) -> None:
        """Clears the search, so that whoever asks for help next gets all of it."""
        self.query.clear()
        self._own.show_rows(own_words(self._agency))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Scrolls the page by key, while the focus stays in the search field."""
        if event.key() in _SCROLLING_KEYS:
            QApplication.sendEvent(self.sheet.verticalScrollBar(), event)
            event.accept()
        elif event.key() == Qt.Key.Key_Escape:
            self.query.clear()
        else:
            super().keyPressEvent(event)

    def _find(self, typed: str) -> None:
        for table in self.tables:
            table.show_only(typed.casefold().split())
        is_found = not all(table.isHidden() for table in self.tables)
        self.nothing.say("" if is_found else _NOTHING, "quiet")


class _Table(QWidget):
    """Keys or commands, each with its meaning, under a heading."""

    def __init__(
        self, heading: Label, rows: Iterable[tuple[str, str]], key_width: int, spacing: int = 2
    ) -> None:
        super().__init__()
        self._heading, self._key_width = heading, key_width
        self.rows: list[tuple[Label, Label]] = []
        self._grid = grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(spacing)
        grid.setColumnStretch(1, 1)
        grid.addWidget(heading, 0, 0, 1, 2)
        fill(self, grid)
        self.show_rows(rows)

    def show_rows(self, rows: Iterable[tuple[str, str]]) -> None:
        for label in chain.from_iterable(self.rows):
            label.hide()
            label.deleteLater()
        self.rows = [(Label(key, "code", wrap=True), Label(text, wrap=True)) for key, text in rows]
        for number, labels in enumerate(self.rows, start=1):
            labels[0].setFixedWidth(theme().px(self._key_width))
            for place, label in enumerate(labels):
                label.setAlignment(Qt.AlignmentFlag.AlignTop)
                self._grid.addWidget(label, number, place)

    def show_only(self, words: Sequence[str]) -> None:
        for labels in self.rows:
            text = " ".join(label.text() for label in (self._heading, *labels)).casefold()
            for label in labels:
                label.setVisible(all(word in text for word in words))
        self.setVisible(not all(key.isHidden() for key, _ in self.rows))
