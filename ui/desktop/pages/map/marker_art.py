"""How a call looks on the map: a pin at the place, and a tag that says what and who."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Final, NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QPixmap

from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.wording import shortened
from ui.desktop.widgets.theme import INK, Theme, priority_fill

PIN_PIXELS: Final = 40

_LINE_PIXELS: Final = 16
_LONGEST_TYPE: Final = 18
_MOST_UNITS: Final = 6


class Pin(NamedTuple):
    priority: int
    """It is 0 if nobody has set it."""
    is_waiting: bool
    is_verified: bool
    rank: int


class Tag(NamedTuple):
    title: str
    details: tuple[tuple[str, str], ...]
    """The lines under the title, each with the name of its color."""
    rank: int


def pin_of(call: Call, rank: int) -> Pin:
    is_verified = call.card.place is not None and call.card.place.is_verified
    priority = 0 if call.priority_unset else call.card.priority
    return Pin(priority, call.status is not CallStatus.ACTIVE, is_verified, rank)


def tag_of(call: Call, pin: Pin) -> Tag:
    title = f"{call.short_number} {shortened(' '.join(call.card.type.split()), _LONGEST_TYPE)}"
    details = [*_status_lines(call), *([] if pin.is_verified else [("? unverified", "warning")])]
    return Tag(title.strip(), tuple(details), pin.rank)


def _status_lines(call: Call) -> Iterator[tuple[str, str]]:
    if call.status is not CallStatus.ACTIVE:
        yield call.status.upper(), "warning"
    if call.needs_disposition:
        yield "▲ disposition?", "warning"
    if call.card.safety:
        yield f"▲ {', '.join(call.card.safety).upper()}", "danger"
    doing: dict[str, list[str]] = {}
    for step in Step:
        for trip in (trip for trip in call.assignments if trip.step is step):
            doing.setdefault(trip.step_words, []).append(trip.unit or "a unit")
    for words, units in doing.items():
        more = f" +{len(units) - _MOST_UNITS}" if units[_MOST_UNITS:] else ""
        yield f"{' '.join(units[:_MOST_UNITS])}{more} {words}", "text"


@contextmanager
def _drawing(picture: QPixmap, ratio: float) -> Iterator[QPainter]:
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield painter


@lru_cache(maxsize=128)
def pin_picture(pin: Pin, calls: int, is_selected: bool, look: Theme, ratio: float) -> QPixmap:
    """Draws a diamond for a call that waits, or else a disk. It is hollow if not verified."""
    side = round(look.px(PIN_PIXELS) * ratio)
    picture, fill = QPixmap(side, side), QColor(priority_fill(pin.rank))
    with _drawing(picture, ratio) as painter:
        painter.translate(side / ratio / 2, side / ratio / 2)
        painter.scale(look.scale, look.scale)
        if is_selected:
            painter.setPen(QPen(QColor(look.colors.accent), 3))
            painter.setBrush(QColor(look.colors.selected))
            painter.drawEllipse(QPointF(), 18, 18)
        _shape(painter, pin, 10.5, QColor(INK), fill)
        if not pin.is_verified:
            _shape(painter, pin, 8, fill, QColor(INK))
        font = QFont(look.pill)
        font.setPixelSize(12 if pin.is_verified else 10)
        words = f"{pin.priority or '!'}{'' if pin.is_verified else '?'}"
        _center(painter, QRectF(-15, -15, 30, 30), words, font, INK if pin.is_verified else fill)
        if calls > 1:
            font.setPixelSize(9)
            badge = QRectF(11 - 6 * len(str(calls)) - 4, -20, 6 * len(str(calls)) + 12, 13)
            painter.setPen(QColor(look.colors.panel))
            painter.setBrush(QColor(look.colors.text))
            painter.drawRoundedRect(badge, 6, 6)
            _center(painter, badge, f"×{calls}", font, look.colors.panel)
    return picture


def _shape(painter: QPainter, pin: Pin, radius: float, edge: QColor, fill: QColor) -> None:
    painter.save()
    painter.setPen(QPen(edge, 1.2))
    painter.setBrush(fill)
    if pin.is_waiting:
        painter.rotate(45)
        painter.drawRoundedRect(QRectF(-radius, -radius, 2 * radius, 2 * radius), 2, 2)
    else:
        painter.drawEllipse(QPointF(), radius + 1, radius + 1)
    painter.restore()


def _center(painter: QPainter, box: QRectF, text: str, font: QFont, color: QColor | str) -> None:
    painter.setFont(font)
    painter.setPen(QColor(color))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


@lru_cache(maxsize=512)
def tag_size(tag: Tag, look: Theme) -> tuple[int, int]:
    widths = [QFontMetrics(look.tiny).horizontalAdvance(text) for text, _ in tag.details]
    width = max([QFontMetrics(look.pill).horizontalAdvance(tag.title), *widths])
    return width + look.px(17), look.px(_LINE_PIXELS) * (1 + len(widths)) + look.px(4)


@lru_cache(maxsize=128)
def tag_picture(tag: Tag, is_selected: bool, look: Theme, ratio: float) -> QPixmap:
    (width, height), colors = tag_size(tag, look), look.colors
    picture = QPixmap(round(width * ratio), round(height * ratio))
    with _drawing(picture, ratio) as painter:
        painter.setPen(QColor(colors.accent if is_selected else colors.outline))
        painter.setBrush(QColor(colors.selected if is_selected else colors.panel))
        painter.drawRoundedRect(QRectF(0.5, 0.5, width - 1, height - 1), 4, 4)
        stripe = QRect(look.px(3), look.px(4), look.px(3), height - look.px(8))
        painter.fillRect(stripe, QColor(priority_fill(tag.rank)))
        line = QRect(look.px(11), look.px(2), width, look.px(_LINE_PIXELS))
        for number, (text, tone) in enumerate([(tag.title, "text"), *tag.details]):
            painter.setFont(look.tiny if number else look.pill)
            painter.setPen(QColor(getattr(colors, tone)))
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, text)
            line.translate(0, line.height())
    return picture
