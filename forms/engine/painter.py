"""Draws rows on the pages of a PDF.

This writes PDF's own operators, and leaves the fonts and the file to ReportLab. Its drawing
calls measure each string again and format numbers slowly, which adds half to an export's time.
"""

import re
from collections.abc import Iterable
from functools import cache, partial
from itertools import groupby, repeat
from operator import itemgetter
from typing import Final

from reportlab.pdfgen.canvas import Canvas

from forms.engine.layout import (
    MARGIN,
    PADDING_ACROSS,
    PADDING_DOWN,
    PAGE_HEIGHT,
    WIDTH,
    Align,
    Border,
    Cell,
    FormRow,
)
from forms.engine.text_lines import TextLine

_OUTLINE: Final = "S"
_FILL: Final = "f"
_FILL_AND_OUTLINE: Final = "B"
_WHITE_INK: Final = "1 g"
_BLACK_INK: Final = "0 g"
_OUTLINE_THICKNESS: Final = "0.5 w"

_RULE_THICKNESS: Final = {Border.UNDER: 0.25, Border.HEAVY_UNDER: 1.0}
_STRIKE_THICKNESS: Final = 0.5
# These two are shares of the font's size.
_BASELINE_DROP: Final = 0.97
_STRIKE_RISE: Final = 0.28

# The operators that choose a font's subset and show a string, as a text object writes them.
_SHOWN: Final = re.compile(r"(?P<subset>/\S+) \S+ Tf .*?\((?P<string>.*)\) Tj")


class Painter:
    """Draws the pages of one PDF."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._emit = canvas, canvas.addLiteral
        self._encoded = cache(partial(_encoded, canvas))

    def draw_page(self, rows: Iterable[FormRow], foot: FormRow) -> None:
        self._emit(_OUTLINE_THICKNESS)
        self._draw_rows(rows, top=PAGE_HEIGHT - MARGIN)
        self._draw_rows([foot], top=MARGIN + foot.height)
        self._canvas.showPage()

    def _draw_rows(self, rows: Iterable[FormRow], top: float) -> None:
        for row in rows:
            left: float = MARGIN
            for cell in row.cells:
                self._draw_cell(cell, left, top, row)
                left += cell.width
            top -= row.height
            if row.border in _RULE_THICKNESS:
                self._rule(MARGIN, top, WIDTH, _RULE_THICKNESS[row.border])

    def _draw_cell(self, cell: Cell, left: float, top: float, row: FormRow) -> None:
        box = (left, top - row.height, cell.width, row.height)
        if cell.inverted:
            self._rectangle(*box, _FILL_AND_OUTLINE)
            self._emit(_WHITE_INK)
            self._draw_lines(cell, left, top)
            self._emit(_BLACK_INK)
            return
        if row.border is Border.BOX:
            self._rectangle(*box, _OUTLINE)
        for across, down, width, height, line in cell.drawing:
            if line is None:
                self._rectangle(left + across, top - down - height, width, height, _FILL)
            else:
                self._draw_line(line, left + across, top - down - line.style.size * _BASELINE_DROP)
        self._draw_lines(cell, left, top)

    def _draw_lines(self, cell: Cell, left: float, top: float) -> None:
        top -= PADDING_DOWN
        for line in cell.lines:
            start = left + PADDING_ACROSS
            if cell.align is not Align.LEFT:
                start += (cell.width - 2 * PADDING_ACROSS - line.width) * cell.align.value
            if line.text.strip():
                self._draw_line(line, start, top - line.style.size * _BASELINE_DROP)
            top -= line.style.leading

    def _draw_line(self, line: TextLine, left: float, baseline: float) -> None:
        size = line.style.size
        runs = " ".join([self._run(font, size, text) for font, text in line.runs()])
        self._emit(f"BT {left:.2f} {baseline:.2f} Td {runs} ET")
        if line.style.struck:
            self._rule(left, baseline + size * _STRIKE_RISE, line.width, _STRIKE_THICKNESS)

    def _run(self, font: str, size: float, text: str) -> str:
        """Returns the operators that show text in one font.

        The text is in hexadecimal, so that none can be taken for an operator.
        """
        by_subset = groupby(map(self._encoded, repeat(font), text), itemgetter(0))
        return " ".join(
            f"{subset} {size} Tf <{''.join(map(itemgetter(1), codes))}> Tj"
            for subset, codes in by_subset
        )

    def _rule(self, left: float, middle: float, width: float, thickness: float) -> None:
        self._rectangle(left, middle - thickness / 2, width, thickness, _FILL)

    def _rectangle(self, left: float, bottom: float, width: float, height: float, how: str) -> None:
        self._emit(f"{left:.2f} {bottom:.2f} {width:.2f} {height:.2f} re {how}")


def _encoded(canvas: Canvas, font: str, character: str) -> tuple[str, str]:
    """Returns the font subset that has a character in this PDF, and its code there in hexadecimal.

    Showing it in a text object, which is never drawn, makes ReportLab embed its glyph.
    """
    text = canvas.beginText()
    text.setFont(font, 1)
    text.textLine(character)
    shown = _SHOWN.search(text.getCode())
    assert shown, "a text object chooses a font and then shows the string"
    # ReportLab escapes it as Python would, but for a backslash before each parenthesis.
    string = shown["string"].replace("\\(", "(").replace("\\)", ")")
    code = string.encode().decode("unicode_escape")
    return shown["subset"], f"{ord(code):02x}"
