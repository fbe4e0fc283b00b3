"""Reads PDFs with PDFium: a plan for the screen, or our own for a printer. None leaves memory."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from typing import Final, NamedTuple

import pypdfium2

from cadfallback.clock import Instant, instant_of
from cadfallback.errors import Refused
from cadfallback.progress import Progress, no_progress

# PDFium allows one call at a time in a process, even on different documents. The lock is
# reentrant because the garbage collector may end an abandoned iterator in a thread that holds it.
_PDFIUM_LOCK: Final = threading.RLock()

_POINTS_PER_INCH: Final = 72
_TALLEST_PIXELS: Final = 5000
_MOST_MATCHES: Final = 500

Box = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels."""


class PagePicture(NamedTuple):
    """A page in color, for the screen."""

    width: int
    height: int
    stride: int
    pixels: bytes
    """Red, green and blue, top row first."""
    marks: list[Box]
    """The boxes around the words that were sought."""
    text: str


class Pdf:
    """Someone else's PDF, which any thread may check, draw or search.

    It holds the lock for only a page at a time, so that printing goes on.
    """

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        with self._opened() as document, _PDFIUM_LOCK:
            self.pages = len(document)

    def check(self, progress: Progress = no_progress) -> None:
        """Refuses a PDF with a page that cannot be read, or whose end is missing."""
        if b"%%EOF" not in self._data.rstrip(b"\0")[-(1 << 16) :]:
            raise self._damaged()
        with self._opened() as document:
            for index in range(self.pages):
                progress(index, self.pages)
                with _PDFIUM_LOCK:
                    document[index].close()

    def picture(self, index: int, width: int, sought: str = "") -> PagePicture:
        with (
            self._opened() as document,
            _PDFIUM_LOCK,
            closing(document[index]) as page,
            closing(page.get_textpage()) as text,
        ):
            across, down = page.get_size()
            scale = min(width / across, _TALLEST_PIXELS / down)
            with closing(page.render(scale=scale, rev_byteorder=True)) as bitmap:
                to_pixels = bitmap.get_posconv(page).to_bitmap
                marks = [
                    _ordered_box(to_pixels(left, top), to_pixels(right, bottom))
                    for left, bottom, right, top in _matches(text, sought)
                ]
                size = bitmap.width, bitmap.height, bitmap.stride
                return PagePicture(*size, bytes(bitmap.buffer), marks, text.get_text_bounded())

    def find(self, sought: str, start: int, progress: Progress = no_progress) -> int | None:
        """Returns the first page with those words, from `start` and round to the one before it."""
        with self._opened() as document:
            for step in range(self.pages):
                progress(step, self.pages)
                index = (start + step) % self.pages
                with (
                    _PDFIUM_LOCK,
                    closing(document[index]) as page,
                    closing(page.get_textpage()) as text,
                ):
                    if _matches(text, sought):
                        return index
        return None

    @contextmanager
    def _opened(self) -> Iterator[pypdfium2.PdfDocument]:
        try:
            with _PDFIUM_LOCK:
                document = pypdfium2.PdfDocument(self._data)
                # Otherwise what was typed into a form's fields is not drawn.
                document.init_forms()
            try:
                yield document
            finally:
                with _PDFIUM_LOCK:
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


def _matches(text: pypdfium2.PdfTextPage, sought: str) -> list[tuple[float, float, float, float]]:
    places: list[tuple[float, float, float, float]] = []
    if sought:
        with closing(text.search(sought)) as search:
            while len(places) < _MOST_MATCHES and (found := search.get_next()):
                places += map(text.get_rect, range(text.count_rects(*found)))
    return places


def _ordered_box(corner: tuple[int, int], opposite: tuple[int, int]) -> Box:
    """Returns the box between two corners, which come in any order if the page is rotated."""
    (left, right), (top, bottom) = map(sorted, zip(corner, opposite, strict=True))
    return left, top, right, bottom


class PageImage(NamedTuple):
    """A page in gray, for a printer or its preview."""

    width: int
    height: int
    stride: int
    """Bytes from the start of one row to the next."""
    pixels: bytes
    """A byte a pixel, from 0 for black to 255 for white, top row first."""


class FirstPage(NamedTuple):
    creator: str
    title: str
    made_at: Instant
    text: str


def first_page_of(pdf: bytes) -> FirstPage | None:
    """Reads the properties and first page of a PDF, or returns None unless it is dated as ours."""
    with (
        _PDFIUM_LOCK,
        suppress(pypdfium2.PdfiumError, ValueError),
        closing(pypdfium2.PdfDocument(pdf)) as document,
        closing(document[0]) as page,
        closing(page.get_textpage()) as text,
    ):
        about = document.get_metadata_dict()
        made = datetime.strptime(about["CreationDate"].replace("'", ""), "D:%Y%m%d%H%M%S%z")
        return FirstPage(
            about["Creator"], about["Title"], instant_of(made), text.get_text_bounded()
        )
    return None


def page_images(pdf: bytes, dots_per_inch: int) -> Iterator[PageImage]:
    """Draws each page when it is asked for. Any number of threads may do so at once."""
    with _PDFIUM_LOCK:
        document = pypdfium2.PdfDocument(pdf)
        count = len(document)
    try:
        for index in range(count):
            yield _image(document, index, dots_per_inch)
    finally:
        with _PDFIUM_LOCK:
            document.close()


def _image(document: pypdfium2.PdfDocument, index: int, dots_per_inch: int) -> PageImage:
    # They are closed here, since the garbage collector would call PDFium without the lock.
    with (
        _PDFIUM_LOCK,
        closing(document[index]) as page,
        closing(page.render(scale=dots_per_inch / _POINTS_PER_INCH, grayscale=True)) as bitmap,
    ):
        return PageImage(bitmap.width, bitmap.height, bitmap.stride, bytes(bitmap.buffer))
