"""Describes forms as sections of rows of cells, and breaks them into pages. Lengths are points."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from operator import attrgetter
from typing import Final, NamedTuple, Self

from forms.engine.text_lines import Style, TextLine, wrapped

PAGE_WIDTH: Final = 612
PAGE_HEIGHT: Final = 792
MARGIN: Final = 36
WIDTH: Final = PAGE_WIDTH - 2 * MARGIN
PADDING_ACROSS: Final = 4
PADDING_DOWN: Final = 2.5
REST: Final = 0
"""Stands for the width of the table's column that takes what the others leave."""

CELLS_KEPT: Final = 2048
"""How many cells are kept, laid out and drawn. Most of a card's are on the next card too."""

LABEL: Final = Style(6.5)
SMALL: Final = Style(8)
SMALL_BOLD: Final = Style(8, bold=True)
BODY: Final = Style(9.5)
BODY_BOLD: Final = Style(9.5, bold=True)
LARGE_BOLD: Final = Style(12, bold=True)

_SECTION_GAP: Final = 7
# A row no taller than this moves whole to the next page. A taller one is divided.
_KEPT_WHOLE: Final = 60

_height: Final = attrgetter("height")


class Border(Enum):
    NONE = auto()
    UNDER = auto()
    BOX = auto()
    HEAVY_UNDER = auto()


class Align(Enum):
    """The value is the share of the spare width that goes before the text."""

    LEFT = 0.0
    CENTER = 0.5
    RIGHT = 1.0


class Ink(NamedTuple):
    """A black rectangle or a line of text, placed from the top left corner of its cell."""

    left: float
    top: float
    width: float = 0
    height: float = 0
    line: TextLine | None = None


@dataclass(eq=False, slots=True)
class Cell:
    """It is never changed, since one serves wherever the same text recurs."""

    width: float
    lines: Sequence[TextLine]
    align: Align = Align.LEFT
    inverted: bool = False
    """It is white on black, which stands out on any printer and survives a fax."""
    drawing: Sequence[Ink] = ()
    """It does not count toward the cell's height, so its row must be given one."""
    height: float = 0

    def __post_init__(self) -> None:
        self.height = 2 * PADDING_DOWN
        for line in self.lines:
            self.height += line.style.leading

    def divided(self, height: float) -> tuple[Self, Self]:
        """Splits the cell into the lines that fit in a height, and the others."""
        room, count = height - 2 * PADDING_DOWN, 0
        while count < len(self.lines) and self.lines[count].style.leading <= room:
            room -= self.lines[count].style.leading
            count += 1
        return replace(self, lines=self.lines[:count]), replace(self, lines=self.lines[count:])


class FormRow(NamedTuple):
    cells: Sequence[Cell]
    border: Border
    height: float
    is_whole: bool = False
    """It is never divided between pages, and so must fit on one."""

    def divided(self, height: float) -> tuple["FormRow", "FormRow"]:
        above, below = zip(*(each.divided(height) for each in self.cells), strict=True)
        return row(*above, border=self.border), row(*below, border=self.border)


class FormSection(NamedTuple):
    title: str
    rows: Sequence[FormRow]
    column_heads: FormRow | None = None
    is_together: bool = False
    """It starts a new page rather than be divided."""

    def opening(self, continued: bool) -> list[FormRow]:
        """Returns the gap, title and column heads that go above its rows on each page."""
        rows = [row(least_height=_SECTION_GAP)]
        if self.title:
            title = f"{self.title} (continued)" if continued else self.title
            rows.append(row(cell(WIDTH, (title, BODY_BOLD)), border=Border.HEAVY_UNDER))
        return [*rows, self.column_heads] if self.column_heads else rows


@lru_cache(CELLS_KEPT)
def cell(
    width: float, *texts: tuple[str, Style], align: Align = Align.LEFT, inverted: bool = False
) -> Cell:
    """Returns a cell with each text under the one before. An empty text takes no room."""
    room = width - 2 * PADDING_ACROSS
    lines: list[TextLine] = []
    for text, style in texts:
        if text:
            lines += wrapped(text, style, room)
    return Cell(width, lines, align, inverted)


@lru_cache(CELLS_KEPT)
def field(width: float, label: str, value: str, style: Style = BODY) -> Cell:
    """Returns a cell with a value under its label. An empty value keeps its line, for a pen."""
    return cell(width, (label, LABEL), (value or " ", style))


def forget_cells() -> None:
    """Lets go of the cells that were kept, and so of what callers said."""
    cell.cache_clear()
    field.cache_clear()


def row(*cells: Cell, border: Border = Border.NONE, least_height: float = 0) -> FormRow:
    return FormRow(cells, border, max([least_height, *map(_height, cells)]))


def height_of(rows: Iterable[FormRow]) -> float:
    return float(sum(map(_height, rows)))


def paginated(sections: Iterable[FormSection], page_height: float) -> list[list[FormRow]]:
    """Breaks sections into pages. A section's title is never left alone at the foot of one."""
    pages: list[list[FormRow]] = [[]]
    room = page_height
    for section in sections:
        opening, begun = section.opening(continued=False), False
        height = height_of(opening) + height_of(section.rows)
        if section.is_together and pages[-1] and height > room:
            pages.append([])
            room = page_height
        if section.rows and height <= room:
            pages[-1] += [*opening, *section.rows]
            room -= height
            continue
        for each in section.rows:
            rest: FormRow | None = each
            while rest:
                here, rest = _fitted(rest, room - height_of(opening))
                if here:
                    pages[-1] += [*opening, here]
                    room -= height_of(opening) + here.height
                    opening, begun = [], True
                if rest:
                    if not pages[-1]:
                        raise ValueError("The page is too short for a section's first row.")
                    pages.append([])
                    opening, room = section.opening(continued=begun), page_height
    return pages


def _fitted(whole: FormRow, room: float) -> tuple[FormRow | None, FormRow | None]:
    """Splits a row into the part that goes on this page and the part that is left for the next."""
    if whole.height <= room:
        return whole, None
    if room < _KEPT_WHOLE or whole.is_whole:
        return None, whole
    return whole.divided(room)


def table(title: str, columns: Mapping[str, int], lines: Iterable[Sequence[str]]) -> FormSection:
    """Returns a section that is a table of text. `columns` has each heading and its width."""
    widths = [width or WIDTH - sum(columns.values()) for width in columns.values()]
    rows = [
        row(
            *(cell(w, (text, SMALL)) for w, text in zip(widths, line, strict=True)),
            border=Border.UNDER,
        )
        for line in lines
    ]
    if not rows:
        return FormSection(title, [row(cell(WIDTH, ("None.", SMALL)))])
    heads = (cell(width, (name, SMALL_BOLD)) for width, name in zip(widths, columns, strict=True))
    return FormSection(title, rows, row(*heads, border=Border.UNDER))
