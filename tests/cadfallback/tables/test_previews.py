"""A preview reads only the start of a text file, and the import then agrees with it or stops."""

import io
from contextlib import contextmanager
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cadfallback.tables import reader
from cadfallback.tables.decoding import BLOCK_BYTES
from cadfallback.tables.delimited import split_rows
from cadfallback.tables.field import Field
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import START_ROWS, read_table
from cadfallback.tables.times import TimeReader
from tests.support.refusals import refused

FIELDS = [
    Field("unit", "Unit", "unit", required=True),
    Field("crew", "Crew", "crew", recognizes=lambda values: all("," in one for one in values)),
    Field("received", "Received", "received", is_time=True),
]
MIB = 1 << 20


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


@pytest.fixture
def reach(monkeypatch):
    """Holds how far into a file each read went."""
    ends = []

    class Counted(io.FileIO):
        def read(self, size=-1):
            data = super().read(size)
            ends.append(self.tell())
            return data

    @contextmanager
    def opened(path):
        with Counted(path) as stream:
            yield stream

    monkeypatch.setattr(reader, "opened_to_read", opened)
    return ends


@pytest.mark.parametrize("crew", ["Lee", "Peña", "x" * 50_000], ids=["plain", "accents", "wide"])
def test_a_preview_reads_no_more_of_a_file_that_is_twice_as_long(saved, reach, crew):
    line, farthest = f"E1,{crew}\n", []
    for size in (17 * MIB, 34 * MIB):
        table = read_table(saved("Unit,Crew\n" + line * (size // len(line))), only_start=True)
        assert table.rows[0].cells == ("E1", crew)
        assert len(table.rows) <= START_ROWS
        farthest.append(max(reach))
    assert farthest[0] == farthest[1] < 17 * MIB


def test_a_preview_says_that_it_is_partial_only_if_a_row_was_left(saved):
    text = "Unit,Crew\n" + "E1,Lee\n" * START_ROWS
    whole = read_table(saved(text + "\n,\n"), only_start=True)
    assert (whole.is_whole, whole.caveat) == (True, "")
    part = read_table(saved(text + "E2,Kim\n"), only_start=True)
    assert (part.is_whole, part.rows) == (False, whole.rows)
    assert "to row 1,001" in part.caveat
    assert read_table(saved(text + "E2,Kim\n")).start == part


def test_a_stray_quotation_mark_does_not_make_a_preview_read_everything(saved, reach):
    with refused("too-long-to-preview"):
        read_table(saved('Unit,Crew\nE1,"Lee\n' + f"E2,{'x' * 999}\n" * 30_000), only_start=True)
    assert max(reach) < 17 * MIB


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("shift", range(-2, 2))
def test_an_accent_reads_right_at_the_edge_of_a_block(saved, encoding, shift):
    for blocks in (1, 2, 3):
        start = "Unit,Crew\n" + "E1,Lee Kim Ann Bo\n" * (blocks * BLOCK_BYTES // 18 - 2) + "E2,"
        crew = "x" * (blocks * BLOCK_BYTES - len(start) + shift) + "ñ"
        path = saved(f"{start}{crew}a\nE3,Zoë\n".encode(encoding))
        assert [row.cells[1] for row in read_table(path).rows[-2:]] == [f"{crew}a", "Zoë"]


def test_a_file_that_leaves_the_encoding_of_its_preview_is_refused_at_that_row(saved):
    path = saved("Unit,Crew\nE1,José\n".encode() + b"E2,Lee\n" * 50_000 + b"E3,Pe\xf1a\n")
    assert read_table(path, only_start=True).rows[0].cells[1] == "José"
    with refused("bad-encoding", "row 50003"):
        read_table(path)


def test_an_import_stops_where_the_whole_file_suggests_another_column_than_its_preview(saved):
    path = saved("Unit;Who\n" + "E1;Lee, Ann\n" * 1500 + "E2;spare\n" * 1500)
    shown = map_columns(read_table(path, FIELDS, only_start=True), FIELDS)
    assert shown.columns["crew"] == ("Who",)
    whole = read_table(path, FIELDS)
    with refused("columns-unclear", "suggest 'Who', but the whole file suggests no column"):
        map_columns(whole, FIELDS).check()
    for choice in ("Who", ""):
        assert map_columns(whole, FIELDS, {"crew": choice}).problems == ()


def _date_notes(path, only_start):
    table = read_table(path, FIELDS, only_start=only_start)
    return TimeReader(table, map_columns(table, FIELDS), ["received"], ZoneInfo("UTC")).notes[0]


def test_a_preview_claims_no_order_of_dates_that_later_rows_may_settle(saved):
    path = saved("Unit,Received\n" + "E1,01/02/2026 10:00\n" * 1500 + "E1,13/02/2026 10:00\n")
    assert "The rest of the file will decide" in _date_notes(path, True)
    assert "read with the day first" in _date_notes(path, False)


def test_dates_that_leave_the_order_of_their_preview_are_refused(saved):
    path = saved("Unit,Received\n" + "E1,13/02/2026 10:00\n" * 1500 + "E1,02/14/2026 10:00\n")
    assert "read with the day first" in _date_notes(path, True)
    with refused("mixed-date-order"):
        _date_notes(path, False)


@given(st.sampled_from(["\n", "\r", "\r\n", "\r\r\n"]), st.integers(1, 9))
def test_rows_are_the_same_wherever_the_blocks_end(end, size):
    text = end.join(["a,b", '1,"x', 'y"', "", "2,z", ""])
    rows = split_rows("f", [text[at : at + size] for at in range(0, len(text), size)])
    assert list(rows) == [(1, ("a", "b")), (2, ("1", "x\ny")), (4, ("2", "z"))]
