import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forms import FONT_FOLDER
from forms.engine import text_lines, typefaces
from forms.engine.layout import forget_cells
from forms.engine.text_lines import Style, wrapped

STYLE = Style(10)


def lines(text, width=500):
    return [line.text for line in wrapped(text, STYLE, width)]


@pytest.fixture
def install_fonts(monkeypatch):
    """Replaces the fonts of this computer, which differ from one to the next."""

    def forget():
        for remembered in (typefaces.glyph, text_lines._shown):
            remembered.cache_clear()
        for widths in text_lines._ADVANCES.values():
            widths.clear()
        forget_cells()

    def install(*paths):
        monkeypatch.setattr(typefaces, "SYSTEM_FONTS", paths)
        forget()

    yield install
    forget()


def test_lines_break_between_words_and_at_each_kind_of_line_end():
    assert lines("one two three", width=45) == ["one two", "three"]
    assert lines("a\r\nb\rc\n\nd\u2028e") == ["a", "b", "c", "", "d", "e"]


def test_a_character_that_leaves_no_ink_is_spelled_out():
    assert lines("a\x00b\u202ec\ud83d") == ["a[U+0000]b[U+202E]c[U+D83D]"]


def test_a_character_that_no_font_has_is_spelled_out(install_fonts):
    install_fonts()
    assert lines("王 김 🔥") == ["[U+738B] [U+AE40] [U+1F525 fire]"]


def test_a_font_of_the_computer_draws_what_ours_lack(install_fonts, tmp_path):
    damaged = tmp_path / "damaged.ttf"
    damaged.write_bytes((FONT_FOLDER / "DejaVuSans.ttf").read_bytes()[:2000])
    install_fonts(tmp_path / "missing.ttf", damaged, FONT_FOLDER / "DejaVuSansMono.ttf")
    (line,) = wrapped("a⍝", STYLE, 500)
    assert line.runs() == [("DejaVuSans", "a"), ("DejaVuSansMono", "⍝")]


def test_hebrew_reads_from_the_right_and_its_numbers_from_the_left():
    assert lines("at אב 418 גד now") == ["at דג 418 בא now"]


def test_arabic_letters_join():
    (line,) = lines("محمد")
    assert [unicodedata.name(letter).removeprefix("ARABIC LETTER ") for letter in line] == [
        "DAL FINAL FORM",
        "MEEM MEDIAL FORM",
        "HAH MEDIAL FORM",
        "MEEM INITIAL FORM",
    ]


def test_lam_and_alef_are_one_glyph_and_vowel_marks_are_kept():
    assert lines("لا") == ["\N{ARABIC LIGATURE LAM WITH ALEF ISOLATED FORM}"]
    assert "\N{ARABIC DAMMA}" in lines("مُحمد")[0]


@pytest.mark.parametrize("number", ["555-0142", "(415) 555-0142", "415 555 0142", "10-4"])
@pytest.mark.parametrize("name", ["محمد", "דוד"])
def test_a_number_after_a_right_to_left_name_reads_as_it_was_typed(name, number):
    (line,) = lines(f"Caller {name} {number}")
    assert line.endswith(f" {number}")


@settings(deadline=None)
@given(st.text("اأإآبتثجحدرسلمنهةويىپچگکی\u064e\u0651", min_size=1, max_size=20))
def test_joining_arabic_loses_no_letter_and_no_mark(word):
    (line,) = lines(word)
    assert sorted(unicodedata.normalize("NFKD", line)) == sorted(
        unicodedata.normalize("NFKD", word)
    )


@settings(deadline=None)
@given(st.text(), st.booleans(), st.integers(40, 300))
def test_no_line_is_wider_than_its_room(text, bold, width):
    assert all(line.width <= width + 1e-6 for line in wrapped(text, Style(10, bold), width))


@settings(deadline=None)
@given(st.text("Wi.ñễ \n", max_size=200), st.integers(20, 300))
def test_wrapping_loses_only_white_space(text, width):
    assert "".join("".join(lines(text, width)).split()) == "".join(text.split())
