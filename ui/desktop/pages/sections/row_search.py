"""A field that narrows a table to the rows that fit what is typed."""

import fnmatch
import re
from collections.abc import Callable, Sequence
from typing import Final

from PySide6.QtWidgets import QHBoxLayout, QLineEdit

from cadfallback.dispatch.model.stations import station_key
from cadfallback.places.place import zone_key
from ui.desktop.widgets.controls import button, line_edit, row
from ui.desktop.widgets.grid import Grid

_WHOLE_OF: Final[dict[str, Callable[[str], str]]] = {"station": station_key, "zone": zone_key}


def search_row(grid: Grid, hint: str) -> tuple[QLineEdit, QHBoxLayout]:
    """Makes the field, and a button that selects what it has found, as Enter in it does."""

    def select_all() -> None:
        grid.selectAll()
        grid.setFocus()

    field = line_edit("Find", hint)
    field.returnPressed.connect(select_all)
    return field, row(field, button("Select all shown", select_all), grow=[field])


def row_test(typed: str, headings: Sequence[str]) -> Callable[[Sequence[str]], bool]:
    """Gives a test that a row's texts fit every typed word.

    A word is the start of any word in the row, `E*` is a pattern for the first column, and
    `station=7` or `station=` is the whole of that column.
    """
    tests = [_word_test(word, headings) for word in typed.casefold().split()]
    return lambda texts: all(test(texts) for test in tests)


def _word_test(word: str, headings: Sequence[str]) -> Callable[[Sequence[str]], object]:
    name, is_pair, value = word.partition("=")
    places = [n for n, heading in enumerate(headings) if heading.casefold().startswith(name)]
    if is_pair and places:
        whole = _WHOLE_OF.get(headings[places[0]].casefold(), _whole)
        return lambda texts: _whole(whole(texts[places[0]])) == _whole(whole(value))
    if "*" in word:
        return lambda texts: fnmatch.fnmatchcase(texts[0].casefold(), word)
    start = re.compile(rf"(?<!\w){re.escape(word)}")
    return lambda texts: start.search(" ".join(texts).casefold())


def _whole(text: str) -> str:
    """Gives the same for `07` and `7`, and for a text with its spaces and without."""
    return re.sub(r"^0+(?=.)|\s", "", text.casefold())
