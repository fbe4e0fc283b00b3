"""The other positions in the top bar: whether each is heard, and whether its clock differs."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Final, NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from sync.positions.status import LinkState, PeerStatus, SharingStatus
from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.theme import theme

_GAP: Final = 10


class _Indicator(NamedTuple):
    text: str
    tone: str


class PeerIndicators(QAbstractButton):
    """Names the other positions on up to two lines, and only counts those that do not fit."""

    def __init__(self) -> None:
        super().__init__()
        self._neighbors: Sequence[PeerStatus] = ()
        self._own: list[_Indicator] = []
        self.setAccessibleName("Other positions")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_neighbors(self, neighbors: Sequence[PeerStatus], status: SharingStatus) -> None:
        self._neighbors = neighbors
        # The strip says these too, but a priority 1 takes its place there.
        self._own = [_Indicator("▲ REVOKED", "danger")] if status.is_shut_out else []
        if status.is_board_incomplete:
            text = "▲ catching up" if status.remaining else "▲ BOARD INCOMPLETE"
            self._own.append(_Indicator(text, "warning"))
        elif status.lacks:
            self._own.append(_Indicator("older entries to come", "quiet"))
        lines = [
            f"{each.position.code}: {', '.join(filter(None, (each.heard_text, each.clock_text)))}"
            for each in neighbors
        ]
        self.setAccessibleDescription("; ".join(lines))
        self.setToolTip(plain_tip("\n".join(lines)))
        self.update()

    def lines(self) -> list[list[_Indicator]]:
        """Returns the fullest wording that fits."""
        for indicators in _wordings(self._neighbors):
            if len(lines := self._wrapped([*self._own, *indicators])) <= 2:
                break
        return lines[:2]

    def paintEvent(self, event: QPaintEvent) -> None:
        lines, height = self.lines(), self.fontMetrics().height()
        top = (self.height() - height * len(lines)) // 2
        with QPainter(self) as painter:
            for place, line in enumerate(lines):
                left = max(0, self.width() - sum(map(self._width, line))) // 2
                for indicator in line:
                    painter.setPen(QColor(getattr(theme().colors, indicator.tone)))
                    box = QRect(left, top + place * height, self._width(indicator), height)
                    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, indicator.text)
                    left += self._width(indicator)
            if self.hasFocus():
                painter.setPen(QColor(theme().colors.accent))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _wrapped(self, indicators: list[_Indicator]) -> list[list[_Indicator]]:
        lines: list[list[_Indicator]] = [[]]
        for indicator in chain.from_iterable(map(self._split, indicators)):
            if lines[-1] and sum(map(self._width, (*lines[-1], indicator))) > self.width():
                lines.append([])
            lines[-1].append(indicator)
        return lines

    def _split(self, indicator: _Indicator) -> list[_Indicator]:
        """Splits one that is wider than a line: the mark and the position, and then the rest."""
        words = indicator.text.split()
        if self._width(indicator) <= self.width() or not words[2:]:
            return [indicator]
        return [indicator._replace(text=" ".join(part)) for part in (words[:2], words[2:])]

    def _width(self, indicator: _Indicator) -> int:
        return self.fontMetrics().horizontalAdvance(indicator.text) + theme().px(_GAP)


def _wordings(neighbors: Sequence[PeerStatus]) -> Iterator[list[_Indicator]]:
    """Yields ever shorter wordings. The position lost most recently is the last to go unnamed."""
    lost, never = (
        [n for n in neighbors if n.link is touch] for touch in (LinkState.LOST, LinkState.NEVER)
    )
    off_time = [each for each in neighbors if each.link is LinkState.LIVE and each.ahead_ms]
    well = [each for each in neighbors if each.link is LinkState.LIVE and not each.ahead_ms]
    lost.sort(key=lambda each: each.silent_ms)
    clocks = [_indicator(each, each.clock_text, "warning") for each in off_time]
    silences = [_indicator(each, each.heard_text, "warning") for each in (*lost, *never)]
    named, spares = (
        [_indicator(each, "", "good") for each in well],
        _count(never, "○ {} never heard"),
    )
    yield [*named, *clocks, *silences]
    yield [*named, *clocks, *silences[: len(lost)], *spares]
    counted = _count(well, "● {} in touch", "good")
    for differing in (clocks, _count(off_time, "● {} with another time")):
        for kept in range(len(lost), -1, -1):
            rest = _count(lost[kept:], "○ {} more unheard" if kept else "○ {} unheard")
            yield [*counted, *differing, *silences[:kept], *rest, *spares]


def _count(neighbors: Sequence[PeerStatus], text: str, tone: str = "warning") -> list[_Indicator]:
    return [_Indicator(text.format(len(neighbors)), tone)] if neighbors else []


def _indicator(neighbor: PeerStatus, detail: str, tone: str) -> _Indicator:
    mark = "●" if neighbor.link is LinkState.LIVE else "○"
    return _Indicator(f"{mark} {neighbor.position.code} {detail}".strip(), tone)
