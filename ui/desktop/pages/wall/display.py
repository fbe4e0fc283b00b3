"""Paints the situation at any size, and repaints only what has changed."""

from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from cadfallback.clock import SECOND_MS
from cadfallback.situation.summary import Situation
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.pages.wall.arrangement import arranged
from ui.desktop.pages.wall.items import CENTER, Box, Item, paint_item, width_of
from ui.desktop.widgets.theme import theme
from ui.shared.situation import SituationReader

if TYPE_CHECKING:
    from ui.desktop.pages.wall.wall_map import WallMap

_WIDTH: Final = 1366
_HEIGHT: Final = 736


class WallDisplay(QWidget):
    """Reads the board once a second on a timer of its own, so that no command waits for it."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.items: list[Item] = []
        self.map: WallMap | None = None
        self._map_rect = QRectF()
        self._scale = 1.0
        self.situation: Situation
        self.setAccessibleName("Situation")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self.follow(console)

    def follow(self, console: Console) -> None:
        """Shows this console's board, which is another after a switch to or from a drill."""
        self.console, self._reader = console, SituationReader(console.board)
        self.refresh()
        self.update()

    def refresh(self) -> None:
        live, peers, now = self.console.live, self.console.peers, self.console.context.now()
        # Just after the second turns, so that the clock skips none.
        self._timer.start(SECOND_MS - now % SECOND_MS + 20)
        self.situation = self._reader.read(
            peers.neighbors, peers.status, is_unread=bool(live.stale)
        )
        self._arrange()

    def stop(self) -> None:
        self._timer.stop()
        if self.map is not None:
            self.map.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.window))
            if self.map and event.region().intersects(self._map_rect.toAlignedRect()):
                is_stale = bool(self.situation.freshness.reasons)
                self.map.paint(painter, self._map_rect, is_stale=is_stale)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for item in self.items:
                if event.region().intersects(item.box.scaled(self._scale).toAlignedRect()):
                    paint_item(painter, item, self._scale)

    def _arrange(self) -> None:
        self._scale = scale = max(0.1, min(self.width() / _WIDTH, self.height() / _HEIGHT))
        screen, colors = Box(0, 0, self.width() / scale, self.height() / scale), theme().colors
        items, map_box = arranged(
            self.situation, self.console.live.zone, colors, screen, has_map=self._has_map()
        )
        rect = QRectF(map_box.scaled(scale).toRect()) if map_box else QRectF()
        if rect != self._map_rect:
            self._map_rect = rect
            self.update()
        if self.map and map_box:
            self.map.follow(self.console.board, self.situation, rect, scale)
            if self.map.unseen:
                text = f"{counted(self.map.unseen, 'call')} not on the map"
                box = map_box.inset(4, 4).cut_bottom(26)[0].cut_left(width_of(text, 17) + 14)[0]
                items.append(Item(box, text, 17, colors.warning, align=CENTER, fill=colors.panel))
        for item in set(items).symmetric_difference(self.items):
            self.update(item.box.scaled(scale).toAlignedRect())
        self.items = items

    def _has_map(self) -> bool:
        """Loads the map once there is a street file. Without one, the panels take its room."""
        if self.map is None and self.console.session.atlas.files:
            from ui.desktop.pages.wall.wall_map import WallMap

            self.map = WallMap(self.console.session, self)
            self.map.changed.connect(lambda: self.update(self._map_rect.toAlignedRect()))
        return self.map is not None and self.map.is_ready()
