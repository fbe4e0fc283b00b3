"""A PDF of forms on US Letter, each starting a page and numbering its own pages."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import BinaryIO, Final, NamedTuple

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from cadfallback import __version__
from cadfallback.clock import Instant, local
from forms.engine import layout
from forms.engine.layout import (
    BODY_BOLD,
    LARGE_BOLD,
    MARGIN,
    PADDING_ACROSS,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    SMALL,
    WIDTH,
    Align,
    Border,
    Cell,
    FormRow,
    FormSection,
    cell,
    row,
)
from forms.engine.painter import Painter
from forms.engine.text_lines import Style, TextLine, wrapped
from forms.engine.typefaces import FONT_LOCK, main_font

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
    sections: Sequence[FormSection]
    banners: Sequence[str] = ()
    """Warnings across the top of every page."""


def dated(at: Instant | None, zone: tzinfo) -> str:
    return "" if at is None else f"{local(at, zone):%m/%d/%Y %H:%M:%S %Z}"


def imprint_of(printed_at: Instant, zone: tzinfo, printed_by: str) -> str:
    return f"Printed {dated(printed_at, zone)}" + (f" by {printed_by}" if printed_by else "")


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
        self._canvas.setCreator(f"CAD Fallback {__version__}")
        self._agency = _RunningText(agency, BODY_BOLD, _HEAD_WIDTH)
        self._imprint = _RunningText(imprint, SMALL, WIDTH - _PAGE_NUMBER_WIDTH)

    def add(self, form: Form) -> None:
        self.add_pages(self.pages_of(form))

    def pages_of(self, form: Form) -> list[list[FormRow]]:
        """Each with its head, and with room left for its foot."""
        reference = _RunningText(form.reference, _TITLE, WIDTH - _HEAD_WIDTH)
        head = self._head(form, reference)
        in_full = [text.in_full() for text in (self._agency, reference, self._imprint) if text.cut]
        room = PAGE_HEIGHT - 2 * MARGIN - layout.height_of([*head, self._foot(1, 1)])
        pages = layout.paginated([*form.sections, FormSection("In full", in_full)], room)
        return [[*head, *rows] for rows in pages]

    def add_pages(self, pages: Sequence[Sequence[FormRow]]) -> None:
        """They are numbered together, whatever forms they are of."""
        for number, rows in enumerate(pages, start=1):
            foot = self._foot(number, len(pages))
            painter = Painter(self._canvas)
            painter.draw(rows, top=PAGE_HEIGHT - MARGIN)
            painter.draw([foot], top=MARGIN + foot.height)
            self._canvas.showPage()

    def save(self) -> None:
        """Writes the PDF to the stream, and leaves the stream open."""
        with FONT_LOCK:
            self._canvas.save()

    def _head(self, form: Form, reference: "_RunningText") -> list[FormRow]:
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

    def _foot(self, number: int, count: int) -> FormRow:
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
            self.lines[-1] = TextLine(f"{self.lines[-1].text}…", style)

    def in_full(self) -> FormRow:
        return row(cell(WIDTH, (self._text, SMALL)), border=Border.UNDER)
