"""Text of any length, in a place that has room for only a few lines."""

from functools import lru_cache
from typing import Final

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLayout, QSizePolicy

from ui.desktop.widgets.controls import Label, Scroller, SteadyLabel
from ui.desktop.widgets.theme import theme

_LONGEST_WORD: Final = 30
_MORE_THAN_EVER_FITS: Final = 2400


def breakable(text: str) -> str:
    """Lets long words break, since one wider than its label would run off the edge unseen."""
    if all(len(word) <= _LONGEST_WORD for word in text.split()):
        return text
    return " ".join(
        "\u200b".join(word[at : at + _LONGEST_WORD] for at in range(0, len(word), _LONGEST_WORD))
        for word in text.split(" ")
    )


class Paragraph(Label):
    """A label that wraps, and never widens the layout."""

    def __init__(self, look: str = "") -> None:
        super().__init__("", look, wrap=True)
        self.setMinimumWidth(1)

    def say(self, text: str, tone: str = "") -> None:
        super().say(breakable(text), tone)


class ScrollingText(Scroller):
    """An area that is as tall as its paragraphs up to a limit, and scrolls past that."""

    def __init__(self, name: str, layout: QLayout, tallest: int) -> None:
        super().__init__(layout)
        self._layout, self._tallest = layout, tallest
        self.setAccessibleName(name)

    def fit(self) -> None:
        # Layouts inside this one keep their old heights until it is activated.
        self._layout.activate()
        needed = max(0, self._layout.heightForWidth(self.width()))
        self.setFixedHeight(min(needed, self._tallest))
        scrolls = needed > self._tallest
        # Left to decide, Qt shows the bar and hides it again while the text is being laid out.
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(
            policy.ScrollBarAsNeeded if scrolls else policy.ScrollBarAlwaysOff
        )
        if not scrolls:
            # Qt can leave the sheet as tall as earlier text made it, and the middle out of sight.
            self._sheet.resize(self.width(), needed)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if scrolls else Qt.FocusPolicy.NoFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()


class ElidedLabel(SteadyLabel):
    """A label that cuts the middle of a long text, because a message ends with its remedy."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def say(self, text: str, tone: str = "") -> None:
        # It changes color at every command, and the style sheet would be slow to follow.
        self.setProperty("tone", tone)
        self.setText(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        flags = self.alignment() | Qt.TextFlag.TextWordWrap
        with QPainter(self) as painter:
            painter.setPen(QColor(getattr(theme().colors, self.property("tone") or "text")))
            painter.drawText(self.rect(), flags, self.fitted())

    def fitted(self) -> str:
        whole, kept = self.text(), min(len(self.text()), _MORE_THAN_EVER_FITS)
        while True:
            half = kept // 2
            text = breakable(whole if kept == len(whole) else f"{whole[:half]} … {whole[-half:]}")
            if (needed := self._height_of(text)) <= self.height() or kept < 60:
                return text
            kept = int(kept * min(0.9, 1.3 * self.height() / needed))

    def height_wanted(self) -> int:
        return self._height_of(breakable(self.text()[:_MORE_THAN_EVER_FITS]))

    def _height_of(self, text: str) -> int:
        return _wrapped_height(text, self.font(), self.width())


@lru_cache(maxsize=4)
def _wrapped_height(text: str, font: QFont, width: int) -> int:
    """It is cached, since a receipt is measured when it is said and again when it is painted."""
    room = QRect(0, 0, width, 1 << 20)
    return QFontMetrics(font).boundingRect(room, Qt.TextFlag.TextWordWrap, text).height()
