"""Someone else's PDF, checked and drawn for the screen. It never leaves memory."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Final, NamedTuple

import pypdfium2

from cadfallback.errors import Refused
from cadfallback.progress import Progress, unwatched
from forms.engine.pages import PDFIUM_LOCK

_TALLEST: Final = 5000
"""In pixels."""
_MOST_MARKS: Final = 500

Box = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels."""


class PagePicture(NamedTuple):
    width: int
    height: int
    stride: int
    pixels: bytes
    """Red, green and blue, top row first."""
    marks: list[Box]
    """Around the words that were sought."""
    text: str


class Pdf:
    """Any thread may use it. The lock is held for a page at a time, so printing goes on."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        with self._opened() as document, PDFIUM_LOCK:
            self.pages = len(document)

    def check(self, progress: Progress = unwatched) -> None:
        """Refuses one with a page that cannot be read, or whose end is missing."""
        if b"%%EOF" not in self._data.rstrip(b"\0")[-(1 << 16) :]:
            raise self._damaged()
        with self._opened() as document:
            for index in range(self.pages):
                progress(index, self.pages)
                with PDFIUM_LOCK:
                    document[index].close()

    def picture(self, index: int, width: int, sought: str = "") -> PagePicture:
        with (
            self._opened() as document,
            PDFIUM_LOCK,
            closing(document[index]) as page,
            closing(page.get_textpage()) as text,
        ):
            across, down = page.get_size()
            scale = min(width / across, _TALLEST / down)
            with closing(page.render(scale=scale, rev_byteorder=True)) as bitmap:
                to_pixels = bitmap.get_posconv(page).to_bitmap
                marks = [
                    _box(to_pixels(left, top), to_pixels(right, bottom))
                    for left, bottom, right, top in _places(text, sought)
                ]
                size = bitmap.width, bitmap.height, bitmap.stride
                return PagePicture(*size, bytes(bitmap.buffer), marks, text.get_text_bounded())

    def find(self, sought: str, start: int, progress: Progress = unwatched) -> int | None:
        """The first page with those words, from `start` and round to the one before it."""
        with self._opened() as document:
            for step in range(self.pages):
                progress(step, self.pages)
                index = (start + step) % self.pages
                with (
                    PDFIUM_LOCK,
                    closing(document[index]) as page,
                    closing(page.get_textpage()) as text,
                ):
                    if _places(text, sought):
                        return index
        return None

    @contextmanager
    def _opened(self) -> Iterator[pypdfium2.PdfDocument]:
        try:
            with PDFIUM_LOCK:
                document = pypdfium2.PdfDocument(self._data)
                # Otherwise what was typed into a form's fields is not drawn.
                document.init_forms()
            try:
                yield document
            finally:
                with PDFIUM_LOCK:
                    document.close()
        except pypdfium2.PdfiumError as error:
            if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
                raise Refused(
                    "password-protected",
                    f"{self._name} is protected by a password. Save a copy without one, and add "
                    "that: it is stored encrypted here.",
                ) from None
            raise self._damaged() from None

    def _damaged(self) -> Refused:
        return Refused(
            "damaged-pdf",
            f"{self._name} is a damaged PDF. Save or export it again from its source.",
        )


def _places(text: pypdfium2.PdfTextPage, sought: str) -> list[tuple[float, float, float, float]]:
    places: list[tuple[float, float, float, float]] = []
    if sought:
        with closing(text.search(sought)) as search:
            while len(places) < _MOST_MARKS and (found := search.get_next()):
                places += map(text.get_rect, range(text.count_rects(*found)))
    return places


def _box(corner: tuple[int, int], opposite: tuple[int, int]) -> Box:
    """A page may be turned."""
    (left, right), (top, bottom) = map(sorted, zip(corner, opposite, strict=True))
    return left, top, right, bottom
