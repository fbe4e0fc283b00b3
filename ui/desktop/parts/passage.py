"""Text of any length, in a place that has room for only a few lines."""

from typing import Final

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLayout, QSizePolicy

from ui.desktop.parts.widgets import Label, Scroller, plain_tip

_LONGEST_WORD: Final = 30
_MORE_THAN_EVER_FITS: Final = 1200


def breakable(text: str) -> str:
    """A word wider than its place would run off the edge unseen."""
    if all(len(word) <= _LONGEST_WORD for word in text.split()):
        return text
    return " ".join(
        "\u200b".join(word[at : at + _LONGEST_WORD] for at in range(0, len(word), _LONGEST_WORD))
        for word in text.split(" ")
    )


class Paragraph(Label):
    """It wraps, and never widens the layout."""

    def __init__(self, look: str = "") -> None:
        super().__init__("", look, wrap=True)
        self.setMinimumWidth(1)

    def say(self, text: str, tone: str = "") -> None:
        super().say(breakable(text), tone)


class Passage(Scroller):
    """As tall as its paragraphs up to a limit, and past that it scrolls."""

    def __init__(self, name: str, layout: QLayout, tallest: int) -> None:
        super().__init__(layout)
        self._layout, self._tallest = layout, tallest
        self.setAccessibleName(name)

    def fit(self) -> None:
        needed = max(0, self._layout.heightForWidth(self.width()))
        self.setFixedHeight(min(needed, self._tallest))
        scrolls = needed > self._tallest
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if scrolls else Qt.FocusPolicy.NoFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()


class Abridged(Label):
    """What does not fit is left out of the middle, because a message ends with its remedy."""

    def __init__(self) -> None:
        super().__init__(wrap=True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._whole = ""

    def say(self, text: str, tone: str = "") -> None:
        self._whole = " ".join(text.split())
        super().say(self._fitted(), tone)
        self.setToolTip(plain_tip(text))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.setText(self._fitted())

    def _fitted(self) -> str:
        whole, kept = self._whole, min(len(self._whole), _MORE_THAN_EVER_FITS)
        while True:
            half = kept // 2
            text = breakable(whole if kept == len(whole) else f"{whole[:half]} … {whole[-half:]}")
            room = QRect(0, 0, self.width(), 1 << 20)
            needed = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text)
            if needed.height() <= self.height() or kept < 60:
                return text
            kept = int(kept * min(0.9, 1.3 * self.height() / needed.height()))
