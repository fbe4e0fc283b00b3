"""The picture under the markers. The last one is moved and stretched while the next is drawn."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QObject, QRectF, QTimer, Signal
from PySide6.QtGui import QPainter

from cadfallback.places.street_files.atlas import Atlas
from ui.desktop.pages.map.view import View, to_qt
from ui.desktop.widgets.theme import theme

if TYPE_CHECKING:
    from ui.desktop.pages.map.map_data import MapData
    from ui.desktop.pages.map.picture import Picture

_SLICE_SECONDS: Final = 0.002


class Backdrop(QObject):
    """Draws the picture on the window's thread, in slices so short that no key press waits.

    On a thread of its own it would take Python's one lock from the window for longer than that.
    """

    drawn = Signal()

    def __init__(self, atlas: Atlas, parent: QObject) -> None:
        super().__init__(parent)
        self._atlas = atlas
        self.picture: Picture | None = None
        self._drawing: tuple[Picture, Iterator[None]] | None = None
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._draw_a_slice)

    def request(
        self, map_data: "MapData", view: View, discipline: str | None, pixel_ratio: float
    ) -> None:
        """Asks for a picture of this view.

        One that is under way is finished first, or a long drag would never see any.
        """
        from ui.desktop.pages.map.picture import Picture, PictureRequest

        request = PictureRequest(map_data, view, discipline, theme(), pixel_ratio)
        if self._drawing is None and (self.picture is None or self.picture.request != request):
            picture = Picture(request, self._atlas)
            self._drawing = picture, picture.draw()
        if self._drawing is not None:
            self._timer.start()

    def pause(self) -> None:
        """Stops drawing until the next request, so that a frame which is due waits for no slice."""
        self._timer.stop()

    def clear(self) -> None:
        self.picture = self._drawing = None
        self._timer.stop()

    def paint(self, painter: QPainter, view: View) -> None:
        if (picture := self.picture) is None:
            return
        low, high = map(view.pixel_of, picture.view.bounds)
        if picture.view.scale == view.scale:
            painter.drawImage(to_qt(low).toPoint(), picture.image)
        else:
            painter.drawImage(QRectF(to_qt(low), to_qt(high)), picture.image)

    def _draw_a_slice(self) -> None:
        assert self._drawing is not None
        (picture, steps), end = self._drawing, time.perf_counter() + _SLICE_SECONDS
        # Should a step fail, the next request starts afresh.
        self._drawing = None
        for _ in steps:
            if time.perf_counter() > end:
                self._drawing = picture, steps
                self._timer.start()
                return
        self.picture = picture
        self.drawn.emit()
