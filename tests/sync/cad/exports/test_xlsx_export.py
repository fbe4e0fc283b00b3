import tempfile
import zipfile
from datetime import datetime

from python_calamine import CalamineWorkbook

from cadfallback.agency.profiles import Profile, ProfileColumn
from sync.cad.exports.profiles import save_profile
from sync.cad.exports.xlsx_export import CELL_CHARACTERS
from tests.support.exports import add_awkward_calls, export, rows_of


def sheets_of(path):
    book = CalamineWorkbook.from_path(path)
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(headers, row, strict=True)) for row in rows]
        for name, (headers, *rows) in tables.items()
    }


def test_times_are_dates_text_is_text_and_no_temporary_file_is_made(
    context, run, clock, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    clock.set("2026-12-21T14:05:09-06:00")
    run("ON P11 M1", "NEW fight; =1+1; name=<r>A & B</r>; phone=007", "D LAST P11 M1", "NEW noise")
    sheets = sheets_of(path := export(context, "xlsx", tmp_path / "a.xlsx"))
    assert list(sheets) == ["Calls", "Units", "About"]
    call = sheets["Calls"][0]
    assert (call["location"], call["caller_name"], call["caller_phone"]) == (
        "=1+1",
        "<r>A & B</r>",
        "007",
    )
    assert call["received_at"] == datetime.fromisoformat("2026-12-21T14:05:09")
    assert [(u["unit"], u["dispatched_at"]) for u in sheets["Units"]] == [
        ("P11", call["received_at"]),
        ("M1", call["received_at"]),
    ]
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_a_narrative_too_long_for_a_cell_goes_on_in_another_sheet(context, clock, tmp_path):
    add_awkward_calls(context, clock)
    sheets = sheets_of(export(context, "xlsx", tmp_path / "a.xlsx"))
    start, remark = sheets["Calls"][0]["notes"].split(" […")
    parts = [start, *(row["text"] for row in sheets["Continued"])]
    assert "Continued" in remark
    assert max(len(part.encode("utf-16-le")) // 2 for part in parts) <= CELL_CHARACTERS
    assert "".join(parts) == rows_of(export(context, "csv", tmp_path / "a.csv"))[0]["notes"]


def test_a_profile_sets_the_columns_codes_and_zone(context, run, clock, tmp_path):
    clock.set("2026-12-21T14:05:09-06:00")
    columns = ProfileColumn("type", "Nature"), ProfileColumn("received_at", "At")
    theirs = Profile("", False, "X", columns, "M/D/YYYY H:MM AM", "UTC", (("FIGHT", "415"),))
    save_profile(context.agency, theirs, for_keying=False)
    run("NEW fight")
    sheets = sheets_of(export(context, "xlsx", tmp_path / "a.xlsx", profile="x"))
    assert sheets["Calls"] == [
        {"Nature": "415", "At": datetime.fromisoformat("2026-12-21T20:05:09")}
    ]
    assert rows_of(export(context, "csv", tmp_path / "a.csv", profile="x")) == [
        {"Nature": "415", "At": "12/21/2026 8:05 PM"}
    ]
