"""Chooses each character's font: DejaVu where it can, and otherwise one that the computer has."""

import os
import struct
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Final, NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from forms import FONT_FOLDER

FONT_LOCK: Final = threading.RLock()
"""Held to load or embed a font: ReportLab shares each font, and its read position, among PDFs."""

_REGULAR: Final = FONT_FOLDER / "DejaVuSans.ttf"
_BOLD: Final = FONT_FOLDER / "DejaVuSans-Bold.ttf"
_WINDOWS: Final = Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts"
_MACOS: Final = Path("/System/Library/Fonts/Supplemental")
_LINUX: Final = Path("/usr/share/fonts")

# These have TrueType outlines: ReportLab cannot embed the PostScript outlines of Noto CJK.
SYSTEM_FONTS: tuple[Path, ...] = (
    _WINDOWS / "msyh.ttc",  # Chinese, Japanese
    _WINDOWS / "malgun.ttf",  # Korean
    _WINDOWS / "seguisym.ttf",  # Symbols
    _WINDOWS / "LeelawUI.ttf",  # Thai, Khmer
    _WINDOWS / "ebrima.ttf",  # Amharic, Tigrinya
    _WINDOWS / "Nirmala.ttf",  # The scripts of India
    _WINDOWS / "Nirmala.ttc",
    _MACOS / "Arial Unicode.ttf",
    _LINUX / "truetype/droid/DroidSansFallbackFull.ttf",
    _LINUX / "truetype/wqy/wqy-microhei.ttc",
    _LINUX / "truetype/wqy/wqy-zenhei.ttc",
    _LINUX / "truetype/nanum/NanumGothic.ttf",
    _LINUX / "google-droid-sans-fonts/DroidSansFallbackFull.ttf",
)

# Past this code point ReportLab writes a wrong text map, so a search or a copy finds other text.
_LAST_MAPPED: Final = 0xFFFF


class Glyph(NamedTuple):
    font: str
    """The name that ReportLab knows the font by."""
    width: float
    """Its width at a size of one point."""


@cache
def glyph(character: str, bold: bool) -> Glyph | None:
    """Returns a character's font and width, or None if no font has it."""
    code = ord(character)
    if code > _LAST_MAPPED:
        return None
    with FONT_LOCK:
        for font in _candidates(bold):
            if font.face.charToGlyph.get(code):
                return Glyph(font.fontName, font.stringWidth(character, 1))
    return None


@cache
def main_font(bold: bool) -> str:
    """Returns the name of the font that draws nearly everything."""
    with FONT_LOCK:
        return _registered(_BOLD if bold else _REGULAR).fontName


def _candidates(bold: bool) -> Iterator[TTFont]:
    """Yields the fonts to try. Each loads when reached: one may be 20 MB, and is seldom needed."""
    if bold:
        yield _registered(_BOLD)
    yield _registered(_REGULAR)
    yield from filter(None, map(_system_font, SYSTEM_FONTS))


@cache
def _system_font(path: Path) -> TTFont | None:
    """Loads a font, unless it is missing or damaged, or its license forbids embedding."""
    try:
        return _registered(path) if path.is_file() else None
    except (TTFError, OSError, ValueError, LookupError, struct.error):
        return None


@cache
def _registered(path: Path) -> TTFont:
    font = TTFont(path.stem.replace(" ", ""), str(path))
    pdfmetrics.registerFont(font)
    return font
