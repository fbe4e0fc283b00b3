import io
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from cadfallback import limits
from cadfallback.errors import Refused
from cadfallback.tables.field import Field
from cadfallback.tables.reader import read_table
from tests.support.bombs import xls, xlsx
from tests.support.examples import examples
from tests.support.refusals import refused
from tests.sync.positions.absurdities import damaged

FIELDS = (Field("unit", "Unit", "unit, unit id"), Field("crew", "Crew", "crew"))
ROSTER = "Unit,Crew\n007,José Peña\nE1,O’Brien\n"
CELLS = [("007", "José Peña"), ("E1", "O’Brien")]


@pytest.fixture
def read(tmp_path):
    def read(content, fields=FIELDS, **options):
        path = tmp_path / "units.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, fields, **options)

    return read


def cells(table):
    return [row.cells for row in table.rows]


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        dated = book.add_format({"num_format": "m/d/yy h:mm"})
        for title, values in sheets.items():
            sheet = book.add_worksheet(title)
            for cell, value in values.items():
                sheet.write(cell, value, dated if isinstance(value, date | time) else None)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_with_or_without_a_mark(read, encoding):
    table = read(ROSTER.encode(encoding))
    assert (table.columns, cells(table), table.notes) == (("Unit", "Crew"), CELLS, ())


def test_an_assumed_code_page_keeps_accents_and_is_named(read):
    table = read("Unit,Crew\nE1,José Peña\nE2,Renée Muñoz\n".encode("cp1252"))
    assert cells(table) == [("E1", "José Peña"), ("E2", "Renée Muñoz")]
    assert "Windows-1252" in table.notes[0]


def test_a_named_encoding_is_used_and_a_wrong_one_is_refused(read):
    data = "Unit,Crew\nE1,Łukasz\n".encode("cp1250")
    assert cells(read(data, encoding="cp1250")) == [("E1", "Łukasz")]
    with refused("bad-encoding", r"units\.csv, row 2: the text is not valid utf-8"):
        read(data, encoding="utf-8")
    with refused("no-such-encoding"):
        read(data, encoding="klingon")


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_separators_and_line_ends_make_no_difference(read, separator, line_end):
    table = read(ROSTER.replace(",", separator).replace("\n", line_end))
    assert [tuple(row) for row in table.rows] == [(2, CELLS[0]), (3, CELLS[1])]


def test_a_declared_separator_is_used(read):
    assert cells(read("sep=~\nUnit~Crew\nE1~Lee, Ann\n")) == [("E1", "Lee, Ann")]


def test_commas_in_every_row_do_not_hide_semicolons(read):
    table = read("Unit;Crew\nE1;Lee, Ann, Bo\nE2;Kim, Al, Jo\n")
    assert cells(table) == [("E1", "Lee, Ann, Bo"), ("E2", "Kim, Al, Jo")]


def test_a_printed_report_yields_only_its_table_and_says_what_was_left_out(read):
    table = read(
        "Unit Roster,,,\nAgency:,Springfield,,\n,,,\n, UNIT  id ,,crew\n,-----,,-----\n"
        ",E1,,Lee\n\nPage 1 of 2\nUnit Roster\n,Unit  ID,,Crew\n,E2,,Kim\nTotal,2,,\n\n"
        "For official use within the county only\n"
    )
    assert table.columns == ("UNIT id", "crew")
    assert [tuple(row) for row in table.rows] == [(6, ("E1", "Lee")), (11, ("E2", "Kim"))]
    assert "rows 1 and 2" in table.notes[0]
    assert "rows 5, 8, 9, 10, 12 and 1 more" in table.notes[1]


def test_a_row_that_only_starts_like_a_total_is_data(read):
    assert cells(read("Unit,Crew\nE1,Lee\nTOTAL,Tow driver\n"))[-1] == ("TOTAL", "Tow driver")


def test_short_rows_are_filled_and_long_rows_are_reported(read):
    table = read("Unit,Crew\nE1\nE2,Lee, Ann\nE3,Kim\n")
    assert cells(table) == [("E1", "", ""), ("E2", "Lee", "Ann"), ("E3", "Kim", "")]
    assert "more cells than headers in row 3" in table.notes[0]


def test_a_quoted_line_break_stays_in_its_row(read):
    table = read('Unit,Crew\r\nE1,"Lee\r\nKim"\r\nE2,5" hose\r\n')
    assert [tuple(row) for row in table.rows] == [(2, ("E1", "Lee\nKim")), (3, ("E2", '5" hose'))]


@pytest.mark.parametrize("rest", ["E3,Kim\n", 'E3,"Kim"\nE4,Bo\n', ""])
def test_an_unclosed_quote_never_swallows_rows(read, rest):
    with refused("unclosed-quote", "row 3: a quotation mark"):
        read(f'Unit,Crew\nE1,Al\nE2,"Lee\n{rest}')


def test_column_names_are_unique_and_never_empty(read):
    assert read("Unit,,unit,Unit\nE1,a,b,c\n").columns == (
        "Unit",
        "Column 2",
        "unit (2)",
        "Unit (3)",
    )


@pytest.mark.parametrize("top", ["", "Unit\n", "Roster\nUnit\n", "ROSTER 2026\nUNIT\n"])
def test_a_list_of_names_loses_none_with_or_without_a_header(read, top):
    assert cells(read(f"{top}CHIEF\nUnit 2\nE1\n")) == [("CHIEF",), ("Unit 2",), ("E1",)]


