"""Draws bar charts in solid black, each with its figures or its scale, so that a fax can be read.

ReportLab's own charts print crowded labels over each other, and scale a few calls in fractions.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Final, NamedTuple

from forms.engine.layout import (
    LABEL,
    PADDING_ACROSS,
    SMALL,
    WIDTH,
    Align,
    Border,
    Cell,
    FormRow,
    Ink,
    cell,
    row,
)
from forms.engine.text_lines import TextLine, wrapped

_PLOT_HEIGHT: Final = 84
_PLOT_TOP: Final = 16
_SCALE_WIDTH: Final = 30
_WIDEST_SLOT: Final = 44
_HAIRLINE: Final = 0.3
_BAR_TOP: Final = 3.5
_BAR_HEIGHT: Final = 8


class ChartColumn(NamedTuple):
    value: int
    label: str = ""
    """It is left out where it would run into the one before."""
    heading: str = ""
    """A second line, such as the date where a day begins."""


def column_chart(columns: Sequence[ChartColumn]) -> FormRow:
    most = max(column.value for column in columns)
    step = next(step for step in _round_steps() if 4 * step >= most)
    highest = step * max(1, -(-most // step))
    slot = min(_WIDEST_SLOT, (WIDTH - _SCALE_WIDTH - PADDING_ACROSS) / len(columns))
    floor, ink = _PLOT_TOP + _PLOT_HEIGHT, list[Ink]()
    for value in range(0, highest + 1, step):
        top, figure = floor - _PLOT_HEIGHT * value / highest, _line(f"{value:,}")
        ink.append(Ink(_SCALE_WIDTH - 6 - figure.width, top - LABEL.size / 2, line=figure))
        ink.append(Ink(_SCALE_WIDTH - 3, top, 3 if value else slot * len(columns) + 3, _HAIRLINE))
    ink.append(Ink(_SCALE_WIDTH, _PLOT_TOP, _HAIRLINE, _PLOT_HEIGHT))
    has_figures = _line(f"{most:,}").width + 1 <= slot
    for place, column in enumerate(columns):
        left, height = _SCALE_WIDTH + place * slot, _PLOT_HEIGHT * column.value / highest
        if column.value:
            ink.append(Ink(left + 0.15 * slot, floor - height, 0.7 * slot, height))
        if column.value and has_figures:
            figure = _line(f"{column.value:,}")
            ink.append(Ink(left + (slot - figure.width) / 2, floor - height - 9, line=figure))
    ink += _labels([column.label for column in columns], slot, floor + 4, tick=floor)
    ink += _labels([column.heading for column in columns], slot, floor + 13, tick=floor)
    return FormRow([Cell(WIDTH, (), drawing=ink)], Border.NONE, floor + 26, is_whole=True)


def bar(width: float, value: float, most: float, reach: float = 0) -> Cell:
    """Returns a table's cell with a bar in it. A thin line with a stop goes on to `reach`."""
    scale = (width - 2 * PADDING_ACROSS) / most if most else 0
    ink = [Ink(PADDING_ACROSS, _BAR_TOP, max(value * scale, _HAIRLINE), _BAR_HEIGHT)]
    if reach:
        ink.append(Ink(PADDING_ACROSS, _BAR_TOP + _BAR_HEIGHT / 2 - 0.4, reach * scale, 0.8))
        ink.append(Ink(PADDING_ACROSS + reach * scale - 0.5, _BAR_TOP, 1, _BAR_HEIGHT))
    return Cell(width, (), drawing=ink)


def bar_chart(counts: Sequence[tuple[str, int]]) -> list[FormRow]:
    """Returns a row for each name, with its count, its share and a bar."""
    most, total = max(n for _, n in counts), sum(n for _, n in counts) or 1
    return [
        row(
            cell(150, (name, SMALL)),
            cell(46, (f"{n:,}", SMALL), align=Align.RIGHT),
            cell(40, (f"{n / total:.0%}", SMALL), align=Align.RIGHT),
            bar(WIDTH - 236, n, most),
        )
        for name, n in counts
    ]


def _labels(texts: Sequence[str], slot: float, top: float, tick: float) -> Iterator[Ink]:
    free_from = 0.0
    for place, text in enumerate(texts):
        line, middle = _line(text), _SCALE_WIDTH + (place + 0.5) * slot
        if text and (left := min(middle - line.width / 2, WIDTH - line.width)) >= free_from:
            free_from = left + line.width + 4
            yield Ink(left, top, line=line)
            yield Ink(middle, tick, _HAIRLINE, 3)


def _round_steps() -> Iterator[int]:
    return (digit * 10**power for power in count() for digit in (1, 2, 5))


def _line(text: str) -> TextLine:
    return wrapped(text, LABEL, WIDTH)[0]
