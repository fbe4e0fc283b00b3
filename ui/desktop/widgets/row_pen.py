"""Writing the cells of a painted row."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Final, NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QStaticText

from ui.desktop.widgets.theme import INK, theme

UNBOUNDED: Final = 1 << 16


class Shaped(NamedTuple):
    text: QStaticText
    width: int
    height: int


@lru_cache(maxsize=2048)
def shaped(text: str, font: QFont, room: int, *, keeps_end: bool = False) -> Shaped:
    """Gives elided text, ready to draw, with its width and height.

    It is cached, since shaping costs more than drawing and rows mostly just move.
    """
    metrics = QFontMetrics(font)
    # The number at the end is what tells Medic 1 from Medic 2, and Road 12 from Road 21.
    keeps_end = keeps_end or text[-1:].isdigit()
    mode = Qt.TextElideMode.ElideMiddle if keeps_end else Qt.TextElideMode.ElideRight
    text = " ".join(text.split())
    if metrics.horizontalAdvance(text) > room:
        text = metrics.elidedText(text, mode, room)
    static = QStaticText(text)
    static.setTextFormat(Qt.TextFormat.PlainText)
    return Shaped(static, metrics.horizontalAdvance(text), metrics.height())


def first_fitting(texts: Sequence[str], font: QFont, room: int) -> str:
    """Gives the first of ever shorter ways to say something that fits, or else the last."""
    return next((text for text in texts if shaped(text, font, UNBOUNDED).width <= room), texts[-1])


class RowPen:
    """Writes one row's cells, taking their room from its two ends."""

    def __init__(self, painter: QPainter, rect: QRect) -> None:
        self.painter, self.rect = painter, rect
        self.rest = rect.adjusted(6, 0, -6, 0)

    def left(self, width: float) -> QRect:
        cell = QRect(self.rest.x(), self.rest.y(), theme().px(width), self.rest.height())
        self.rest.setLeft(cell.right() + 8)
        return cell

    def right(self, width: float) -> QRect:
        cell = QRect(self.rest)
        cell.setLeft(cell.right() - theme().px(width))
        self.rest.setRight(cell.left() - 8)
        return cell

    def share(self, fraction: float) -> float:
        """Gives the width of a fraction of the room that is left."""
        return self.rest.width() * fraction / theme().scale

    def width_of(self, text: str, font: QFont) -> float:
        return (shaped(text[:200], font, UNBOUNDED).width + 2) / theme().scale

    def text(self, cell: QRect, text: str, font: QFont, color: str, right: bool = False) -> None:
        painter = self.painter
        fitted, width, height = shaped(text[:200], font, cell.width())
        painter.setFont(font)
        painter.setPen(QColor(color))
        x = cell.right() + 1 - width if right else cell.x()
        painter.drawStaticText(x, cell.y() + (cell.height() - height) // 2, fitted)

    def pill(self, cell: QRect, text: str, fill: str) -> None:
        inset = max(1, (cell.height() - theme().px(19)) // 2)
        shape, painter = cell.adjusted(0, inset, 0, -inset), self.painter
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(shape, 4, 4)
        painter.setFont(theme().pill)
        painter.setPen(QColor(INK))
        fitted, width, height = shaped(text[:200], theme().pill, shape.width())
        x, y = (shape.width() - width) // 2, (shape.height() - height + 1) // 2
        painter.drawStaticText(shape.x() + x, shape.y() + y, fitted)
