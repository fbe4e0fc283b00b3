"""Everything that happened to a call, with who entered it and where."""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QResizeEvent

from cadfallback.clock import MINUTE_MS, time_of_day
from cadfallback.dispatch.model.call import TimelineEntry
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.passage import breakable
from ui.desktop.widgets.rows import RowList, RowPen
from ui.desktop.widgets.theme import theme

_WHO_WIDTH: Final = 84
_MARGINS_AND_BAR: Final = 38
_WRAPPING: Final = int(Qt.TextFlag.TextWordWrap)


class _Line(NamedTuple):
    entry: TimelineEntry
    time: str
    words: str
    height: int


class TimelineList(RowList[TimelineEntry]):
    def __init__(self, live: LiveBoard) -> None:
        super().__init__("Timeline", "")
        self._live = live
        self._time_width = 0
        self._lines: dict[str, _Line] = {}
        self._measured_width = 0
        self._new: set[str] = set()
        """The notes that were unread, which stay marked while the call stays selected."""
        self._is_following = True
        self.setUniformItemSizes(False)
        self.verticalScrollBar().valueChanged.connect(self._on_scroll)
        self.verticalScrollBar().rangeChanged.connect(self._on_range)

    def show_entries(
        self, entries: Sequence[TimelineEntry], unread: Sequence[str], *, is_another_call: bool
    ) -> None:
        """Opens at the newest line, or the first unread note if that would be out of view.

        It then follows the newest line, unless the operator has scrolled up to read.
        """
        self._new = {*unread, *(() if is_another_call else self._new)}
        following = self._is_following
        # A line that is the same is not measured or drawn again.
        known = self.items
        shown = {e.id: known[e.id] if known.get(e.id) == e else e for e in entries}
        self._lines = {k: line for k, line in self._lines.items() if shown.get(k) is line.entry}
        ends = (*entries[:1], *entries[-1:])
        time_width = 8 * max([len("14:05:09"), *(len(self._time(e)) for e in ends)]) + 1
        if time_width != self._time_width:
            self._time_width = time_width
            self._measure_again()
        self.show_rows(shown)
        self.scheduleDelayedItemsLayout()
        if is_another_call:
            self.redraw()
        self._is_following = following or is_another_call
        if self._is_following:
            self.scrollToBottom()
            if unread and not self.in_view(unread[:1]):
                self.scrollTo(self.index_of(unread[0]), self.ScrollHint.PositionAtTop)
                self._is_following = False

    def in_view(self, keys: Iterable[str]) -> list[str]:
        """Keeps the lines that show whole, or that fill the list."""
        view = self.viewport().rect()
        rects = ((key, self.visualRect(self.index_of(key))) for key in keys if key in self.items)
        return [
            k for k, r in rects if (r & view).height() >= min(r.height(), view.height()) - 2 > 0
        ]

    def _on_scroll(self) -> None:
        bar = self.verticalScrollBar()
        self._is_following = bar.sliderPosition() >= bar.maximum()

    def _on_range(self) -> None:
        """Keeps the newest line in view while boxes above the list take its room."""
        if self._is_following:
            self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())

    def describe(self, item: TimelineEntry) -> str:
        return f"{self._time(item)}, {self._words(item)}, by {item.by} at {item.position}"

    def row_height(self, item: TimelineEntry) -> int:
        return self._line(item).height

    def paint_row(self, pen: RowPen, item: TimelineEntry) -> None:
        look = theme()
        colors, (_, time, words, _) = look.colors, self._line(item)
        when, who = pen.left(self._time_width), pen.right(_WHO_WIDTH)
        for cell in (when, who):
            cell.setHeight(look.px(21))
        pen.text(when, time, look.mono, colors.quiet)
        pen.text(who, f"{item.position} {item.by}", look.small, colors.quiet, right=True)
        font = QFont(look.body)
        font.setStrikeOut(item.withdrawn)
        faint = item.withdrawn or item.is_correction
        pen.painter.setFont(font)
        ink = colors.quiet if faint else colors.warning if item.id in self._new else colors.text
        if item.id in self._new:
            pen.painter.fillRect(when.x() - 5, when.y() + 2, 3, pen.rest.height() - 4, QColor(ink))
        pen.painter.setPen(QColor(ink))
        pen.painter.drawText(pen.rest.adjusted(0, look.px(3), 0, 0), _WRAPPING, words)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._measured_width:
            self._measured_width = self.width()
            self._measure_again()

    def _measure_again(self) -> None:
        self._lines.clear()
        self.scheduleDelayedItemsLayout()
        self.redraw()

    def _line(self, entry: TimelineEntry) -> _Line:
        line = self._lines.get(entry.id)
        if line is None or line.entry is not entry:
            look, words = theme(), self._words(entry)
            # As if the scroll bar were there, so that its coming changes no height.
            width = self.width() - look.px(self._time_width + _WHO_WIDTH) - _MARGINS_AND_BAR
            room = QRect(0, 0, max(width, 40), 1 << 24)
            height = QFontMetrics(look.body).boundingRect(room, _WRAPPING, words).height()
            line = self._lines[entry.id] = _Line(
                entry, self._time(entry), words, height + look.px(6)
            )
        return line

    def _time(self, entry: TimelineEntry) -> str:
        live = self._live
        return "no time" if entry.untimed else time_of_day(entry.at, live.zone, live.now)

    def _words(self, entry: TimelineEntry) -> str:
        text = breakable(entry.text)
        # A drill's history is always entered afterwards, and saying so on each line is noise.
        late = entry.entered_at - entry.at > 2 * MINUTE_MS and not self._live.context.drill
        if late and not entry.untimed:
            live = self._live
            text += f"  (entered {time_of_day(entry.entered_at, live.zone, live.now)})"
        return text
