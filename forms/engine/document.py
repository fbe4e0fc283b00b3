"""Writes forms as a PDF on US Letter, with the agency's letterhead on every page."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
from functools import lru_cache
from itertools import chain
from typing import BinaryIO, Final, NamedTuple

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from cadfallback import __version__
from cadfallback.agency.agency import Agency, Settings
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

_Page = list[FormRow]


class Form(NamedTuple):
    title: str
    reference: str
    """What tells this one from others of its kind, such as the call's number."""
    sections: Sequence[FormSection]
    banners: Sequence[str] = ()
    """Warnings across the top of every page."""


class Letterhead(NamedTuple):
    """What every page of a PDF carries: whose it is, and who printed it when."""

    agency: str
    zone: tzinfo
    printed_at: Instant
    printed_by: str


def letterhead_of(agency: Agency, settings: Settings | None = None) -> Letterhead:
    """Returns the letterhead for printing now. Given the settings, it does not read the store."""
    settings = settings or agency.settings
    return Letterhead(settings.name, settings.zone, agency.log.now(), agency.operator)


def drill_banners(is_drill: bool, what_it_is_not: str) -> list[str]:
    """Returns the banner that marks a drill's paper, or none for a real one."""
    return [f"DRILL  •  NOT {what_it_is_not}  •  DRILL"] if is_drill else []


def dated(at: Instant | None, zone: tzinfo) -> str:
    return "" if at is None else f"{local(at, zone):%m/%d/%Y %H:%M:%S %Z}"


def write_pdf(
    stream: BinaryIO,
    letterhead: Letterhead,
    title: str,
    forms: Iterable[Form],
    *,
    is_numbered_through: bool = False,
) -> None:
    """Writes the forms as one PDF, and leaves the stream open.

    Each form starts a page, and numbers its own pages unless the PDF is numbered through. The PDF
    is held in memory until the last form, so that no caller's data reaches a temporary file, and
    nothing is written if making a form raises.
    """
    canvas, frame = _new_canvas(stream, title), _PageFrame(letterhead)
    painter = Painter(canvas)
    runs: Iterable[list[_Page]] = map(frame.pages_of, forms)
    if is_numbered_through:
        runs = [list(chain.from_iterable(runs))]
    try:
        for pages in runs:
            for number, rows in enumerate(pages, start=1):
                painter.draw_page(rows, frame.foot(number, len(pages)))
    finally:
        layout.forget_cells()
    with FONT_LOCK:
        canvas.save()


def page_count(letterhead: Letterhead, forms: Iterable[Form]) -> int:
    frame = _PageFrame(letterhead)
    return sum(len(frame.pages_of(form)) for form in forms)


def _new_canvas(stream: BinaryIO, title: str) -> Canvas:
    canvas = Canvas(
        stream,
        pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
        pageCompression=1,
        initialFontName=main_font(bold=False),  # type: ignore[arg-type]  # The stub is wrong.
        lang="en-US",
    )
    canvas.setTitle(title)
    canvas.setSubject("")
    canvas.setAuthor("")
    canvas.setCreator(f"CAD Fallback {__version__}")
    return canvas


class _PageFrame:
    """The head and the foot of each page, between which a form's sections go."""

    def __init__(self, letterhead: Letterhead) -> None:
        imprint = f"Printed {dated(letterhead.printed_at, letterhead.zone)}"
        if letterhead.printed_by:
            imprint += f" by {letterhead.printed_by}"
        self._agency = _RunningText(letterhead.agency, BODY_BOLD, _HEAD_WIDTH)
        self._imprint = _RunningText(imprint, SMALL, WIDTH - _PAGE_NUMBER_WIDTH)
        self._imprint_cell = Cell(WIDTH - _PAGE_NUMBER_WIDTH, self._imprint.lines)
        self._name_cell = lru_cache(maxsize=1)(self._names)

    def pages_of(self, form: Form) -> list[_Page]:
        """Breaks a form into pages, each with its head and with room left for its foot."""
        reference = _RunningText(form.reference, _TITLE, WIDTH - _HEAD_WIDTH)
        head = self._head(form, reference)
        in_full = [text.in_full() for text in (self._agency, reference, self._imprint) if text.cut]
        room = PAGE_HEIGHT - 2 * MARGIN - layout.height_of([*head, self.foot(1, 1)])
        pages = layout.paginated([*form.sections, FormSection("In full", in_full)], room)
        return [[*head, *rows] for rows in pages]

    def foot(self, number: int, count: int) -> FormRow:
        return row(
            self._imprint_cell,
            cell(_PAGE_NUMBER_WIDTH, (f"page {number} of {count}", SMALL), align=Align.RIGHT),
        )

    def _names(self, title: str) -> Cell:
        return Cell(_HEAD_WIDTH, [*self._agency.lines, *cell(_HEAD_WIDTH, (title, SMALL)).lines])

    def _head(self, form: Form, reference: "_RunningText") -> list[FormRow]:
        banners = [
            row(cell(WIDTH, (banner, LARGE_BOLD), align=Align.CENTER, inverted=True))
            for banner in form.banners
        ]
        names = row(
            self._name_cell(form.title),
            Cell(WIDTH - _HEAD_WIDTH, reference.lines, Align.RIGHT),
        )
        return [*banners, names]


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
