"""The map on the wall display. It takes no mouse or key, and so has no tool tip."""

from contextlib import suppress
from typing import Final

from PySide6.QtCore import QObject, QRectF, Signal
from PySide6.QtGui import QColor, QPainter

from cadfallback.dispatch.board.board import Board
from cadfallback.errors import Problem
from cadfallback.session.session import Session
from cadfallback.situation.public_words import public_point
from cadfallback.situation.summary import Situation
from ui.desktop.pages.map.backdrop import Backdrop
from ui.desktop.pages.map.loader import Loader
from ui.desktop.pages.map.marker_art import Tag, pin_of
from ui.desktop.pages.map.markers import Marker, Markers
from ui.desktop.pages.map.view import View, on_plane
from ui.desktop.widgets.theme import theme

# The map's own pins and names are sized for a desk.
_ENLARGEMENT: Final = 1.15


class WallMap(QObject):
    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.loader = Loader(session, self)
        self._backdrop = Backdrop(session.atlas, self)
        self._view = View()
        self._zoom = 1.0
        self._markers: Markers | None = None
        self._shown: object = None
        self.unseen = 0
        """How many open calls have no pin in view."""
        self._backdrop.drawn.connect(self.changed)

    def is_ready(self) -> bool:
        """Follows the street files, and says whether there is anything to draw."""
        with suppress(Problem):
            self.loader.follow_files()
        return bool(self.loader.map_data and self.loader.map_data.bounds)

    def follow(self, board: Board, situation: Situation, rect: QRectF, scale: float) -> None:
        """Places a pin for each open call, and a tag for each major incident with a place."""
        map_data, markers = self.loader.map_data, []
        assert map_data and map_data.bounds, "it is ready"
        ranks = {count.key: count.rank for count in situation.priorities}
        major = {one.id: one.number for one in situation.incidents if one.id in situation.placed}
        for call in board.calls.values():
            if at := call.card.place and call.card.place.at:
                pin = pin_of(call, ranks.get(call.priority_tag, 1))
                tag = Tag(major.get(call.id, ""), (), pin.rank)
                point = public_point(at, is_private=call.id not in situation.placed)
                markers.append(Marker(call, on_plane(point), pin, tag))
        self._zoom = scale * _ENLARGEMENT / theme().scale
        size = complex(rect.width(), rect.height()) / self._zoom
        self._view = View(size=size).fitted(map_data.bounds)
        shown = self._view, map_data, theme(), [(one.point, one.pin, one.tag) for one in markers]
        if shown != self._shown or self._markers is None:
            self._shown, self._markers = shown, Markers(markers, "", self._view)
            self._markers.tags = [tag for tag in self._markers.tags if tag[1].tag.title]
            self.changed.emit()
        self.unseen = len(board.calls) - len(markers) + self._markers.out_of_view

    def paint(self, painter: QPainter, rect: QRectF, *, is_stale: bool) -> None:
        if self._markers is None or self.loader.map_data is None:
            return
        ratio, ground = (
            self._zoom * painter.device().devicePixelRatioF(),
            QColor(theme().map_colors.ground),
        )
        self._backdrop.request(self.loader.map_data, self._view, None, ratio)
        painter.save()
        painter.setClipRect(rect)
        painter.fillRect(rect, ground)
        painter.setOpacity(0.4 if is_stale else 1)
        painter.translate(rect.topLeft())
        painter.scale(self._zoom, self._zoom)
        self._backdrop.paint(painter, self._view)
        self._markers.paint(painter, ratio)
        painter.restore()

    def stop(self) -> None:
        self.loader.stop()
        self._backdrop.clear()
