"""Reading back what was printed."""

import io
from datetime import UTC

import pypdfium2

from forms.engine.document import Letterhead, write_pdf

LETTERHEAD = Letterhead("Exampleton 911", UTC, 0, "clerk")


def pdf_of(*forms, **options):
    write_pdf(stream := io.BytesIO(), LETTERHEAD, "Sample", forms, **options)
    return stream.getvalue()


def printed(form):
    """Returns all the words of a form, as printed."""
    return " ".join(pages_of(pdf_of(form)))


def pages_of(pdf):
    """Returns the words of each page, from a path or from bytes."""
    with pypdfium2.PdfDocument(pdf) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]