def test_the_apostrophe_that_guards_a_formula_is_taken_off(read):
    table = read("Unit\n'=1+1\n''-2\n'@x\n'tis\n=\"007\"\n'=\"8\"\n")
    assert [row.cells[0] for row in table.rows] == ["=1+1", "'-2", "@x", "'tis", "007", '="8"']


def test_a_column_of_whole_numbers_loses_its_point_zero(read):
    table = read("Unit,Crew\n12.0,10.0\n,10.1\n7.0,10.2\n")
    assert cells(table) == [("12", "10.0"), ("", "10.1"), ("7", "10.2")]


def test_a_workbook_is_known_by_its_content_and_reads_as_it_shows(read):
    moment = datetime.fromisoformat("2026-12-21 14:05:09")
    values = ["007", 12, 1.5, True, moment, moment.date(), moment.time()]
    sheet = {f"{letter}3": letter for letter in "BCDEFGH"} | {"B3": "Unit", "C3": "Crew"}
    sheet |= {f"{letter}5": value for letter, value in zip("BCDEFGH", values, strict=True)}
    (row,) = read(workbook(Units=sheet)).rows
    assert row.number == 5
    assert row.cells == ("007", "12", "1.5", "TRUE", str(moment), "2026-12-21", "14:05:09")


def test_the_sheet_with_the_headers_is_read_unless_another_is_named(read):
    data = workbook(Cover={"A1": "Name", "A2": "Ann"}, Units={"A1": "Unit", "A2": "E1"}, Blank={})
    table = read(data)
    assert cells(table) == [("E1",)]
    assert "'Units' was read, not 'Cover'" in table.notes[0]
    assert cells(read(data, (), sheet="cover")) == [("Ann",)]
    with refused("no-such-sheet", "Its sheets are: Cover, Units, Blank"):
        read(data, sheet="Roster")


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_laid_out(read):
    with refused("sheet-too-large", "1,048,576 rows and 16,384 columns"):
        read(workbook(Units={"A1": "Unit", "A2": "E1", "XFD1048576": "x"}))


def test_an_archive_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 100_000)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 200_000)
    with refused("file-too-large", "limit for a table is 100,000 bytes"):
        read(stream.getvalue())


@pytest.mark.parametrize("row", ["E1\n", '"E1"\n'])
def test_too_many_rows_are_refused_by_the_limit(read, monkeypatch, row):
    monkeypatch.setattr(limits, "TABLE_ROWS", 5)
    assert len(read("Unit\n" + row * 5).rows) == 5
    with refused("too-many-rows", "more than 5 rows"):
        read("Unit\n" + row * 6)


@pytest.mark.parametrize(
    ("content", "code", "naming"),
    [
        (b"", "empty-file", ""),
        (b"Unit,Crew\n", "no-rows", "row 1"),
        pytest.param(b"a," * 1001 + b"\n1", "too-many-columns", "1,001 .* 1,000", id="wide"),
        (b"%PDF-1.7\n", "not-a-table", "PDF"),
        (b"<html><table>", "not-a-table", "web page"),
        (b'[{"unit": "E1"}]', "not-a-table", "JSON"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02", "not-text", ""),
        (b"PK\x03\x04 cut short", "damaged-spreadsheet", ""),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 cut short", "damaged-spreadsheet", ""),
    ],
)
def test_what_is_not_a_table_is_refused_with_its_cause(read, content, code, naming):
    with refused(code, rf"units\.csv .*{naming}"):
        read(content)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with refused("file-missing"):
        read_table(tmp_path / "absent.csv")
    with refused("not-a-file"):
        read_table(tmp_path)


PIECES = [b",", b";", b"\t", b'"', b"\n", b"\r", b" ", b"\x00", b"\xff\xfe", b"\xf1", b"'", b"="]
PIECES += [b"Unit", b"Crew", b"Total", b"sep=", b"1.0", b"---", b"PK\x03\x04"]


@settings(max_examples=examples(400))
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=6), max_size=30).map(b"".join))
def test_any_bytes_give_a_table_or_a_refusal(tmp_path_factory, data):
    check_table_or_refusal(tmp_path_factory.getbasetemp() / "any.csv", data)


SHEET = ['<row r="2">', "<row>", "</row>", "<c>", '<c t="s">', '<c t="d">', '<c r="A0">', "</c>"]
SHEET += ["<v>0</v>", "<v>-1</v>", "<v>1e999</v>", "<v>NaN</v>", "<v>9999-99-99</v>", "&", "<is/>"]


# Each that gets as far as being opened takes a process.
@settings(max_examples=examples(12))
@given(
    damaged([xls((0, 0), (1, 0), (2, 1)), xlsx('<row><c t="s"><v>0</v></c></row>' * 2)])
    | st.lists(st.sampled_from(SHEET), max_size=9).map(
        lambda xml: xlsx("<row><c>" + "".join(xml) + "</c></row>")
    )
)
def test_any_damaged_workbook_gives_a_table_or_a_refusal(tmp_path_factory, data):
    check_table_or_refusal(tmp_path_factory.getbasetemp() / "any.csv", data)


def check_table_or_refusal(path, data):
    path.write_bytes(data)
    try:
        table = read_table(path, FIELDS)
    except Refused as refusal:
        assert "any.csv" in str(refusal)
    else:
        assert all(table.columns)
        assert {len(row.cells) for row in table.rows} == {len(set(table.columns))}


def test_a_file_far_over_the_limit_of_rows_is_refused_before_any_is_split(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 500)
    (path := tmp_path / "long.csv").write_text("unit,kind\n" + "E1,engine\n" * 900)
    with pytest.raises(Refused) as refusal:
        read_table(path, progress=lambda *_: pytest.fail("it began to split the rows"))
    assert refusal.value.code == "too-many-rows"
