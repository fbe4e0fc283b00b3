"""The program's icon: a beacon, lit. The build makes the icon files from this same drawing."""

import sys
from typing import Final

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPainterPath, QPen, QPixmap
from PySide6.QtWidgets import QApplication

from ui.desktop.widgets.theme import AMBER, PALETTES
from ui.shared.packaged import is_packaged

_WINDOW_SIZES: Final = (16, 32, 64)
_GRID: Final = 32
_RAYS: Final = ((16, 4, 16, 7), (6, 8, 8.2, 10.2), (26, 8, 23.8, 10.2))


def apply_icon(application: QApplication) -> None:
    icon = QIcon()
    for size in _WINDOW_SIZES:
        icon.addPixmap(QPixmap.fromImage(draw_icon(size)))
    application.setWindowIcon(icon)
    if sys.platform == "win32" and not is_packaged():
        import ctypes

        # Or the taskbar would group the window under Python, and show Python's icon.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("CADFallback.Window")


def draw_icon(size: int) -> QImage:
    colors = PALETTES["dark"]
    image = QImage(size, size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(size / _GRID, size / _GRID)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colors.selected))
        painter.drawRoundedRect(QRectF(0, 0, _GRID, _GRID), 6, 6)
        painter.fillPath(_dome(), QColor(AMBER))
        painter.setBrush(QColor(colors.text))
        painter.drawRoundedRect(QRectF(6, 24, 20, 4), 1, 1)
        painter.drawEllipse(QPointF(16, 17), 2.5, 2.5)
        painter.setPen(QPen(QColor(AMBER), 2, c=Qt.PenCapStyle.RoundCap))
        painter.drawLines([QLineF(*ray) for ray in _RAYS])
    return image


def _dome() -> QPainterPath:
    dome = QPainterPath(QPointF(9, 23))
    dome.arcTo(QRectF(9, 10, 14, 14), 180, -180)
    dome.lineTo(23, 23)
    return dome
