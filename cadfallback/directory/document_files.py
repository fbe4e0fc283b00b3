"""Checks that a file is a readable PDF or plain text, and adds it as a plan document."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.child_process import read_in_child_process
from cadfallback.directory.documents import DocumentContent, add_document
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.limits import PLAN_PDF_BYTES, PLAN_PDF_MEMORY_BYTES, PLAN_TEXT_BYTES
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.decoding import decode
from cadfallback.tables.workbook import is_workbook
from cadfallback.wording import mebibytes

_PDF_HEADER_WITHIN_BYTES: Final = 1024


def add_file(
    agency: Agency,
    path: Path,
    name: str,
    review_on: date | None,
    progress: Progress = no_progress,
    *,
    replace: bool = False,
) -> str:
    """Adds a file as a plan, telling PDF from text by its content, and returns the receipt.

    Given no name, it takes the file's, which must then be free.
    """
    add = partial(
        add_document,
        agency,
        name.strip() or path.stem,
        review_on=review_on,
        replace=replace or bool(name.strip()),
    )
    data = _contents(path)
    if not any(line.lstrip(b"\xef\xbb\xbf ").startswith(b"%PDF-") for line in _first_lines(data)):
        return add(_text(path, data))
    _check_size(path, data, PLAN_PDF_BYTES, "a PDF")
    # A small PDF can unpack to gigabytes, and is then kept out of the window that would draw it.
    pages = read_in_child_process(
        path.name, partial(_checked_pages, path), progress, PLAN_PDF_MEMORY_BYTES
    )
    return add(DocumentContent(data, is_pdf=True), pages)


def _checked_pages(path: Path, progress: Progress) -> int:
    from cadfallback.pdf_reading import Pdf

    pdf = Pdf(path.name, _contents(path))
    pdf.check(progress)
    return pdf.pages


def _contents(path: Path) -> bytes:
    with opened_to_read(path) as stream:
        return stream.read(PLAN_PDF_BYTES + 1)


def _first_lines(data: bytes) -> list[bytes]:
    return data[:_PDF_HEADER_WITHIN_BYTES].splitlines()


def _text(path: Path, data: bytes) -> DocumentContent:
    other = Refused(
        "not-a-document",
        f"{path.name} is neither a PDF nor plain text. Save or export it as a PDF.",
    )
    if is_workbook(data) or data.startswith(rb"{\rtf") or (data and path.suffix.lower() == ".pdf"):
        raise other
    try:
        text, _ = decode(path.name, data, None)
    except Refused:
        raise other from None
    if not text.strip():
        raise Refused("empty-file", f"{path.name} is empty. Choose a file that holds the plan.")
    _check_size(path, data, PLAN_TEXT_BYTES, "text")
    return DocumentContent("\n".join(text.splitlines()).encode(errors="replace"), is_pdf=False)


def _check_size(path: Path, data: bytes, limit: int, what: str) -> None:
    if len(data) > limit:
        raise Refused(
            "file-too-large",
            f"{path.name} is over the limit of {mebibytes(limit)} for {what}. Split it.",
        )
