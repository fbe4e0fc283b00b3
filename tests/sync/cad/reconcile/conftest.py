import pytest

from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.reconcile.export import CadExport, name_of
from sync.cad.reconcile.findings import Group
from sync.cad.reconcile.reconciliation import reconcile
from sync.cad.sources.fields import SOURCE_FIELDS


class Found:
    """A reconciliation, with our calls known by their counters."""

    def __init__(self, whole):
        self.whole = whole
        self.matched = {_counter(f): _names(f)[0] for f in whole.of(Group.MATCHED)}
        self.review = {_counter(f): _names(f) for f in whole.of(Group.REVIEW)}
        self.missing = [_counter(f) for f in whole.of(Group.MISSING)]
        self.cad_only = [name_of(row) for row in whole.cad_only]

    def __getitem__(self, counter):
        return next(f for f in self.whole.findings.values() if _counter(f) == counter)


def _counter(finding):
    return int(finding.call.number.rpartition("-")[2])


def _names(finding):
    return [name_of(one.row) for one in finding.candidates]


@pytest.fixture
def against(context, tmp_path):
    """In a row, `@10:00` is that time of the calls' day."""

    def against(*rows, header="Incident No,Received,Address,Nature,Units,Notes", outage=None):
        path = tmp_path / "cad.csv"
        path.write_text("\n".join((header, *rows)).replace("@", "2026-12-21 "), encoding="utf-8")
        table = read_table(path, SOURCE_FIELDS)
        export = CadExport(table, map_columns(table, SOURCE_FIELDS), context.agency.zone)
        return Found(reconcile(context, export, outage))

    return against
