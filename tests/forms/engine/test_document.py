import io
import string

import pytest

from forms.engine.document import Form, drill_banners, page_count, write_pdf
from forms.engine.layout import BODY, WIDTH, FormSection, cell, row
from tests.support.pdfs import LETTERHEAD, pages_of, pdf_of, printed


def form(*lines, banners=()):
    rows = [row(cell(WIDTH, (line, BODY))) for line in lines]
    return Form("Sample", "No. 7", [FormSection("", rows)], banners)


LONG, SHORT = form(*["a line"] * 60), form("a line")


def test_every_page_has_the_letterhead_and_the_drill_mark():
    first, second = pages_of(pdf_of(LONG._replace(banners=drill_banners(True, "A REAL CALL"))))
    for page in (first, second):
        assert page.startswith("DRILL • NOT A REAL CALL • DRILL Exampleton 911")
        assert "Printed 01/01/1970 00:00:00 UTC by clerk" in page
    assert drill_banners(False, "A REAL CALL") == []


@pytest.mark.parametrize(
    ("is_numbered_through", "numbers"),
    [(False, ["1 of 2", "2 of 2", "1 of 1"]), (True, ["1 of 3", "2 of 3", "3 of 3"])],
)
def test_each_form_numbers_its_own_pages_unless_told_otherwise(is_numbered_through, numbers):
    pages = pages_of(pdf_of(LONG, SHORT, is_numbered_through=is_numbered_through))
    assert [page.rpartition("page ")[2] for page in pages] == numbers
    assert page_count(LETTERHEAD, [LONG, SHORT]) == len(pages)


def test_nothing_is_written_if_a_later_form_cannot_be_made():
    def forms():
        yield SHORT
        raise InterruptedError

    with pytest.raises(InterruptedError):
        write_pdf(stream := io.BytesIO(), LETTERHEAD, "Sample", forms())
    assert stream.getvalue() == b""


def test_more_characters_than_one_font_subset_holds_read_back_as_they_were_given():
    letters = string.punctuation + "".join(map(chr, [*range(0x100, 0x130), *range(0x400, 0x480)]))
    letters += "".join(map(chr, [*range(0x1E00, 0x1E96), *range(0x1EA0, 0x1EFA)]))
    assert letters in printed(form(letters)).replace(" ", "")
