"""The units that are somewhere other than a call's pin: staged, at a hospital, posted, or as
they last said.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.dispatch.model.whereabouts import Presence
from cadfallback.places.geometry import LatLon
from ui.desktop.pages.map.view import View, on_plane
from ui.desktop.widgets.theme import theme

_MOST_NAMED: Final = 3


class UnitMarker(NamedTuple):
    point: complex
    caption: str
    is_free: bool
    details: str
    """A line for each unit, for the tooltip."""


def unit_markers(board: Board, units: Iterable[Unit]) -> list[UnitMarker]:
    """Gives a marker for each place that has units. One on its way is at no place."""
    there: dict[LatLon, list[Unit]] = defaultdict(list)
    for unit in units:
        seen = unit.whereabouts
        if seen is None or seen.presence is Presence.ON_THE_WAY or unit.status is UnitStatus.OFF:
            continue
        pin = unit.call.card.place.at if unit.call and unit.call.card.place else None
        if (at := board.recommender.geography.point_of(seen)) and at != pin:
            there[at].append(unit)
    return [_marker(board, at, some) for at, some in there.items()]


def _marker(board: Board, at: LatLon, units: Sequence[Unit]) -> UnitMarker:
    names, states = [unit.name for unit in units], {unit.status_words for unit in units}
    more = f" +{len(names) - _MOST_NAMED}" if names[_MOST_NAMED:] else ""
    caption = f"{' '.join(names[:_MOST_NAMED])}{more} {units[0].status_words * (len(states) == 1)}"
    lines = []
    for unit in units:
        if seen := unit.whereabouts:
            when = f" ({board.context.minute_text(seen.since)})" if seen.since else ""
            lines.append(f"{unit.name} {unit.status_words}, {seen.words}{when}")
    is_free = all(unit.is_free and not unit.is_assumed for unit in units)
    return UnitMarker(on_plane(at), caption.strip(), is_free, "\n".join(lines))


def box_of(marker: UnitMarker, view: View) -> QRect:
    """Gives where its caption goes: just under the point."""
    look, pixel = theme(), view.pixel_of(marker.point)
    size = QFontMetrics(look.tiny).size(0, marker.caption)
    width, top = size.width() + look.px(8), round(pixel.imag) + look.px(5)
    return QRect(round(pixel.real) - width // 2, top, width, size.height() + look.px(2))


def paint_units(painter: QPainter, markers: Iterable[UnitMarker], view: View) -> None:
    look = theme()
    painter.setFont(look.tiny)
    for marker in markers:
        if view.has(pixel := view.pixel_of(marker.point)):
            color = QColor(look.colors.good if marker.is_free else look.colors.text)
            middle, half = QPoint(round(pixel.real), round(pixel.imag)), look.px(3)
            painter.fillRect(QRect(middle, middle).adjusted(-half, -half, half, half), color)
            painter.setPen(color)
            painter.setBrush(QColor(look.colors.panel))
            painter.drawRect(box := box_of(marker, view))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, marker.caption)
