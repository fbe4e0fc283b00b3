"""Drives the map as a user would, and makes small street files to draw."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cadfallback.demo.map import MIDDLE
from cadfallback.places.geometry import moved
from cadfallback.places.street_files.adding import add_layer
from cadfallback.places.street_files.features import Area, Segment
from cadfallback.places.street_files.layer_writer import write_layer
from tests.ui.desktop.user import LEFT, PATIENCE_MS, PLAIN, press
from ui.desktop.pages.map.view import on_plane, to_qt


def at(east, north):
    return moved(MIDDLE, east, north)


def road(name, *corners):
    return Segment(name, line=[at(*corner) for corner in corners])


def square(name, west, south, side=1000, kind="police"):
    corners = (0, 0), (side, 0), (side, side), (0, side)
    return Area(name, kind, [[at(west + x, south + y) for x, y in corners]])


def add(session, kind, *features, name="County"):
    return add_layer(session.agency, kind, name, partial(write_layer, features=features)).file


class MapUser:
    def __init__(self, user):
        self.user, self.elsewhere = user, user.elsewhere

    page = property(lambda self: self.user.workspace.map)
    panel = property(lambda self: self.page.panel)
    canvas = property(lambda self: self.panel.canvas)
    view = property(lambda self: self.canvas.view)
    pin_bar = property(lambda self: self.panel.pin_bar)
    picture = property(lambda self: self.canvas.backdrop.picture)

    @property
    def names(self):
        """All that is written on the streets and zones."""
        self.drawn()
        return {text for text, places in self.picture.lettering.written.items() if places}

    @property
    def tags(self):
        tags = (marker.tag for _, marker in self.canvas.markers.tags)
        return sorted([tag.title, *(text for text, _ in tag.details)] for tag in tags)

    def open(self):
        press("F11")
        return self

    def until(self, is_so):
        self.user.qtbot.waitUntil(lambda: bool(is_so()), timeout=PATIENCE_MS)

    def drawn(self):
        def is_sharp():
            request = self.picture and self.picture.request
            return request and (request.visible, request.discipline) == (
                self.view,
                self.canvas.discipline,
            )

        self.until(is_sharp)
        return self

    def counts(self, text):
        self.until(lambda: self.panel.count.text() == text)

    def tick(self):
        self.user.console.live.ticked.emit()

    def look(self, place, meters_a_pixel):
        self.canvas.look_at(self.view._replace(middle=on_plane(place)))
        self.canvas.zoom(self.view.meters_per_pixel / meters_a_pixel)
        return self.drawn()

    def pixel(self, place):
        return to_qt(self.view.pixel_of(on_plane(place))).toPoint()

    def color_at(self, place):
        return self.drawn().canvas.grab().toImage().pixelColor(self.pixel(place))

    def click(self, place):
        QTest.mouseClick(self.canvas, LEFT, PLAIN, self.pixel(place))
        QApplication.processEvents()

    def drag(self, start, end):
        QTest.mousePress(self.canvas, LEFT, PLAIN, start)
        QTest.mouseMove(self.canvas, end)
        QTest.mouseRelease(self.canvas, LEFT, PLAIN, end)

    def wheel(self, pixel, notches):
        turn = QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton, PLAIN
        event = QWheelEvent(QPointF(pixel), QPointF(), *turn, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(self.canvas, event)
