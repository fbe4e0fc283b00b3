"""The other positions in the top bar: whether each is heard, and how its clock stands."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from sync.positions.status import Neighbor, Touch
from ui.desktop.parts.widgets import plain_tip
from ui.desktop.theme import theme

_GAP: Final = 10


class _Lamp(NamedTuple):
    text: str
    tone: str


class Lamps(QAbstractButton):
    """On two lines when one is too short. Those that need a look come first, and are never cut."""

    def __init__(self) -> None:
        super().__init__()
        self._neighbors: Sequence[Neighbor] = ()
        self.setAccessibleName("Other positions")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_neighbors(self, neighbors: Sequence[Neighbor]) -> None:
        self._neighbors = neighbors
        lines = [
            f"{each.position.code}: {', '.join(filter(None, (each.heard_text, each.clock_text)))}"
            for each in neighbors
        ]
        self.setAccessibleDescription("; ".join(lines))
        self.setToolTip(plain_tip("\n".join(lines)))
        self.update()

    def lines(self) -> list[list[_Lamp]]:
        """The fullest wording that fits."""
        for lamps in _wordings(self._neighbors):
            if len(lines := self._wrapped(lamps)) <= 2:
                break
        return lines[:2]

    def paintEvent(self, event: QPaintEvent) -> None:
        lines, height = self.lines(), self.fontMetrics().height()
        top = (self.height() - height * len(lines)) // 2
        with QPainter(self) as painter:
            for place, line in enumerate(lines):
                left = max(0, self.width() - sum(map(self._width, line))) // 2
                for lamp in line:
                    painter.setPen(QColor(getattr(theme().colors, lamp.tone)))
                    box = QRect(left, top + place * height, self._width(lamp), height)
                    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, lamp.text)
                    left += self._width(lamp)
            if self.hasFocus():
                painter.setPen(QColor(theme().colors.accent))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _wrapped(self, lamps: list[_Lamp]) -> list[list[_Lamp]]:
        lines: list[list[_Lamp]] = [[]]
        for lamp in lamps:
            if lines[-1] and sum(map(self._width, (*lines[-1], lamp))) > self.width():
                lines.append([])
            lines[-1].append(lamp)
        return lines

    def _width(self, lamp: _Lamp) -> int:
        return self.fontMetrics().horizontalAdvance(lamp.text) + theme().px(_GAP)


def _wordings(neighbors: Sequence[Neighbor]) -> Iterator[list[_Lamp]]:
    lost = [each for each in neighbors if each.touch is not Touch.LIVE]
    off_time = [each for each in neighbors if each.touch is Touch.LIVE and each.ahead_ms]
    well = [each for each in neighbors if each.touch is Touch.LIVE and not each.ahead_ms]
    clocks = [_lamp(each, each.clock_text, "warning") for each in off_time]
    silences = [_lamp(each, each.heard_text, "warning") for each in lost]
    yield [*(_lamp(each, "", "good") for each in well), *clocks, *silences]
    counted = [_Lamp(f"● {len(well)} in touch", "good")] if well else []
    yield [*counted, *clocks, *silences]
    yield [*counted, *clocks, *(_lamp(each, "", "warning") for each in lost)]
    latest = min(lost, key=lambda each: (each.touch is Touch.NEVER, each.silent_ms), default=None)
    silent = [_Lamp(f"○ {len(lost)} {latest.heard_text}", "warning")] if latest else []
    yield [*counted, *clocks, *silent]
    yield [*counted, *silent, *([_Lamp(f"{len(clocks)} clocks differ", "warning")] * bool(clocks))]


def _lamp(neighbor: Neighbor, detail: str, tone: str) -> _Lamp:
    mark = "●" if neighbor.touch is Touch.LIVE else "○"
    return _Lamp(f"{mark} {neighbor.position.code} {detail}".strip(), tone)
