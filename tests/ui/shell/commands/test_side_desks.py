import json

import pypdfium2
import pytest

from cadfallback.agency.editing import save_entry
from cadfallback.side_desks.records import Wrecker
from tests.support.shell import cadfallback, failure


@pytest.fixture
def worked(run, context, clock):
    for name in ("Ace", "Best"):
        save_entry(context.agency, Wrecker(name, phone="555-0161"))
    run("SHIFT Sgt Doe; P1", "NEW FRAUD; 1 Elm St", "TELE 1; 14:50", "TOW 1", "OUT P1; Fuel")
    clock.advance(minutes=5)
    run(
        "BOLO STOLEN; Red pickup; plate=ABC123",
        "LOG FAULT; Radio 2 dead; ticket=R-7",
        "SHIFT Lt Roe",
    )


@pytest.mark.parametrize(
    ("command", "key", "value", "shown"),
    [
        ("telephone-reports", "call_back_at", "2026-12-21T14:50:00-06:00", "2026-12-21 14:50"),
        ("wreckers", "company", "BEST", "555-0161"),
        ("broadcasts", "plate", "ABC123", "Red pickup"),
    ],
)
def test_each_side_desk_is_listed_as_a_table_and_as_json(data, worked, command, key, value, shown):
    assert json.loads(cadfallback(data, command, "--json").stdout)[0][key] == value
    assert shown in cadfallback(data, command).stdout


def test_an_earlier_shifts_report_is_listed_and_written_with_an_audit(
    data, session, worked, tmp_path
):
    report = json.loads(cadfallback(data, "shift-report", "--back", "1", "--json").stdout)
    assert (report["supervisor"], report["entries"][0]["ticket"]) == ("Sgt Doe", "R-7")
    assert "Fuel" in cadfallback(data, "shift-report", "--back", "1").stdout
    cadfallback(data, "shift-report", "--back", "1", "--out", tmp_path / "shift.pdf")
    with pypdfium2.PdfDocument(tmp_path / "shift.pdf") as pdf:
        text = pdf[0].get_textpage().get_text_range()
    assert all(words in text for words in ("Sgt Doe", "Radio 2 dead", "R-7", "Fuel"))
    assert "Sgt Doe" in session.log.journal.latest(1)[0].change.detail
    assert "2 at most" in failure(cadfallback(data, "shift-report", "--back", "3"))
