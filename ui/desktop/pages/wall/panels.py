"""The wall display's panels: the calls, the waits, the major incidents and the units."""

from collections.abc import Generator, Iterator, Sequence
from typing import Final

from cadfallback.situation import report
from cadfallback.situation.summary import CallCount, Incident, Situation, UnitCount, Wait, folded
from ui.desktop.pages.wall.items import CENTER, RIGHT, Box, Item, width_of
from ui.desktop.widgets.theme import GRAY, INK, Colors, priority_fill

_TITLE: Final = 34
_PADDING: Final = 12, 6
_FRAME: Final = _TITLE + 2 * _PADDING[1]
_TOTALS: Final = 104
_HEADS: Final = 22
_ROW: Final = 34
_INCIDENT: Final = 86
_DOUBTS: Final = 20
_STATIONS: Final = 52
_STACKED_FROM: Final = 440


class Panels:
    """Lays each panel out in a box. What does not fit is counted in the panel's title."""

    def __init__(self, situation: Situation, colors: Colors) -> None:
        self._situation, self._is_stale = situation, bool(situation.freshness.reasons)
        # Green means known, and nothing is while the display is out of date.
        names = ("text", "good", "warning", "danger") if self._is_stale else ()
        self._colors = colors._replace(**dict.fromkeys(names, colors.quiet))

    @property
    def calls_height(self) -> float:
        rows = max(len(self._situation.priorities), len(self._situation.disciplines))
        return 2 * _PADDING[1] + _TOTALS + _HEADS + _ROW * min(rows, 5)

    def incidents_height(self, most: float) -> float:
        fitting = (most - _FRAME) // _INCIDENT
        return _FRAME + _INCIDENT * min(len(self._situation.incidents), fitting)

    def calls(self, box: Box) -> Iterator[Item]:
        s, c = self._situation, self._colors
        yield Item(box, fill=c.panel)
        totals, rest = box.inset(*_PADDING).cut_top(_TOTALS)
        urgent = f", {s.urgent:,} urgent" * bool(s.urgent)
        color = c.danger if s.urgent else c.warning if s.waiting else c.text
        left, right = totals.cut_left(totals.width * 0.6)
        for half, number, words, tone in (
            (left, s.waiting, f"waiting{urgent}", color),
            (right, s.active, "being worked", c.text),
        ):
            figure, caption = half.cut_top(66)
            yield Item(figure, f"{number:,}", 62, tone, bold=True)
            yield Item(caption.cut_top(28)[0], words, 22, tone)
        if box.height < _STACKED_FROM:
            one, other = rest.cut_left(rest.width * 0.45, 20)
        else:
            share = (len(s.priorities) + 1) / (len(s.priorities) + len(s.disciplines) + 2)
            one, other = rest.cut_top(rest.height * share, 10)
        yield from self._counts(one, s.priorities)
        yield from self._counts(other, s.disciplines)

    def _counts(self, box: Box, counts: Sequence[CallCount]) -> Iterator[Item]:
        if not counts:
            return
        c, width = self._colors, max(66, box.width * 0.28)
        line, box = box.cut_top(_HEADS)
        for head in ("Active", "Waiting"):
            cell, line = line.cut_right(width)
            yield Item(cell, head, 15, c.quiet, align=RIGHT)
        height = min(box.height / len(counts), 48 if box.width > 300 else _ROW)
        size = round(height * 0.74)
        for count in counts:
            line, box = box.cut_top(height)
            waiting = c.danger if count.rank == 1 else c.text
            for number, color in ((count.active, c.text), (count.waiting, waiting)):
                cell, line = line.cut_right(width)
                yield Item(
                    cell, f"{number:,}", size, color if number else c.quiet, bool(number), RIGHT
                )
            if count.rank:
                yield self._pill(line.cut_left(height * 1.4)[0], count.key, count.rank)
            else:
                yield Item(
                    line._replace(width=line.width + 20), report.count_name(count), size - 3, c.text
                )

    def waits(self, box: Box) -> Iterator[Item]:
        s, c = self._situation, self._colors
        shown = s.waits[: max(0, int((box.height - _FRAME) // _ROW))]
        remark = report.more_text(s.waiting - len(shown)) if s.waiting else "none"
        box = yield from self._frame(box, "Longest waits", remark)
        for wait in shown:
            line, box = box.cut_top(_ROW)
            line = yield from self._call_line(line, wait, c.danger if wait.rank == 1 else c.text)
            where = "held" if wait.is_held else wait.zone
            cell, line = line.cut_right(min(width_of(where, 17), line.width * 0.35), 6)
            yield Item(cell, where, 17, c.quiet)
            yield Item(line, wait.type, 21, c.text)

    def incidents(self, box: Box) -> Iterator[Item]:
        every, c = self._situation.incidents, self._colors
        shown = every[: int((box.height - _FRAME) // _INCIDENT)]
        remark = (
            report.more_text(len(every) - len(shown))
            if every
            else "none known"
            if self._is_stale
            else "none"
        )
        box = yield from self._frame(box, "Major incidents", remark)
        for incident in shown:
            both, box = box.cut_top(_INCIDENT)
            line, under = both.cut_top(_ROW)
            line = yield from self._call_line(line, incident, c.text)
            yield Item(line, incident.type, 23, c.danger if incident.is_emergency else c.text, True)
            line, under = under.cut_top(24)
            yield Item(
                line, " · ".join(filter(None, (incident.number, incident.place))), 20, c.text
            )
            color = c.danger if incident.is_emergency else c.warning
            yield Item(
                under.cut_top(24)[0], " · ".join(report.incident_details(incident)), 20, color
            )

    def units(self, box: Box) -> Iterator[Item]:
        s, c = self._situation, self._colors
        box = yield from self._frame(box, "Free units", "" if s.kinds else "none on duty")
        for text in reversed(report.station_lines(s.empty_stations)):
            is_long = width_of(text, 19, True) > box.width
            line, box = box.cut_bottom(_STATIONS if is_long else _STATIONS / 2 + 2)
            yield Item(line, text, 19, c.warning, bold=True, wraps=is_long)
        choices = (folded(s.kinds, most) for most in range(min(len(s.kinds), 20), 0, -1))
        kinds = next((some for some in choices if sum(map(_height, some)) <= box.height), [])
        roomy = min(1.3, box.height / sum(map(_height, kinds))) if kinds else 1
        for kind in kinds:
            both, box = box.cut_top(_height(kind) * roomy)
            line, under = both.cut_top(_ROW)
            total, line = line.cut_right(66, 8)
            free, line = line.cut_right(width_of(str(kind.free), 28, True), 4)
            color = c.good if kind.free else c.warning if _doubts(kind) else c.danger
            yield Item(line, kind.kind, 21, c.text)
            yield Item(free, str(kind.free), 28, color, bold=True, align=RIGHT)
            yield Item(total, f"of {kind.total}", 19, c.quiet)
            if _doubts(kind):
                yield Item(
                    under._replace(y=under.y - 4, height=_DOUBTS), _doubts(kind), 17, c.warning
                )

    def _frame(self, box: Box, title: str, remark: str) -> Generator[Item, None, Box]:
        """Yields a panel's ground and title, and returns the room under them."""
        line, rest = box.inset(*_PADDING).cut_top(_TITLE)
        yield Item(box, fill=self._colors.panel)
        yield Item(line, title, 22, self._colors.quiet, bold=True)
        yield Item(line, remark, 19, self._colors.quiet, align=RIGHT)
        return rest

    def _call_line(
        self, line: Box, call: Wait | Incident, color: str
    ) -> Generator[Item, None, Box]:
        """Yields a call's priority and its time, and returns the room between them."""
        elapsed = report.elapsed(call.since, self._situation.at)
        pill, line = line.cut_left(46, 8)
        time, line = line.cut_right(width_of(elapsed, 21, True), 8)
        yield self._pill(pill, call.priority, call.rank)
        yield Item(time, elapsed, 21, color, bold=True, align=RIGHT)
        return line

    def _pill(self, box: Box, text: str, rank: int) -> Item:
        fill = GRAY if self._is_stale else priority_fill(rank)
        return Item(
            box.inset(0, box.height / 10), text, round(box.height * 0.56), INK, True, CENTER, fill
        )


def _doubts(kind: UnitCount) -> str:
    parts = (
        f"+{kind.assumed} assumed" * bool(kind.assumed),
        f"{kind.unknown} unknown" * bool(kind.unknown),
    )
    return ", ".join(filter(None, parts))


def _height(kind: UnitCount) -> float:
    return _ROW + _DOUBTS * bool(_doubts(kind))
