"""Which outage a call belongs to, whatever its laptop's clock says."""

import io

import pytest

from cadfallback.dispatch.model.activation import activated_since
from cadfallback.outages.outage import outages_of
from cadfallback.retention.erasing import erasures_for
from sync.cad.handback.ledger import Ledger
from sync.cad.handback.reports import report_on
from tests.support.exports import export, rows_of
from tests.support.pdfs import pages_of
from tests.support.positions import at, exchange, joined, type_at
from ui.shared import printouts

TODAY = "2027-06-01T09:00:00-05:00"
WRONG = ["2001-01-01T00:00:00-06:00", "2026-12-21T14:45:00-06:00"]
"""A clock that has been reset, and one that stopped during the old outage."""


@pytest.fixture(autouse=True)
def old_outage(run, clock):
    run("NEW NOISE; old")
    clock.advance(hours=1)
    run("CLOSE 1; GOA", "ENDOUTAGE")


def filed(context):
    outages, ledger = outages_of(context.agency, False), Ledger(context)
    found = [sorted(call.card.location for call in one.calls(context)) for one in outages]
    assert found == [sorted(e.summary.split()[-1] for e in ledger.of(one)) for one in outages]
    return found


@pytest.mark.parametrize("wrong", WRONG)
def test_a_wrong_clock_starts_a_new_outage_and_leaves_the_old_one_alone(context, run, clock, wrong):
    clock.set(wrong)
    run("NEW FALL; a", "NEW FALL; b")
    old, new = outages_of(context.agency, False)
    assert (old.started_at, old.ended_at, new.ended_at) == (at("14:30"), at("15:30"), None)
    run("ENDOUTAGE", "NEW FALL; c", "ENDOUTAGE")
    clock.set(TODAY)
    run("NEW FALL; d")
    assert filed(context) == [["old"], ["a", "b"], ["c"], ["d"]]
    assert outages_of(context.agency, False)[0].has(at("14:40"))


@pytest.mark.parametrize("wrong", WRONG)
@pytest.mark.parametrize("is_in_touch", [True, False])
def test_a_wrong_clocks_call_is_in_todays_outage(
    session, context, run, clock, tmp_path, wrong, is_in_touch
):
    with joined(session, tmp_path / "c", "C") as dead:
        clock.set(TODAY)
        started_at = run("NEW FALL; right").call.received_at
        if is_in_touch:
            exchange(session, dead)
        clock.set(wrong)
        type_at(dead, "NEW FALL; wrong", "CLOSE LAST; GOA")
        clock.set(TODAY)
        exchange(session, dead)
    assert filed(context) == [["old"], ["right", "wrong"]]
    old, new = outages_of(context.agency, False)
    assert new.started_at == activated_since(context.agency, False) == started_at
    assert (report_on(context, old).calls, report_on(context, new).calls) == (1, 2)
    exported = rows_of(export(context, "csv", tmp_path / "old.csv", outage=old))
    assert [row["location"] for row in exported] == ["old"]
    (erasure,) = erasures_for(context, old)
    erased = context.journal.at(context.journal.erasures.still_whole(erasure))
    assert len({context.journal.read(one).about["call"] for one in erased}) == 1


def test_a_reset_clock_does_not_swallow_an_outage_that_it_missed(
    session, context, run, clock, tmp_path
):
    with joined(session, tmp_path / "c", "C") as dead:
        clock.set("2027-03-01T09:00:00-06:00")
        run("NEW FALL; missed")
        clock.advance(hours=1)
        run("ENDOUTAGE")
        clock.set(WRONG[0])
        type_at(dead, "NEW FALL; wrong")
        exchange(session, dead)
    clock.set(TODAY)
    run("NEW FALL; right")
    assert activated_since(context.agency, False) == clock.now
    clock.advance(hours=1)
    run("ENDOUTAGE")
    assert filed(context) == [["old"], ["missed"], ["right", "wrong"]]


def test_a_late_entry_about_the_last_outage_joins_it_and_does_not_restart_it(context, run, clock):
    clock.advance(minutes=10)
    run("@15:20 NEW FALL; late")
    assert filed(context) == [["late", "old"], []]
    assert outages_of(context.agency, False)[0].ended_at == at("15:30")


def summary(context):
    report = report_on(context, outages_of(context.agency, False)[-1])
    printouts.after_action(context, report).write(stream := io.BytesIO())
    return pages_of(stream.getvalue())[0]


def test_the_report_gives_no_start_that_a_wrong_clock_gave(context, run, clock):
    clock.set(WRONG[0])
    run("NEW FALL; a")
    clock.set(TODAY)
    run("ENDOUTAGE")
    assert "Started Not known: a clock was wrong Ended 06/01/2027" in summary(context)


def test_the_report_gives_no_end_that_a_wrong_clock_gave(context, run, clock):
    clock.set(TODAY)
    run("NEW FALL; a")
    clock.set(WRONG[0])
    run("NEW FALL; b", "ENDOUTAGE")
    assert "Ended Not known: a clock was wrong" in summary(context)
    assert filed(context) == [["old"], ["a", "b"]]
