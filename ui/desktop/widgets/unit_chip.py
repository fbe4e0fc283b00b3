"""A unit's name with a sign and a color for its state, painted the same wherever it is shown.

A unit with no call is hollow, and one on a call or out of service is filled. Only a unit that is
known to be free is green, and only at home has it no sign. The signs are in the font that we ship.
"""

from enum import Enum
from functools import lru_cache
from typing import Final, NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen

from cadfallback.dispatch.model.assignment import Assignment, Phase, Progress, Step
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from ui.desktop.widgets.row_pen import UNBOUNDED, shaped
from ui.desktop.widgets.theme import AMBER, INK, RED, STATUS_FILLS, Colors, theme

ALERT_SIGN: Final = "▲"
ALERT_KEY: Final = (
    ("red, ▲", "an emergency"),
    ("red corner", "an urgent alert"),
    ("amber corner", "something is due, or in conflict"),
)

_SIGN_WIDTH: Final = 1.0
_PADDING: Final = 0.3
_HEIGHT: Final = 1.7
"""Each is a multiple of the font's size."""


class UnitState(Enum):
    """Each has its words, its sign, and either a fill or the name of its outline's color."""

    FREE = "free", "", "", "good"
    POSTED = "free, and moved up", "↑", "", "good"
    BUSY = "busy, but available", "◐", "", "text"
    ASSUMED = "assumed free", "≈", "", "quiet"
    UNKNOWN = "not heard from", "?", "", "warning"
    DISPATCHED = "dispatched", "›", STATUS_FILLS["dispatched"], ""
    ENROUTE = "en route", "»", STATUS_FILLS["enroute"], ""
    STAGED = "staged", "‖", STATUS_FILLS["enroute"], ""
    ON_SCENE = "on scene", "●", STATUS_FILLS["on_scene"], ""
    WITH_PATIENT = "with patient", "♥", STATUS_FILLS["on_scene"], ""
    IN_CUSTODY = "in custody", "#", STATUS_FILLS["in_custody"], ""
    TRANSPORTING = "transporting", "✚", STATUS_FILLS["transporting"], ""
    AT_DESTINATION = "at destination", "■", STATUS_FILLS["transporting"], ""
    OUT = "out of service", "×", STATUS_FILLS["out"], ""
    OFF = "off duty", "–", "", "quiet"
    CLEARED = "has left the call", "✓", "", "quiet"

    def __init__(self, words: str, sign: str, fill: str, outline: str) -> None:
        self.words, self.sign, self.fill, self.outline = words, sign, fill, outline


_OF_PROGRESS: Final[dict[Progress, UnitState]] = {
    one: UnitState[one.name] for steps in (Step, Phase) for one in steps
}
_IN_DOUBT: Final = (UnitState.ASSUMED, UnitState.UNKNOWN)


class UrgentTag(str):
    """The tag of an urgent alert. Any other is only due, and leaves a unit its own color."""

    __slots__ = ()


def is_pressing(tag: str) -> bool:
    return tag.isupper() or isinstance(tag, UrgentTag)


class Chip(NamedTuple):
    """All that a chip is painted from, so it can be part of a row's appearance."""

    name: str
    state: UnitState
    tag: str = ""
    """The tag of an alert about the unit. One in capitals is an emergency."""

    @property
    def sign(self) -> str:
        return ALERT_SIGN if self.tag.isupper() else self.state.sign


class _Look(NamedTuple):
    state: UnitState
    tag: str
    is_red: bool
    colors: Colors
    font_size: int


def state_of(unit: Unit) -> UnitState:
    if progress := unit.progress:
        return _OF_PROGRESS[progress]
    if unit.status is not UnitStatus.AVAILABLE:
        return UnitState[unit.status.name]
    if unit.is_busy:
        return UnitState.BUSY
    if unit.is_assumed:
        return UnitState.ASSUMED
    return UnitState.POSTED if unit.post else UnitState.FREE


def unit_chip(unit: Unit, tag: str = "") -> Chip:
    return Chip(unit.name, state_of(unit), tag)


