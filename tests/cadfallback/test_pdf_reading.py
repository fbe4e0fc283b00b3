from concurrent.futures import ThreadPoolExecutor

import pytest

from cadfallback.pdf_reading import page_images
from forms.engine.document import Form
from tests.support.pdfs import pdf_of


@pytest.fixture(scope="module")
def pdf():
    return pdf_of(Form("Sample", "1", [], banners=["DRILL"]), Form("Sample", "2", []))


def test_each_page_becomes_a_gray_picture_at_the_resolution_asked_for(pdf):
    with_banner, without = page_images(pdf, 144)
    assert (without.width, without.height) == (1224, 1584)
    assert len(without.pixels) == without.stride * without.height
    in_the_banner = 76 * without.stride + 76
    assert (with_banner.pixels[in_the_banner], without.pixels[in_the_banner]) == (0, 255)


def test_threads_may_draw_at_once_while_another_reader_is_paused(pdf):
    expected = list(page_images(pdf, 30))
    paused = page_images(pdf, 30)
    assert next(paused) == expected[0]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: list(page_images(pdf, 30)), range(16))) == [expected] * 16
    assert list(paused) == expected[1:]
