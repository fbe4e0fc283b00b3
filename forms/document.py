"""A PDF of forms on US Letter, each starting a page and numbering its own pages."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO, Final, NamedTuple

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from forms import layout
from forms.layout import (
    BODY_BOLD,
    LARGE_BOLD,
    MARGIN,
    PADDING_ACROSS,
    PADDING_DOWN,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SMALL,
    WIDTH,
    Align,
    Border,
    Cell,
    Row,
    Section,
    cell,
    row,
)
from forms.lettering import Line, Style, wrapped
from forms.typefaces import FONT_LOCK, main_font

# ASCII85 serves only channels that cannot carry bytes, and costs time and a fifth of the file.
rl_config.useA85 = 0

_TITLE: Final = Style(15, bold=True)
_HEAD_WIDTH: Final = 290
_PAGE_NUMBER_WIDTH: Final = 120
_RUNNING_LINES: Final = 2


class Form(NamedTuple):
    title: str
    reference: str
    """What tells this one from others of its kind, such as the call's number."""
    sections: Sequence[Section]
    banners: Sequence[str] = ()
    """Warnings across the top of every page."""


class Document:
    """Held in memory until `save`, so that no caller's data reaches a temporary file."""

    def __init__(self, stream: BinaryIO, *, title: str, agency: str, imprint: str) -> None:
        """The imprint goes at the foot of each page: who printed it, and when."""
        self._canvas = Canvas(
            stream,
            pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
            pageCompression=1,
            initialFontName=main_font(bold=False),  # type: ignore[arg-type]  # The stub is wrong.
            lang="en-US",
        )
        self._canvas.setTitle(title)
        self._canvas.setSubject("")
        self._canvas.setAuthor("")
        self._canvas.setCreator("CAD Fallback")
        self._agency = _RunningText(agency, BODY_BOLD, _HEAD_WIDTH)
        self._imprint = _RunningText(imprint, SMALL, WIDTH - _PAGE_NUMBER_WIDTH)

    def add(self, form: Form) -> None:
        reference = _RunningText(form.reference, _TITLE, WIDTH - _HEAD_WIDTH)
        head = self._head(form, reference)
        in_full = [text.in_full() for text in (self._agency, reference, self._imprint) if text.cut]
        room = PAGE_HEIGHT - 2 * MARGIN - layout.height_of([*head, self._foot(1, 1)])
        pages = layout.paginated([*form.sections, Section("In full", in_full)], room)
        for number, rows in enumerate(pages, start=1):
            foot = self._foot(number, len(pages))
            page = _Page(self._canvas)
            page.draw([*head, *rows], top=PAGE_HEIGHT - MARGIN)
            page.draw([foot], top=MARGIN + foot.height)
            page.finish()

    def save(self) -> None:
        """Writes the PDF to the stream, and leaves the stream open."""
        with FONT_LOCK:
            self._canvas.save()

    def _head(self, form: Form, reference: "_RunningText") -> list[Row]:
        title = wrapped(form.title, SMALL, _HEAD_WIDTH - 2 * PADDING_ACROSS)
        banners = [
            row(cell(WIDTH, (banner, LARGE_BOLD), align=Align.CENTER, inverted=True))
            for banner in form.banners
        ]
        names = row(
            Cell(_HEAD_WIDTH, [*self._agency.lines, *title]),
            Cell(WIDTH - _HEAD_WIDTH, reference.lines, Align.RIGHT),
        )
        return [*banners, names]

    def _foot(self, number: int, count: int) -> Row:
        return row(
            Cell(WIDTH - _PAGE_NUMBER_WIDTH, self._imprint.lines),
            cell(_PAGE_NUMBER_WIDTH, (f"page {number} of {count}", SMALL), align=Align.RIGHT),
        )


class _RunningText:
    """Text on every page. It is cut short where it would crowd them, and then given once whole."""

    def __init__(self, text: str, style: Style, width: float) -> None:
        self._text = text
        ellipsis_width = style.size
        lines = wrapped(text, style, width - 2 * PADDING_ACROSS - ellipsis_width)
        self.lines, self.cut = lines[:_RUNNING_LINES], len(lines) > _RUNNING_LINES
        if self.cut:
            self.lines[-1] = Line(f"{self.lines[-1].text}…", style)

    def in_full(self) -> Row:
        return row(cell(WIDTH, (self._text, SMALL)), border=Border.UNDER)


class _Page:
    """One page being drawn. Its text is one object, laid last so that it lies over the fills."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._text = canvas.beginText()
        self._font = ("", 0.0)
        self._white = False

    def draw(self, rows: Iterable[Row], top: float) -> None:
        for each in rows:
            left: float = MARGIN
            for content in each.cells:
                self._draw_cell(content, left, top, each)
                left += content.width
            top -= each.height
            if each.border is Border.UNDER:
                self._rule(MARGIN, top, WIDTH, 0.25)
            elif each.border is Border.HEAVY_UNDER:
                self._rule(MARGIN, top, WIDTH, 1)

    def finish(self) -> None:
        self._canvas.drawText(self._text)
        self._canvas.showPage()

    def _draw_cell(self, content: Cell, left: float, top: float, within: Row) -> None:
        boxed = within.border is Border.BOX
        if boxed or content.inverted:
            paint = "B" if content.inverted else "S"
            self._rectangle(left, top - within.height, content.width, within.height, paint)
        if content.inverted != self._white:
            self._white = content.inverted
            self._text.setFillGray(1 if content.inverted else 0)
        top -= PADDING_DOWN
        for line in content.lines:
            start = left + PADDING_ACROSS
            if content.align is not Align.LEFT:
                start += (content.width - 2 * PADDING_ACROSS - line.width) * content.align.value
            self._draw_line(line, start, top - line.style.size * 0.97)
            top -= line.style.leading

    def _draw_line(self, line: Line, left: float, baseline: float) -> None:
        if not line.text.strip():
            return
        self._text.setTextOrigin(left, baseline)
        for font, text in line.runs():
            if self._font != (font, line.style.size):
                self._font = (font, line.style.size)
                self._text.setFont(*self._font)
            self._text.textOut(text)
        if line.style.struck:
            self._rule(left, baseline + line.style.size * 0.28, line.width, 0.5)

    def _rule(self, left: float, middle: float, width: float, thickness: float) -> None:
        self._rectangle(left, middle - thickness / 2, width, thickness, "f")

    def _rectangle(self, left: float, bottom: float, width: float, height: float, op: str) -> None:
        """`op` is PDF's own operator: S outlines, f fills and B does both."""
        self._canvas.addLiteral(f"0.5 w {left:.2f} {bottom:.2f} {width:.2f} {height:.2f} re {op}")
