"""Everything that happened to a call, with who entered it and where."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, islice, repeat
from typing import Final, NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QResizeEvent

from cadfallback.clock import MINUTE_MS, time_of_day
from cadfallback.dispatch.model.call import TimelineEntry
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.passage import breakable
from ui.desktop.widgets.row_model import Index
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme

_WHO_WIDTH: Final = 84
_POSITION_WIDTH: Final = 16
_NARROW: Final = 560
"""Below this width, a line shows the position that entered it and not the operator."""
_MARGINS_AND_BAR: Final = 38
_WRAPPING: Final = int(Qt.TextFlag.TextWordWrap)


class _Line(NamedTuple):
    entry: TimelineEntry
    time: str
    words: str


class TimelineList(RowList[TimelineEntry]):
    """Measures a line only when it comes into view. Until then it counts as one that is short."""

    _is_measuring = True
    """It starts so, since Qt asks for the lines before the list has been made."""

    def __init__(self, live: LiveBoard) -> None:
        super().__init__("Timeline", "")
        self._live = live
        self._time_width = 0
        self._lines: dict[str, _Line] = {}
        self._heights: dict[str, int] = {}
        self._measured_width = 0
        self._is_measuring = False
        self._new: set[str] = set()
        """The notes that were unread, which stay marked while the call stays selected."""
        self._is_following = True
        self.is_newest_first = False

    def show_entries(
        self, entries: dict[str, TimelineEntry], unread: Sequence[str], *, is_another_call: bool
    ) -> None:
        """Opens at the newest line, or at the nearest unread note if that would be out of view.

        It then follows the newest line, unless the operator has scrolled away to read. The entries
        and the unread ids are in order of time.
        """
        was_new, self._new = self._new, {*unread, *(() if is_another_call else self._new)}
        self._is_following |= is_another_call
        ends = (*islice(entries.values(), 1), *islice(reversed(entries.values()), 1))
        time_width = 8 * max([len("14:05:09"), *(len(self._time(e)) for e in ends)]) + 1
        if is_another_call or time_width != self._time_width:
            self._time_width = time_width
            self._forget_lines()
        with self._keeping_place():
            self.show_rows(dict(reversed(entries.items())) if self.is_newest_first else entries)
        if is_another_call:
            self.arrange()
        if self._new != was_new or is_another_call:
            self.review()
        # Having scrolled past the unread ones to the end, the operator is not sent back to them.
        fresh = [key for key in unread if is_another_call or key not in was_new]
        fresh = fresh[-1:] if self.is_newest_first else fresh[:1]
        if self._is_following and fresh and not self.in_view(fresh):
            self._is_following = False
            self.scrollTo(self.index_of(fresh[0]), self.ScrollHint.PositionAtTop)

    @contextmanager
    def _keeping_place(self) -> Iterator[None]:
        """Keeps the line that is being read where it is, while others come in above it."""
        rows = range(0) if self._is_following else self.rows_in_view()
        key, offset = (
            (self.keys[rows[0]], self._tops[rows[0]] - self._bar.value()) if rows else ("", 0)
        )
        yield
        if self.is_newest_first and key in self.items:
            self._bar.setValue(self._tops[self.keys.index(key)] - offset)

    def in_view(self, keys: Iterable[str]) -> list[str]:
        """Keeps the lines that show whole, or that fill the list."""
        view, rows = self._viewport.rect(), self.rows_in_view()
        near = self.keys[rows.start : rows.stop]
        rects = ((key, self.visualRect(self.index_of(key))) for key in keys if key in near)
        return [
            k for k, r in rects if (r & view).height() >= min(r.height(), view.height()) - 2 > 0
        ]

    def scrollTo(
        self, index: Index, hint: RowList.ScrollHint = RowList.ScrollHint.EnsureVisible
    ) -> None:
        """Scrolls again for as long as measuring what came into view moves the line."""
        scrolled = None
        while index.isValid() and scrolled != (self._bar.value(), self._tops[-1]):
            scrolled = self._bar.value(), self._tops[-1]
            super().scrollTo(index, hint)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        if not self._is_measuring:
            place = self._bar.sliderPosition()
            self._is_following = not place if self.is_newest_first else place >= self._bar.maximum()
        self.follow_view()

    def row_height(self) -> int:
        return QFontMetrics(theme().body).height() + theme().px(6)

    def line_tops(self, lines: int) -> Sequence[int]:
        heights = map(self._heights.get, self.keys, repeat(self.row_height()))
        return list(accumulate(heights, initial=0))

    def arrange(self) -> None:
        """Measures the lines in view, and keeps in place the newest or else the one being read."""
        if self._is_measuring:
            return
        self._is_measuring = True
        try:
            if self._is_following:
                self._measure_last_lines()
            super().arrange()
            if self._is_following:
                self._bar.setValue(0 if self.is_newest_first else self._bar.maximum())
            while rows := self._unmeasured():
                known = (row for row in self.rows_in_view() if row not in rows)
                top = self._tops[anchor := next(known, rows[0])] - self._bar.value()
                for row in rows:
                    self._measure(self.items[self.keys[row]])
                super().arrange()
                self._bar.setValue(self._tops[anchor] - top)
        finally:
            self._is_measuring = False
        super().follow_view()

    def follow_view(self) -> None:
        if self._is_measuring:
            return
        if self._unmeasured():
            self.arrange()
        else:
            super().follow_view()

    def _unmeasured(self) -> list[int]:
        keys, items = self.keys, self.items
        return [row for row in self.rows_in_view() if not self._is_measured(items[keys[row]])]

    def _is_measured(self, entry: TimelineEntry) -> bool:
        return entry.id in self._lines and self._lines[entry.id].entry == entry

    def _measure_last_lines(self) -> None:
        room = self._viewport.height()
        for entry in self.items.values() if self.is_newest_first else reversed(self.items.values()):
            if not self._is_measured(entry):
                self._measure(entry)
            if (room := room - self._heights[entry.id]) <= 0:
                return

    def appearance(self, item: TimelineEntry) -> object:
        return item, item.id in self._new, self._time_width, self._lines.get(item.id)

    def describe(self, item: TimelineEntry) -> str:
        return f"{self._time(item)}, {self._words(item)}, by {item.by} at {item.position}"

    def paint_row(self, pen: RowPen, item: TimelineEntry) -> None:
        look = theme()
        colors, (_, time, words) = look.colors, self._lines[item.id]
        when, who = pen.left(self._time_width), pen.right(self._who_width())
        for cell in (when, who):
            cell.setHeight(look.px(21))
        pen.text(when, time, look.mono, colors.quiet)
        by = f" {item.by}" if self._who_width() == _WHO_WIDTH else ""
        pen.text(who, item.position + by, look.small, colors.quiet, right=True)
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
        if self.width() != self._measured_width:
            self._measured_width = self.width()
            # The heights stay as guesses, so that the line being read stays in view.
            self._lines.clear()
        self.arrange()

    def _forget_lines(self) -> None:
        self._lines.clear()
        self._heights.clear()

    def _measure(self, entry: TimelineEntry) -> None:
        look, words = theme(), self._words(entry)
        # As if the scroll bar were there, so that its coming changes no height.
        width = self.width() - look.px(self._time_width + self._who_width()) - _MARGINS_AND_BAR
        room = QRect(0, 0, max(width, 40), 1 << 24)
        height = QFontMetrics(look.body).boundingRect(room, _WRAPPING, words).height()
        self._lines[entry.id] = _Line(entry, self._time(entry), words)
        self._heights[entry.id] = height + look.px(6)

    def _who_width(self) -> int:
        return _POSITION_WIDTH if self.width() < theme().px(_NARROW) else _WHO_WIDTH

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
