"""Every job that takes longer with more data, for taking calls meanwhile.

Each is given a session that has many closed calls, a scratch folder, and the length of a list. It
does its preparing, and yields the session that the job works on and the job itself.
"""

import csv
import re
from contextlib import contextmanager
from functools import partial
from itertools import islice, product

from cadfallback.agency.operators import ListedOperator, import_operators
from cadfallback.agency.positions import revoke
from cadfallback.agency.verify import repair_position, verify_position
from cadfallback.clock import DAY_MS
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.handback.handover import waive
from cadfallback.list_import import LIST_KINDS, read_entries, save_entries
from cadfallback.outages.outage import outages_of
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.backup.restoring import merge_backup
from sync.backup.writing import back_up
from sync.cad.handback.catch_up import for_each_call
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from sync.cad.handback.retention import erase_outage
from sync.cad.reconcile.export import CadExport
from sync.cad.reconcile.reconciliation import reconcile
from sync.cad.reconcile.recording import apply_findings
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.exports import export, rows_of
from tests.support.positions import empty_position, joined, sealed, type_at
from tests.support.replays import replay

_SYLLABLES = re.findall("[A-Z][a-z]+", "BaKerMilTonAshFordLanDoViRoSaMarWenChelPaTriHoGanElMo")
_LISTS = {
    "hazards": ("Address,Hazard", "{number} {name} St,Loose dog at gate {place}"),
    "units": ("Unit,Kind,Station", "K{place},Engine,{name}"),
    "call-types": ("Code,Description,Priority", "T{place},{name} complaint,3"),
    "dispositions": ("Code,Description", "D{place},Referred to {name}"),
    "contacts": ("Name,Phone", "Pat {name},555-555-{number:04d}"),
}
_MOST_OPERATORS = 1000
_MOST_HELD_CALLS = 500


def write_list(kind, path, rows):
    header, row = _LISTS[kind]
    names = ("".join(parts).title() for parts in product(_SYLLABLES, repeat=4))
    lines = (
        row.format(place=place, number=place % 9000 + 1, name=name)
        for place, name in enumerate(islice(names, rows))
    )
    path.write_text("\n".join((header, *lines)))
    return path


def import_list(context, kind, path, progress=lambda *_: None):
    table = read_table(path, LIST_KINDS[kind])
    columns = map_columns(table, LIST_KINDS[kind])
    found = read_entries(context, kind, table, columns, {}, progress=progress)
    return save_entries(context, kind, found, progress, insist=True)


def _importing(kind, session, folder, rows):
    path = write_list(kind, folder / f"{kind}.csv", rows)
    yield session, partial(import_list, session.context(), kind, path)


def _importing_operators(session, folder, rows):
    listed = [ListedOperator(f"user{number}") for number in range(min(rows, _MOST_OPERATORS))]
    yield session, partial(import_operators, session, listed)


def _verifying(session, folder, rows):
    yield session, partial(verify_position, session.agency)


def _repairing(session, folder, rows):
    yield session, partial(repair_position, session.agency)


def _exporting(session, folder, rows):
    yield session, partial(export, session.context(), "csv", folder / "calls.csv")


def _backing_up(session, folder, rows):
    yield session, partial(back_up, session, folder / "all.cfbackup")


def _replaying(session, folder, rows):
    path = export(session.context(), "unit-csv", folder / "calls.csv")
    yield session, partial(replay, session.context(True), path)


def _reading_a_bundle(session, folder, rows):
    with _position_without_calls(session, folder) as other:
        write_bundle(session, folder / "all.cfbundle")
        yield other, partial(read_bundle, other, folder / "all.cfbundle")


def _restoring(session, folder, rows):
    with _position_without_calls(session, folder) as other:
        back_up(session, folder / "all.cfbackup")
        yield other, partial(merge_backup, other, folder / "all.cfbackup", session.keys)


def _position_without_calls(session, folder):
    other, journal = empty_position(session, folder / "other", "Q"), session.log.journal
    stored = journal.after(0, journal.last_arrival)
    other.log.accept(one.signed for one in stored if not {CALL, UNIT} & {*journal.read(one).about})
    other.update_key_file()
    return other


def _reconciling(session, folder, rows):
    context, path = session.context(), folder / "cad.csv"
    with path.open("w", newline="") as stream:
        ours = enumerate(rows_of(export(context, "csv", folder / "calls.csv")))
        theirs = ((f"26-{n}", row["received_at"], row["location"], row["type"]) for n, row in ours)
        csv.writer(stream).writerows([("Incident No", "Received", "Address", "Nature"), *theirs])

    def apply():
        table = read_table(path, SOURCE_FIELDS)
        cad = CadExport(table, map_columns(table, SOURCE_FIELDS), context.agency.zone)
        assert apply_findings(context, reconcile(context, cad, None).findings.values()).recorded

    yield session, apply


def _waiving(session, folder, rows):
    context = session.context()
    type_at(session, "ENDOUTAGE")
    ids = [entry.call_id for entry in Ledger(context).queue()]
    yield session, partial(for_each_call, context, ids, _waive)


def _waive(context, call_id):
    return waive(context, context.call(call_id), "CAD has lost the day")


def _closing(session, folder, rows):
    for _, waive_all in _waiving(session, folder, rows):
        waive_all()
    context, outage = session.context(), outages_of(session.agency, False)[0]
    yield session, lambda: close_outage(context, Ledger(context), outage, {}, despite_warnings=True)


def _erasing(session, folder, rows):
    context, clock = session.context(), session.log.clock
    for call in context.calls.open(False):
        for unit in call.unit_names:
            type_at(session, f"FREE {unit}")
        type_at(session, f"CLOSE {call.number}; GOA")
    for _, close in _closing(session, folder, rows):
        close()
    session.log.clock = lambda: clock() + 400 * DAY_MS
    yield session, partial(erase_outage, context, outages_of(session.agency, False)[0])


def _accepting_held_calls(session, folder, rows):
    """A revoked position's calls arrive, and an administrator accepts them all."""
    with joined(session, folder / "other", "Q") as other:
        revoke(session.agency, "Q")
        with other.log.transaction():
            type_at(other, "ON Q1")
            for number in range(min(rows // 4, _MOST_HELD_CALLS)):
                type_at(other, f"NEW NOISE; {number + 1} Far Rd", "D LAST Q1", "CL Q1; GOA")
        session.log.accept(sealed(other))
    choices = (choice for held in conflicts_of(session.context()) for choice in held.choices)
    accept_all = next(choice for choice in choices if choice.label.startswith("Accept all"))
    yield session, partial(accept_all.carry_out, session.context())


LONG_JOBS = {
    name: contextmanager(job)
    for name, job in {
        **{f"import {kind}": partial(_importing, kind) for kind in _LISTS},
        "import operators": _importing_operators,
        "verify": _verifying,
        "repair": _repairing,
        "export": _exporting,
        "backup": _backing_up,
        "replay": _replaying,
        "read a bundle": _reading_a_bundle,
        "restore": _restoring,
        "reconcile": _reconciling,
        "waive": _waiving,
        "accept held calls": _accepting_held_calls,
        "close": _closing,
        "erase": _erasing,
    }.items()
}
