"""Draws rows on the pages of a PDF.

This writes PDF's own operators, and leaves the fonts and the file to ReportLab. Its drawing
calls measure each string again and format numbers slowly, which adds half to an export's time.
"""

import re
import zlib
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import repeat
from typing import Final

from reportlab.pdfbase.pdfdoc import (
    BasicFonts,
    PDFDictionary,
    PDFName,
    PDFObjectReference,
    PDFStream,
)
from reportlab.pdfgen.canvas import Canvas

from forms.engine.layout import (
    CELLS_KEPT,
    MARGIN,
    PADDING_ACROSS,
    PADDING_DOWN,
    PAGE_HEIGHT,
    PAGE_WIDTH,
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

_RULE_THICKNESS: Final = 0.25
_HEAVY_RULE_THICKNESS: Final = 1.0
_STRIKE_THICKNESS: Final = 0.5
# These two are shares of the font's size.
_BASELINE_DROP: Final = 0.97
_STRIKE_RISE: Final = 0.28

_PAGE_BOX: Final = f"[0 0 {PAGE_WIDTH} {PAGE_HEIGHT}]"
# A higher level costs time, and saves little.
_COMPRESSION_LEVEL: Final = 2

# The operators that choose a font's subset and show a string, as a text object writes them.
_SHOWN: Final = re.compile(r"(?P<subset>/\S+) \S+ Tf .*?\((?P<string>.*)\) Tj")


class Painter:
    """Draws the pages of one PDF."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._document = canvas._doc  # type: ignore[attr-defined]
        fonts = PDFDictionary({"Font": PDFObjectReference(BasicFonts)})
        self._resources = self._document.Reference(fonts)
        self._encoder = cache(partial(_Encoder, canvas))
        self._cell = lru_cache(CELLS_KEPT)(self._drawn)

    def draw_page(self, rows: Iterable[FormRow], foot: FormRow) -> None:
        body = self._rows(rows, top=PAGE_HEIGHT - MARGIN)
        content = "\n".join([_OUTLINE_THICKNESS, *body, *self._rows([foot], MARGIN + foot.height)])
        self._canvas.showPage()
        # ReportLab would hold every page as text, and compress none until the last is drawn.
        page = self._document.Pages[-1]
        packed = zlib.compress(content.encode(), _COMPRESSION_LEVEL)
        page.Contents = PDFStream(PDFDictionary({"Filter": PDFName("FlateDecode")}), packed)
        page.Resources, page.MediaBox, page.Trans = self._resources, _PAGE_BOX, None

    def _rows(self, rows: Iterable[FormRow], top: float) -> Iterator[str]:
        for cells, border, height, _ in rows:
            drawn = map(self._cell, cells, repeat(height), repeat(border is Border.BOX))
            yield f"q 1 0 0 1 {MARGIN} {top:.2f} cm {' '.join(drawn)} Q"
            top -= height
            if border is Border.UNDER:
                yield _rule(MARGIN, top, WIDTH, _RULE_THICKNESS)
            elif border is Border.HEAVY_UNDER:
                yield _rule(MARGIN, top, WIDTH, _HEAVY_RULE_THICKNESS)

    def _drawn(self, cell: Cell, row_height: float, is_boxed: bool) -> str:
        """Returns the operators that draw a cell from its top left corner, and move to the next.

        They do not depend on where the cell is, so one that recurs is worked out once.
        """
        parts = self._lines(cell)
        if cell.inverted:
            box = _box(cell.width, row_height, _FILL_AND_OUTLINE)
            parts = [box, _WHITE_INK, *parts, _BLACK_INK]
        elif is_boxed:
            parts.insert(0, _box(cell.width, row_height, _OUTLINE))
        for across, down, width, height, line in cell.drawing:
            if line is None:
                parts.append(_rectangle(across, -down - height, width, height, _FILL))
            else:
                parts.append(self._line(line, across, down))
        parts.append(_step_across(cell.width))
        return " ".join(parts)

    def _lines(self, cell: Cell) -> list[str]:
        parts, down = [], PADDING_DOWN
        for line in cell.lines:
            across: float = PADDING_ACROSS
            if cell.align is not Align.LEFT:
                across += (cell.width - 2 * PADDING_ACROSS - line.width) * cell.align.value
            if line.text.strip():
                parts.append(self._line(line, across, down))
            down += line.style.leading
        return parts

    def _line(self, line: TextLine, across: float, down: float) -> str:
        size = line.style.size
        baseline = -down - size * _BASELINE_DROP
        shown = _text_start(across, baseline)
        for font, text in line.runs():
            encoder = self._encoder(font, size)
            shown += f" {encoder.opening}{text.translate(encoder)}> Tj"
        if line.style.struck:
            strike = _rule(across, baseline + size * _STRIKE_RISE, line.width, _STRIKE_THICKNESS)
            return f"{shown} ET {strike}"
        return f"{shown} ET"


class _Encoder(dict[int, str]):
    """A table for `str.translate` that writes text in one font and size.

    The text is in hexadecimal, so that none can be taken for an operator.
    """

    def __init__(self, canvas: Canvas, font: str, size: float) -> None:
        self._encoded, self._size = partial(_encoded, canvas, font), size
        self._usual_subset, _ = self._encoded(" ")
        self.opening = self._opening(self._usual_subset)

    def __missing__(self, character: int) -> str:
        subset, code = self._encoded(chr(character))
        if subset != self._usual_subset:
            code = f"> Tj {self._opening(subset)}{code}> Tj {self.opening}"
        self[character] = code
        return code

    def _opening(self, subset: str) -> str:
        return f"{subset} {self._size} Tf <"


@lru_cache(maxsize=1024)
def _step_across(width: float) -> str:
    return f"1 0 0 1 {width:.2f} 0 cm"


@lru_cache(maxsize=1024)
def _text_start(across: float, baseline: float) -> str:
    return f"BT {across:.2f} {baseline:.2f} Td"


def _box(width: float, height: float, how: str) -> str:
    return _rectangle(0, -height, width, height, how)


@lru_cache(maxsize=1024)
def _rule(left: float, middle: float, width: float, thickness: float) -> str:
    return _rectangle(left, middle - thickness / 2, width, thickness, _FILL)


@lru_cache(maxsize=1024)
def _rectangle(left: float, bottom: float, width: float, height: float, how: str) -> str:
    return f"{left:.2f} {bottom:.2f} {width:.2f} {height:.2f} re {how}"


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