def trip_chip(trip: Assignment, tag: str = "") -> Chip:
    return Chip(trip.unit, _OF_PROGRESS[trip.progress or Step.CLEARED], tag)


def chip_width(name: str, font: QFont | None = None) -> int:
    """Gives the pixels that a name needs in any state, so that a change of state moves nothing."""
    font = font or theme().pill
    return shaped(name, font, UNBOUNDED).width + round(
        font.pixelSize() * (_SIGN_WIDTH + 2 * _PADDING)
    )


def chip_height(font: QFont | None = None) -> int:
    return round((font or theme().pill).pixelSize() * _HEIGHT)


def paint_chip(painter: QPainter, cell: QRect, chip: Chip, font: QFont | None = None) -> None:
    """Paints a chip as wide as the cell, halfway down it. The font decides its other sizes."""
    font = font or theme().pill
    size, height = font.pixelSize(), min(cell.height(), chip_height(font))
    box = QRect(cell.x(), cell.y() + (cell.height() - height) // 2, cell.width(), height)
    ratio = painter.device().devicePixelRatioF()
    look = _Look(chip.state, chip.tag, is_pressing(chip.tag), theme().colors, size)
    shape, ink = _shape(look, box.width(), height, ratio)
    painter.drawImage(box.topLeft(), shape)
    painter.setPen(ink)
    painter.setFont(font)
    sign_room = round(size * _SIGN_WIDTH) if chip.sign else 0
    room = box.width() - sign_room - int(2 * size * _PADDING) + 1
    # The end of a name is what tells 3A14-A from 3A14-B.
    name = shaped(chip.name, font, room, keeps_end=True)
    x = box.x() + (box.width() - name.width - sign_room) // 2
    y = box.y() + (height - name.height + 1) // 2
    if chip.sign:
        sign = shaped(chip.sign, font, UNBOUNDED)
        painter.drawStaticText(x + (sign_room - sign.width - 1) // 2, y, sign.text)
    painter.drawStaticText(x + sign_room, y, name.text)


@lru_cache(maxsize=128)
def _shape(look: _Look, width: int, height: int, ratio: float) -> tuple[QImage, QColor]:
    """Gives a chip without its text, and the text's color. Copying is quicker than drawing."""
    picture = QImage(QSize(width, height) * ratio, QImage.Format.Format_ARGB32_Premultiplied)
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ink = _paint_shape(painter, QRectF(0, 0, width, height), look)
    return picture, QColor(ink)


def _paint_shape(painter: QPainter, box: QRectF, look: _Look) -> str:
    """Paints the fill, the outline and the mark of an alert. Gives the color for the text."""
    state, tag, is_red, colors, size = look
    fill, line, is_emergency = state.fill, max(1, size // 11), tag.isupper()
    ink: str = INK if fill else getattr(colors, state.outline)
    if is_red:
        fill, ink = (RED, INK) if is_emergency else (colors.danger_ground, colors.text)
        pen = QPen(QColor(colors.danger), line := 2 * line)
    else:
        pen = QPen(QColor(fill or (colors.border if state is UnitState.OFF else ink)), line)
        pen.setStyle(Qt.PenStyle.DashLine if state in _IN_DOUBT else Qt.PenStyle.SolidLine)
    painter.setPen(pen)
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
    inset = line / 2
    painter.drawRoundedRect(box.adjusted(inset, inset, -inset, -inset), size / 3, size / 3)
    if tag and not is_emergency:
        corner, side = box.topRight(), size * 0.7
        # The dark edge sets it apart from an orange fill.
        painter.setPen(Qt.PenStyle.NoPen if is_red else QPen(QColor(INK), line))
        painter.setBrush(QColor(colors.danger if is_red else AMBER))
        painter.drawPolygon([corner, corner - QPointF(side, 0), corner + QPointF(0, side)])
    return ink


def sign_key() -> list[tuple[str, str]]:
    """Lists each sign, or what stands for one, with its meaning."""
    return [*((state.sign or "green", state.words) for state in UnitState), *ALERT_KEY]
