"""A section of a report that is a table of text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final

from forms.engine.layout import SMALL, SMALL_BOLD, WIDTH, Border, FormSection, cell, row

REST: Final = 0
"""In place of a width, for the column that takes what the others leave."""


def table(title: str, columns: Mapping[str, int], lines: Iterable[Sequence[str]]) -> FormSection:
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
