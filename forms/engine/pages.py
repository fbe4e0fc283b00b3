"""The pages of a PDF as pictures, for the preview and the printer, and its first as text."""

import threading
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from typing import Final, NamedTuple

import pypdfium2

from cadfallback.clock import Instant, instant_of

_POINTS_PER_INCH: Final = 72

# PDFium allows one call at a time in a process, even on different documents. The lock is
# reentrant because the garbage collector may end an abandoned iterator in a thread that holds it.
PDFIUM_LOCK: Final = threading.RLock()


class PageImage(NamedTuple):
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
    """Of the first page."""


def front_of(pdf: bytes) -> FirstPage | None:
    """None unless it is a PDF that is dated as ours are."""
    with (
        PDFIUM_LOCK,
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
    with PDFIUM_LOCK:
        document = pypdfium2.PdfDocument(pdf)
        count = len(document)
    try:
        for index in range(count):
            yield _image(document, index, dots_per_inch)
    finally:
        with PDFIUM_LOCK:
            document.close()


def _image(document: pypdfium2.PdfDocument, index: int, dots_per_inch: int) -> PageImage:
    # Closed here and not by the garbage collector, which would call PDFium without the lock.
    with (
        PDFIUM_LOCK,
        closing(document[index]) as page,
        closing(page.render(scale=dots_per_inch / _POINTS_PER_INCH, grayscale=True)) as bitmap,
    ):
        return PageImage(bitmap.width, bitmap.height, bitmap.stride, bytes(bitmap.buffer))
