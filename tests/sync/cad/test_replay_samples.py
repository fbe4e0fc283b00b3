"""Real CAD exports through the shell, compared with the files as the csv module reads them."""

import csv
import json
import shutil
from collections import Counter, defaultdict
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy
import pypdfium2
import pytest

from cadfallback.agency.editing import save_settings
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.eido import faults_in
from tests.support.exports import documents_in, export
from tests.support.pdfs import pages_of
from tests.support.replays import assert_replays_alike
from tests.support.shared_files import shared_file
from tests.support.shell import cadfallback

FIRE_CALLS = "data/cad/sf_fire_units.csv"
PACIFIC = "America/Los_Angeles"
TIMES = {
    "received_at": "Received DtTm",
    "dispatched_at": "Dispatch DtTm",
    "enroute_at": "Response DtTm",
    "arrived_at": "On Scene DtTm",
    "transport_at": "Transport DtTm",
    "cleared_at": "Available DtTm",
}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def succeed(data, *arguments):
    result = cadfallback(data, "--drill", *arguments)
    assert result.returncode == 0, result.stderr
    return result


def iso(text):
    wall = text and datetime.strptime(f"{text} Z", "%m/%d/%Y %I:%M:%S %p %z")
    return wall and wall.replace(tzinfo=ZoneInfo(PACIFIC)).isoformat()


def trips_in(rows):
    return Counter(
        (row["source_number"], row["unit"], *(row[name] or "" for name in TIMES)) for row in rows
    )


@pytest.fixture(scope="module")
def replayed(founded, tmp_path_factory):
    """A folder with the 1,800 fire calls, to copy, and what their replay remarked."""
    folder = shutil.copytree(founded[0], tmp_path_factory.mktemp("replayed") / "data")
    with Session(folder / "store.db", founded[1], OPERATOR) as session:
        save_settings(session.agency, "Exampleton 911", PACIFIC)
    priorities = "--priority", "3=1,E=1", "--priority", "2=3"
    return folder, succeed(folder, "replay", shared_file(FIRE_CALLS), *priorities).stderr


@pytest.fixture
def fire_calls(replayed, tmp_path):
    return shutil.copytree(replayed[0], tmp_path / "fire-calls")


def test_every_time_of_the_fire_calls_equals_the_source_here_and_in_the_exports(
    replayed, fire_calls, tmp_path
):
    path, data, remarks = shared_file(FIRE_CALLS), fire_calls, replayed[1]
    source = rows_of(path)
    expected = Counter(
        (row["Call Number"], row["Unit ID"], *(iso(row[column]) for column in TIMES.values()))
        for row in source
    )
    assert "unit on two calls at once (3)" in remarks
    assert "never cleared (4)" in remarks

    calls = json.loads(succeed(data, "calls", "--json").stdout)
    assert (len(calls), expected.total()) == (1800, 3786)
    assert trips_in(call | unit for call in calls for unit in call["units"]) == expected
    assert {(c["source_priority"], c["priority"]) for c in calls} == {("3", 1), ("E", 1), ("2", 3)}
    assert {call["status"] for call in calls} == {"closed"}

    for name in ("csv", "unit-csv"):
        succeed(data, "export", "--format", name, "--out", tmp_path / name)
    assert trips_in(rows_of(tmp_path / "unit-csv")) == expected
    assert [(r["source_number"], r["received_at"]) for r in rows_of(tmp_path / "csv")] == [
        (call["source_number"], call["received_at"]) for call in calls
    ]
    assert "Replayed 0 calls" in succeed(data, "replay", path).stdout


def test_the_fire_calls_are_sound_eido_and_replay_as_they_were(founded, fire_calls, tmp_path):
    with Session(fire_calls / "store.db", founded[1], OPERATOR) as session:
        context = session.context(drill=True)
        documents = documents_in(export(context, "eido", tmp_path / "eido"))
        assert len({document["$id"] for document in documents}) == 1800
        assert [fault for document in documents for fault in faults_in(document)] == []
        assert sum(len(document["emergencyResourceComponent"]) for document in documents) == 3786
        assert_replays_alike(context, 1800, tmp_path)


def test_the_reports_figures_agree_with_the_file_that_was_replayed(fire_calls, tmp_path):
    path, columns = shared_file(FIRE_CALLS), ("Dispatch DtTm", "On Scene DtTm")
    received, firsts = {}, {column: defaultdict(list) for column in columns}
    with path.open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            times = {
                name: datetime.strptime(f"{text} -0800", "%m/%d/%Y %I:%M:%S %p %z")
                for name, text in row.items()
                if name.endswith("DtTm") and text
            }
            received[row["Call Number"]] = times["Received DtTm"]
            for column in times.keys() & columns:
                wait = times[column] - times["Received DtTm"]
                firsts[column][row["Call Number"]].append(wait.total_seconds())

    out = tmp_path / "report.pdf"
    report = json.loads(succeed(fire_calls, "after-action", "--json", "--out", out).stdout)

    for key, column in zip(("to_dispatch", "to_arrive"), columns, strict=True):
        waits = [min(own) for own in firsts[column].values() if min(own) >= 0]
        expected = (
            len(waits),
            numpy.median(waits),
            numpy.percentile(waits, 90, method="inverted_cdf"),
        )
        assert tuple(report[key][name] for name in ("calls", "median", "p90")) == expected
        assert sum(report[key]["left_out"].values()) == 1800 - len(waits)
    by_hour = Counter(f"{moment:%Y-%m-%dT%H}" for moment in received.values())
    assert {one["hour"][:13]: one["calls"] for one in report["by_hour"]} == by_hour
    assert all("DRILL" in page for page in pages_of(out))


def test_the_cards_of_replayed_calls_hold_their_units_and_times(data, tmp_path):
    lines = shared_file(FIRE_CALLS).read_bytes().splitlines(keepends=True)
    (part := tmp_path / "part.csv").write_bytes(b"".join(lines[:60]))
    succeed(data, "replay", part)
    succeed(data, "export", "--format", "pdf", "--out", tmp_path / "cards.pdf")
    document = pypdfium2.PdfDocument((tmp_path / "cards.pdf").read_bytes())
    pages = [page.get_textpage().get_text_range() for page in document]
    for row in rows_of(part):
        card = " ".join(page for page in pages if row["Call Number"] in page)
        times = [iso(row[column])[11:19] for column in TIMES.values() if row[column]]
        assert [text for text in (row["Unit ID"], *times) if text not in card] == []


@pytest.mark.parametrize(
    ("name", "column", "spelling"),
    [
        ("berkeley_police", "Date-Time", "%m/%d/%Y %H:%M:%S"),
        ("cincinnati_police", "create_time_incident", "%Y-%m-%dT%H:%M:%S.000"),
        ("montgomery_911", "timeStamp", "%Y-%m-%d %H:%M:%S"),
        ("sandiego_police", "date_time", "%Y-%m-%d %H:%M:%S"),
    ],
)
def test_an_export_with_a_row_for_each_call_replays_with_no_map(data, name, column, spelling):
    path = shared_file(f"data/cad/{name}.csv")
    succeed(data, "replay", path)
    calls = json.loads(succeed(data, "calls", "--json").stdout)
    received = (datetime.fromisoformat(call["received_at"]).strftime(spelling) for call in calls)
    assert Counter(received) == Counter(row[column] for row in rows_of(path))
