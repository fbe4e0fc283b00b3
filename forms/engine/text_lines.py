"""Any text at all, as lines that fit a width. Text is never read as markup."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby, repeat
from typing import Final, NamedTuple

from forms.engine.right_to_left import in_drawing_order, joined
from forms.engine.typefaces import Glyph, glyph, main_font

_LINE_BREAK: Final = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_WORD: Final = re.compile(" *[^ ]+")


class Style(NamedTuple):
    size: float
    bold: bool = False
    struck: bool = False

    @property
    def leading(self) -> float:
        return self.size * 1.25


class TextLine(NamedTuple):
    text: str
    """In drawing order, and every character has a glyph."""
    style: Style

    @property
    def width(self) -> float:
        return _width(self.text, self.style)

    def runs(self) -> list[tuple[str, str]]:
        """Its stretches in one font, as the font's name and the text."""
        bold = self.style.bold
        if self.text.isascii():
            return [(main_font(bold), self.text)]
        by_font = groupby(self.text, lambda character: _glyph(character, bold).font)
        return [(font, "".join(characters)) for font, characters in by_font]


def wrapped(text: str, style: Style, width: float) -> list[TextLine]:
    """At least one line. A word is broken only where it is wider than a whole line."""
    return [
        TextLine(line if line.isascii() else in_drawing_order(line), style)
        for paragraph in _LINE_BREAK.split(text)
        for line in _filled(_printable(paragraph), style, width)
    ]


def _printable(paragraph: str) -> str:
    if paragraph.isascii() and paragraph.isprintable():
        return paragraph
    composed = unicodedata.normalize("NFC", paragraph.replace("\t", "    "))
    return "".join(map(_shown, joined(composed)))


@cache
def _shown(character: str) -> str:
    """The character, or where it would leave no ink, its code point in brackets."""
    category = unicodedata.category(character)
    if category == "Zs":
        return " "
    if not category.startswith("C") and glyph(character, False):
        return character
    if (letter := unicodedata.normalize("NFKC", character)) != character and category == "Lo":
        # A joined Arabic form that no font has still reads as the plain letter.
        return "".join(map(_shown, letter))
    name = unicodedata.name(character, "").lower() if category == "So" else ""
    return f"[U+{ord(character):04X} {name}]" if name else f"[U+{ord(character):04X}]"


def _filled(paragraph: str, style: Style, width: float) -> Iterator[str]:
    if _width(paragraph, style) <= width:
        yield paragraph
        return
    line, used = "", 0.0
    for piece in _pieces(paragraph, style, width):
        if line and used + _width(piece, style) > width:
            yield line
            line, used, piece = "", 0.0, piece.lstrip(" ")
        line += piece
        used += _width(piece, style)
    yield line


def _pieces(paragraph: str, style: Style, width: float) -> Iterator[str]:
    """Words, each with the spaces before it; one too wide for a line comes letter by letter."""
    for word in _WORD.findall(paragraph):
        if _width(word, style) <= width:
            yield word
        else:
            yield from word


def _width(text: str, style: Style) -> float:
    return style.size * sum(map(_advance, text, repeat(style.bold)))


@cache
def _advance(character: str, bold: bool) -> float:
    return _glyph(character, bold).width


def _glyph(character: str, bold: bool) -> Glyph:
    found = glyph(character, bold)
    assert found, "_printable() leaves only characters that have a glyph"
    return found
