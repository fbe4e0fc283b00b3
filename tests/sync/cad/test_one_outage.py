"""Work on one outage reads that outage's calls, however many others are stored."""

import pytest

from cadfallback.clock import HOUR_MS
from cadfallback.dispatch.calls.lifecycle import take_call
from cadfallback.dispatch.derived.call_rows import CallRows
from cadfallback.dispatch.model.activation import end_activations
from cadfallback.dispatch.model.card import Card
from cadfallback.outages.outage import outages_of
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from forms.documents.after_action import after_action_form
from sync.cad.handback.reports import report_on
from sync.cad.reconcile.export import CadExport
from sync.cad.reconcile.reconciliation import reconcile
from sync.cad.sources.fields import SOURCE_FIELDS
from tests.support.exports import export, rows_of
from tests.support.pdfs import printed
from tests.support.positions import empty_position, sealed
from tests.support.shell import cadfallback


@pytest.fixture
def outage(context, run, clock):
    """Gives the second outage, which has two calls and comes a month after one with twenty."""
    run(*(f"NEW NOISE; {n} Old Rd" for n in range(20)))
    end_activations(context.agency, False)
    clock.advance(hours=24 * 30)
    run("NEW FIGHT; 1 Elm St", "NEW FALL; 2 Elm St")
    clock.advance(hours=1)
    end_activations(context.agency, False)
    return outages_of(context.agency, False)[-1]


@pytest.fixture
def decoded(outage, monkeypatch):
    locations, call_in = set(), CallRows.call_in

    def counted(*arguments):
        locations.add((call := call_in(*arguments)).card.location)
        return call

    monkeypatch.setattr(CallRows, "call_in", counted)
    return locations


def reconciled(context, outage, path):
    table = read_table(export(context, "csv", path, outage=outage), SOURCE_FIELDS)
    cad = CadExport(table, map_columns(table, SOURCE_FIELDS), context.agency.zone)
    return reconcile(context, cad, outage)


def test_its_export_report_and_reconciliation_decode_no_other_call(
    context, outage, decoded, tmp_path
):
    assert len(reconciled(context, outage, tmp_path / "calls.csv").findings) == 2
    assert report_on(context, outage).calls == 2
    assert decoded == {"1 Elm St", "2 Elm St"}


def test_its_export_has_a_call_that_was_taken_in_it_under_a_wrong_date(context, outage, tmp_path):
    long_ago, key = context.now() - 9000 * HOUR_MS, outage.activations[0].key
    take_call(context, Card("3 Elm St"), at=long_ago, activates=False, activation=key)
    rows = rows_of(export(context, "csv", tmp_path / "calls.csv", outage=outage))
    assert [row["location"] for row in rows] == ["3 Elm St", "1 Elm St", "2 Elm St"]


def test_a_position_that_lacks_entries_says_so_wherever_calls_are_written_out(
    session, context, outage, data, tmp_path
):
    with empty_position(session, tmp_path / "other", "B") as other:
        other.log.accept(sealed(session))
        before = len(sealed(other))
        for location in ("4 Elm St", "5 Elm St"):
            take_call(other.context(), Card(location))
        session.log.accept(sealed(other)[before:][-1:], [other.log.identity.signer])
    assert "calls may be missing" in reconciled(context, outage, tmp_path / "a.csv").notes[0]
    form = after_action_form(report_on(context, outage), context.agency.zone)
    assert "THIS REPORT MAY BE INCOMPLETE" in "".join(printed(form))
    said = cadfallback(data, "export", "--format", "csv", "--out", tmp_path / "b.csv").stderr
    assert "reached this position" in said
