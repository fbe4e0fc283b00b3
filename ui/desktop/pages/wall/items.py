"""What the wall display is drawn from: boxes and texts, placed on a laptop's screen and scaled."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from ui.desktop.widgets.theme import SANS

LEFT, CENTER, RIGHT = (
    Qt.AlignmentFlag.AlignLeft,
    Qt.AlignmentFlag.AlignHCenter,
    Qt.AlignmentFlag.AlignRight,
)


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def cut_top(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        """Gives a strip from the top, and what is left. The others do likewise."""
        rest = self._replace(y=self.y + height + gap, height=self.height - height - gap)
        return self._replace(height=height), rest

    def cut_bottom(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest, strip = self.cut_top(self.height - height - gap, gap)
        return strip, rest

    def cut_left(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest = self._replace(x=self.x + width + gap, width=self.width - width - gap)
        return self._replace(width=width), rest

    def cut_right(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest, strip = self.cut_left(self.width - width - gap, gap)
        return strip, rest

    def inset(self, across: float, down: float) -> "Box":
        return Box(self.x + across, self.y + down, self.width - 2 * across, self.height - 2 * down)

    def scaled(self, scale: float) -> QRectF:
        return QRectF(*(scale * length for length in self))


class Item(NamedTuple):
    box: Box
    text: str = ""
    size: int = 22
    color: str = ""
    bold: bool = False
    align: Qt.AlignmentFlag = LEFT
    fill: str = ""
    wraps: bool = False


@lru_cache(maxsize=128)
def _font(pixels: int, bold: bool) -> QFont:
    font = QFont(SANS)
    font.setPixelSize(max(1, pixels))
    font.setBold(bold)
    # Hinted letters would not keep their share of the width as the screen grows.
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return font


@lru_cache(maxsize=256)
def width_of(text: str, size: int, bold: bool = False) -> float:
    return QFontMetricsF(_font(size, bold)).horizontalAdvance(text) + 3


def paint_item(painter: QPainter, item: Item, scale: float) -> None:
    rect = item.box.scaled(scale)
    if item.fill:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(item.fill))
        painter.drawRoundedRect(rect, 6 * scale, 6 * scale)
    if item.text:
        font = _font(int(item.size * scale), item.bold)
        metrics, room, flags = QFontMetricsF(font), rect.width(), item.align.value
        if item.wraps:
            # A line breaks between words, and so is seldom full.
            room *= 0.9 * (rect.height() // metrics.height())
            flags |= Qt.TextFlag.TextWordWrap.value
        text = metrics.elidedText(" ".join(item.text.split()), Qt.TextElideMode.ElideRight, room)
        painter.setFont(font)
        painter.setPen(QColor(item.color))
        painter.drawText(rect, flags | Qt.AlignmentFlag.AlignVCenter.value, text)
