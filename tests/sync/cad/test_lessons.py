"""Behaviors that concern CAD and its files."""

from zoneinfo import ZoneInfo

import pytest

from cadfallback.progress import unwatched
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.handback.ledger import Ledger
from sync.cad.replay import replay_at_once
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.source import read_source
from tests.support.agency import ZONE
from tests.support.exports import export, rows_of


def test_the_queue_has_open_calls_and_then_closed_ones_each_in_order_of_receipt(context, run):
    run("ON P1", "@-2 NEW FALL; c; p=1", "@-8 NEW NOISE; b", "D LAST P1")
    run("@-9 NEW PARKING; a; p=3", "HOLD LAST")
    run("@-1 NEW FALL; e; p=1", "CLOSE LAST; GOA", "@-20 NEW NOISE; d", "CLOSE LAST; GOA")
    places = [entry.summary.split()[-1] for entry in Ledger(context).queue()]
    assert places == list("abcde")


@pytest.mark.parametrize(
    ("received", "arrived"),
    [
        pytest.param("2026-01-15T12:00:00-06:00", "2026-01-15T12:10:00-06:00", id="winter"),
        pytest.param("2026-03-08T01:55:00-06:00", "2026-03-08T03:05:00-05:00", id="forward"),
        pytest.param("2026-07-04T12:00:00-05:00", "2026-07-04T12:10:00-05:00", id="summer"),
        pytest.param("2026-11-01T00:55:00-05:00", "2026-11-01T01:05:00-05:00", id="before-back"),
        pytest.param("2026-11-01T01:55:00-05:00", "2026-11-01T01:05:00-06:00", id="back"),
        pytest.param("2026-11-01T02:00:00-06:00", "2026-11-01T02:10:00-06:00", id="after-back"),
    ],
)
def test_imported_times_are_right_through_both_clock_changes_and_the_repeated_hour(
    session, tmp_path, received, arrived
):
    wall_times = ",".join(time[:16].replace("T", " ") for time in (received, arrived))
    path = tmp_path / "cad.csv"
    path.write_text(f"Type,Unit,Received,Arrived\nFall,M1,{wall_times}\n", encoding="utf-8")
    table, drill = read_table(path, SOURCE_FIELDS), session.context(drill=True)
    source = read_source(table, map_columns(table, SOURCE_FIELDS, {}), ZoneInfo(ZONE))
    replay_at_once(drill, source, {}, unwatched)
    (row,) = rows_of(export(drill, "unit-csv", tmp_path / "ours.csv"))
    assert (row["received_at"], row["arrived_at"]) == (received, arrived)
