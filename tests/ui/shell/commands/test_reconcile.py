import json

import pypdfium2
import pytest

from cadfallback.dispatch.units.duty import end_outage
from cadfallback.handback.handover import record_in_cad, waive
from cadfallback.outages.outage import outages_of
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from tests.support.shell import cadfallback, failure


@pytest.fixture
def calls(run):
    whats = "FALL; 12 Elm St", "FIRE; 9 Pine Rd", "NOISE; 80 Ash Ct"
    return [run(f"NEW {what}").call for what in whats]


@pytest.fixture
def export(tmp_path, calls):
    (path := tmp_path / "cad.csv").write_text(
        "Ref;Received;Address;Nature\n"
        "C1;21/12/2026 14:31;12 ELM STREET;FALL\n"
        "C2;21/12/2026 14:50;9 Pine Rd;FIRE\n"
        "C3;21/12/2026 14:35;1 Yew Ct;ALARM\n"
    )
    return path


def cad_numbers(data):
    return [call["cad_number"] for call in json.loads(cadfallback(data, "calls", "--json").stdout)]


def report_text(data, path):
    assert cadfallback(data, "reconciliation-report", "--out", path).returncode == 0
    pages = pypdfium2.PdfDocument(path.read_bytes())
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pages)


def test_reconcile_prints_the_four_groups_and_records_only_with_apply(data, export):
    result = cadfallback(data, "reconcile", export, "--map", "number=Ref", "--json")
    found = json.loads(result.stdout)
    assert [(m["number"], m["cad_number"]) for m in found["matched"]] == [("B-261221-001", "C1")]
    assert [(r["number"], r["candidates"]) for r in found["review"]] == [("B-261221-002", ["C2"])]
    assert (found["missing"], found["cad_only"]) == (["B-261221-003"], ["C3"])
    assert "location: Address" in result.stderr
    assert cad_numbers(data) == [None] * 3
    result = cadfallback(data, "reconcile", export, "--map", "number=Ref", "--apply")
    assert "missing from CAD  B-261221-003" in result.stdout
    assert cad_numbers(data) == ["C1", None, None]


def test_drill_records_are_reconciled_separately_from_real_ones(data, export):
    found = json.loads(cadfallback(data, "--drill", "reconcile", export, "--json").stdout)
    assert (found["matched"], found["missing"]) == ([], [])


def test_an_outage_that_there_has_not_been_is_refused(data, export):
    assert "no outage 7" in failure(cadfallback(data, "reconcile", export, "--outage", "7"))


def test_the_report_says_what_is_owed_and_then_who_closed_it(data, context, calls, tmp_path):
    record_in_cad(context, calls[0], "26-0041")
    waive(context, calls[1], "A test of the line")
    text = report_text(data, tmp_path / "report.pdf")
    assert "NOT COMPLETE: 1 of 3 calls still owed to CAD." in text
    assert "B-261221-001 26-0041" in text
    assert "Reason: A test of the line" in text
    record_in_cad(context, calls[2], "26-0042")
    end_outage(context)
    close_outage(
        context, Ledger(context), outages_of(context.agency, False)[0], {}, despite_warnings=True
    )
    text = report_text(data, tmp_path / "report.pdf")
    assert "Every call is accounted for (3)." in text
    assert f"by {context.agency.operator}, despite these warnings: • 3 calls still open" in text
