"""Wraps any text into lines that fit a width. Text is never read as markup."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby
from typing import Final, NamedTuple, cast

from forms.engine.typefaces import Glyph, glyph, main_font

_LINE_BREAK: Final = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_WORD: Final = re.compile(" *[^ ]+")

_RIGHT_TO_LEFT_LETTER: Final = (
    "[\u0591-\u05f4\u0610-\u065f\u066e-\u06ef\u06fa-\u06ff\u0750-\u077f\ufb1d-\ufdfc\ufe70-\ufefc]"
)
_INSIDE_A_PHRASE: Final = r"[\d .,:/!?'\"\u060c\u061b\u061f-]"
_RIGHT_TO_LEFT_PHRASE: Final = re.compile(
    f"{_RIGHT_TO_LEFT_LETTER}(?:{_INSIDE_A_PHRASE}*{_RIGHT_TO_LEFT_LETTER})*"
)
_NUMBER_OR_CHARACTER: Final = re.compile(r"\d+(?:[-.,:/]\d+)*|.")


class Style(NamedTuple):
    size: float
    bold: bool = False
    struck: bool = False

    @property
    def leading(self) -> float:
        return self.size * 1.25


class TextLine(NamedTuple):
    text: str
    """It is in drawing order, and every character has a glyph."""
    style: Style

    @property
    def width(self) -> float:
        return _width(self.text, self.style)

    def runs(self) -> list[tuple[str, str]]:
        """Splits the line where its font changes, into pairs of a font's name and text."""
        bold = self.style.bold
        if self.text.isascii():
            return [(main_font(bold), self.text)]
        by_font = groupby(self.text, lambda character: _glyph(character, bold).font)
        return [(font, "".join(characters)) for font, characters in by_font]


def wrapped(text: str, style: Style, width: float) -> list[TextLine]:
    """Wraps text into one line or more. A word is broken only if it is wider than a line."""
    if text.isascii() and text.isprintable() and _width(text, style) <= width:
        return [TextLine(text, style)]
    return [
        TextLine(line if line.isascii() else _in_drawing_order(line), style)
        for paragraph in _LINE_BREAK.split(text)
        for line in _filled(_printable(paragraph), style, width)
    ]


def _printable(paragraph: str) -> str:
    if paragraph.isascii() and paragraph.isprintable():
        return paragraph
    composed = unicodedata.normalize("NFC", paragraph.replace("\t", "    "))
    joined = _RIGHT_TO_LEFT_PHRASE.sub(lambda phrase: _arabic_joiner()(phrase[0]), composed)
    return "".join(map(_shown, joined))


@cache
def _arabic_joiner() -> Callable[[str], str]:
    """Returns what gives each Arabic letter its joined form, which a PDF viewer does not do."""
    from arabic_reshaper import ArabicReshaper

    options = {
        "delete_harakat": False,
        "use_unshaped_instead_of_isolated": True,
        # DejaVu has no glyph for it.
        "ARABIC LIGATURE ALLAH": False,
    }
    return cast(Callable[[str], str], ArabicReshaper(options).reshape)


def _in_drawing_order(line: str) -> str:
    """Reverses each Arabic or Hebrew phrase, since a PDF draws from the left.

    A number keeps its own order. Unicode's bidirectional algorithm is not used, since it would
    print a phone number after an Arabic name as `0142-555`.
    """
    return _RIGHT_TO_LEFT_PHRASE.sub(
        lambda phrase: "".join(reversed(_NUMBER_OR_CHARACTER.findall(phrase[0]))), line
    )


@cache
def _shown(character: str) -> str:
    """Returns the character, or its code point in brackets if it would leave no ink."""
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
    for piece, length in _pieces(paragraph, style, width):
        used += length
        if line and used > width:
            yield line
            line, piece = "", piece.lstrip(" ")
            used = _width(piece, style)
        line += piece
    yield line


def _pieces(paragraph: str, style: Style, width: float) -> Iterator[tuple[str, float]]:
    """Measures each word with the spaces before it, or its letters if it is wider than a line."""
    for word in _WORD.findall(paragraph):
        if (length := _width(word, style)) <= width:
            yield word, length
        else:
            yield from ((letter, _width(letter, style)) for letter in word)


def _width(text: str, style: Style) -> float:
    return style.size * sum(map(_ADVANCES[style.bold].__getitem__, text))


class _Advances(dict[str, float]):
    """The width of each character at a size of one point."""

    def __init__(self, bold: bool) -> None:
        self._bold = bold

    def __missing__(self, character: str) -> float:
        return self.setdefault(character, _glyph(character, self._bold).width)


_ADVANCES: Final = {bold: _Advances(bold) for bold in (False, True)}


def _glyph(character: str, bold: bool) -> Glyph:
    found = glyph(character, bold)
    assert found, "_printable() leaves only characters that have a glyph"
    return found
