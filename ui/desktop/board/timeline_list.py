"""Everything that happened to a call, with who entered it and where."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QResizeEvent

from cadfallback.clock import MINUTE_MS, time_of_day
from cadfallback.dispatch.call import TimelineEntry
from ui.desktop.console import Console
from ui.desktop.parts.passage import breakable
from ui.desktop.parts.rows import RowList, RowPen
from ui.desktop.theme import theme

_WHO_WIDTH: Final = 84
_WRAPPING: Final = int(Qt.TextFlag.TextWordWrap)


class TimelineList(RowList[TimelineEntry]):
    def __init__(self, console: Console) -> None:
        super().__init__("Timeline", "")
        self._console = console
        self._time_width = 0
        self._texts: dict[str, tuple[str, str]] = {}
        self._heights: dict[tuple[str, int], int] = {}
        self.setUniformItemSizes(False)

    def show_entries(self, entries: Sequence[TimelineEntry], *, is_another_call: bool) -> None:
        """It follows the newest line, unless the operator has scrolled up to read."""
        bar = self.verticalScrollBar()
        following = bar.value() >= bar.maximum()
        if is_another_call:
            self._heights.clear()
        texts = {entry.id: (self._time(entry), self._words(entry)) for entry in entries}
        # The rows that are leaving are still measured as they go.
        self._texts |= texts
        self._time_width = 8 * max((len(time) for time, _ in texts.values()), default=0) + 1
        self.show_rows({entry.id: entry for entry in entries})
        self._texts = texts
        self.doItemsLayout()
        if is_another_call:
            self.scrollToTop()
        elif following:
            self.scrollToBottom()

    def describe(self, item: TimelineEntry) -> str:
        return f"{self._time(item)}, {self._words(item)}, by {item.by} at {item.position}"

    def row_height(self, item: TimelineEntry) -> int:
        look, words = theme(), self._texts[item.id][1]
        width = self.viewport().width() - look.px(self._time_width + _WHO_WIDTH) - 28
        if (words, width) not in self._heights:
            room = QRect(0, 0, max(width, 40), 1 << 24)
            needed = QFontMetrics(look.body).boundingRect(room, _WRAPPING, words)
            self._heights[words, width] = needed.height() + look.px(6)
        return self._heights[words, width]

    def paint_row(self, pen: RowPen, item: TimelineEntry) -> None:
        look = theme()
        colors, (time, words) = look.colors, self._texts[item.id]
        when, who = pen.left(self._time_width), pen.right(_WHO_WIDTH)
        for cell in (when, who):
            cell.setHeight(look.px(21))
        pen.text(when, time, look.mono, colors.quiet)
        pen.text(who, f"{item.position} {item.by}", look.small, colors.quiet, right=True)
        font = QFont(look.body)
        font.setStrikeOut(item.withdrawn)
        faint = item.withdrawn or item.is_correction
        pen.painter.setFont(font)
        pen.painter.setPen(QColor(colors.quiet if faint else colors.text))
        pen.painter.drawText(pen.rest.adjusted(0, look.px(3), 0, 0), _WRAPPING, words)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._heights.clear()
            self.scheduleDelayedItemsLayout()

    def _time(self, entry: TimelineEntry) -> str:
        console = self._console
        return "no time" if entry.untimed else time_of_day(entry.at, console.zone, console.now)

    def _words(self, entry: TimelineEntry) -> str:
        text = breakable(entry.text)
        # A drill's history is always entered afterwards, and saying so on each line is noise.
        late = entry.entered_at - entry.at > 2 * MINUTE_MS and not self._console.desk.drill
        if late and not entry.untimed:
            console = self._console
            text += f"  (entered {time_of_day(entry.entered_at, console.zone, console.now)})"
        return text
