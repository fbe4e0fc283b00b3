from itertools import product

import pytest

from cadfallback.tables.decoding import decode
from tests.support.refusals import refused

NAMES = [
    "José",
    "Peña",
    "O’Brien",
    "“Doc”",
    "Müller",
    "ZOË",
    "Lee–Kim",
    "É",
    "ñ",
    "€5",
    "Ann\xa0Bo",
]
LAYOUTS = [
    "Name\n{}",
    "Unit,Crew\r\nE1,{}\r\nE2,Lee\r\n",
    "UNIT;CREW\rE1;KIM\rE2;{}\r",
    "Unit\tCrew\n" + "E1\tLee\n" * 200 + "E2\t{}\n",
]
ROSTERS = [layout.format(name) for layout, name in product(LAYOUTS, NAMES)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_short_unicode_roster_with_one_accent_reads_right_and_needs_no_note(encoding):
    for text in (*ROSTERS, "Unit,Crew\nE1,Nguyễn\n", "Unit,Crew\nE1,王伟\n"):
        assert decode("f", text.encode(encoding), None) == (text, [])


def test_a_short_windows_roster_with_one_accent_reads_right_and_says_what_was_assumed():
    for text in ROSTERS:
        read, (note,) = decode("f", text.encode("cp1252"), None)
        assert (read, "Windows-1252" in note) == (text, True)


def test_ascii_needs_no_note():
    for text in ("", "  ", *(layout.format("Lee") for layout in LAYOUTS)):
        assert decode("f", text.encode(), None) == (text, [])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_accent_may_be_at_the_end_of_a_long_file(encoding):
    text = "E1,Engine,Lee\n" * 50_000 + "E2,Engine,José\n"
    assert decode("f", text.encode(encoding), None)[0] == text


@pytest.mark.parametrize("encoding", ["mac_roman", "cp850", "cp1251"])
def test_another_code_page_is_never_misread_in_silence_and_can_be_named(encoding):
    text = "Unit,Crew\nE1,Иван\n" if encoding == "cp1251" else "Unit,Crew\nE1,José Peña\n"
    assert "--encoding" in decode("f", text.encode(encoding), None)[1][0]
    assert decode("f", text.encode(encoding), encoding) == (text, [])


def test_utf8_with_a_stray_byte_is_never_misread_in_silence():
    assert "--encoding" in decode("f", "E1,José ".encode() + b"Pe\xf1a\n", None)[1][0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_overrules_a_named_encoding(encoding):
    assert decode("f", "E1,José\n".encode(encoding), "cp1250") == ("E1,José\n", [])


@pytest.mark.parametrize("padding", [b"\x1a", b"\x00" * 100, b"\x1a" + b"\x00" * 30])
def test_the_padding_of_a_dos_file_is_dropped(padding):
    assert decode("f", b"E1,Jos\xe9\r\n" + padding, None)[0] == "E1,José\r\n"


def test_bytes_that_are_not_text_are_refused():
    with refused("not-text"):
        decode("f", bytes(range(256)) * 4, None)
