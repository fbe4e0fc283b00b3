"""Replaying a file in this process."""

from cadfallback.session.creating import set_up
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.replay import replay_at_once
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.source import read_source
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.exports import export, rows_of

OF_THE_STORE = ("source_number", "source_priority", "drill", "cad_number", "reports")
"""The last goes by the roster's disciplines, which an export does not have."""


def replay(context, path):
    table = read_table(path, SOURCE_FIELDS)
    source = read_source(table, map_columns(table, SOURCE_FIELDS), context.agency.zone)
    return replay_at_once(context, source, {})


def assert_replays_alike(context, count, folder):
    """Replays its export in another agency's store, whose export must say the same."""
    first, zone = export(context, "unit-csv", folder / "first.csv"), context.agency.zone.key
    names = {"agency": "Other", "position": "B", "administrator": OPERATOR}
    with set_up(folder / "other", timezone=zone, password=PASSWORD, **names) as other:
        assert replay(other.context(True), first).calls == count
        assert replay(other.context(True), first).already_there == count
        second = export(other.context(True), "unit-csv", folder / "second.csv")
    before, after = rows_of(first), rows_of(second)
    assert [row["source_number"] for row in after] == [row["number"] for row in before]
    for was, now in zip(before, after, strict=True):
        differing = {k: (was[k], now[k]) for k in was if was[k] != now[k] and k not in OF_THE_STORE}
        assert not differing, differing
