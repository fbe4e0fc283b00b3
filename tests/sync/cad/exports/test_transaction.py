import hashlib
import json
import os
import zipfile

import pytest

from cadfallback.agency.agency import Audited
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.profiles import Profile, ProfileColumn
from cadfallback.dispatch.model.activation import end_activations
from cadfallback.errors import Problem
from cadfallback.handback.handover import record_in_cad
from cadfallback.outages.outage import outages_of
from cadfallback.progress import Canceled, no_progress
from sync.cad.exports.profiles import save_profile
from sync.cad.exports.selection import ExportSelection, typed_selection
from sync.cad.exports.sent import past_exports
from sync.cad.exports.transaction import FORMATS, ExportRequest, export_calls, selection_for
from tests.support.exports import documents_in, export, rows_of
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused
from tests.support.shell import cadfallback, failure
from ui.shared.exporting import write_exported_cards

every_format = pytest.mark.parametrize("name", FORMATS)


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def places(context, out):
    """Exports a selection under a new name, and gives the locations of its calls."""

    def places(context=context, **selected):
        path = export(context, "csv", out / f"{len(list(out.iterdir()))}.csv", **selected)
        return "".join(row["location"] for row in rows_of(path))

    return places


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@every_format
def test_an_export_has_a_manifest_of_its_counts_and_hashes_and_is_audited(context, run, out, name):
    run("ON P11", "NEW fight; a", "D LAST P11", "NEW noise; b", "CLOSE LAST; goa")
    path = export(context, name, out / "x")
    written = (out / "x.manifest.json").read_bytes()
    manifest, files = json.loads(written), sorted(path.iterdir()) if path.is_dir() else [path]
    assert [manifest[key] for key in ("calls", "open_calls", "unit_assignments")] == [2, 1, 1]
    assert manifest["files"] == [
        {"name": f.name, "bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for f, data in ((f, f.read_bytes()) for f in files)
    ]
    assert past_exports(context)[0].manifest_sha256 == hashlib.sha256(written).hexdigest()
    audit = Audited("export", f"{name} to x: all calls")
    assert audit in [event.change for event in context.journal.latest(9)]


@every_format
def test_a_canceled_export_leaves_the_earlier_one_and_sends_nothing(context, run, out, name):
    run("NEW fight; a")
    export(context, name, out / "x")
    run("NEW noise; b", "NEW noise; c")
    before = contents(out)

    def cancel(done, total):
        if done == 2:
            raise Canceled

    with pytest.raises(Canceled):
        export_calls(context, ExportRequest(name, out / "x"), cancel, write_exported_cards)
    assert contents(out) == before
    assert selection_for(name, ExportSelection(not_sent=True)).counted(context, no_progress) == 2


@pytest.mark.parametrize("name", ["csv", "eido"])
def test_a_disk_that_fails_at_any_file_leaves_nothing(context, run, out, monkeypatch, name):
    run("NEW fight; a")
    for good in range(2):
        turns = iter([None] * good)

        def fsync(descriptor, turns=turns):
            if next(turns, "full"):
                raise OSError(28, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(Problem, match="No space left"):
            export(context, name, out / "x")
        assert (contents(out), past_exports(context)) == ({}, [])


def test_a_folder_replaces_only_an_empty_one_or_an_earlier_export(context, run, out):
    run("NEW fight; a", "NEW fall; b")
    (path := out / "x").mkdir()
    assert len(documents_in(export(context, "eido", path))) == 2
    run("NEW fall; c")
    assert len(documents_in(export(context, "eido", path))) == 3
    (path / "mine.txt").write_text("Keep this")
    before = contents(out)
    with refused("folder-has-other-files"):
        export(context, "eido", path)
    assert contents(out) == before


def test_repeated_outages_export_nothing_twice(context, run, clock, places):
    first = run("ON P11", "NEW fight; a", "D LAST P11").call
    run("NEW noise; b")
    assert places(not_sent=True, is_copy=True) == places(not_sent=True) == "ab"
    end_activations(context.agency, False)
    clock.advance(hours=2)
    run("NEW noise; c", "OK P11")
    record_in_cad(context, context.call(first.id), "26-1")
    assert (places(not_sent=True), places(not_sent=True)) == ("c", "")
    assert [places(outage=outage) for outage in outages_of(context.agency, False)] == ["ab", "c"]


def test_a_call_is_owed_again_at_each_change_even_one_that_changes_it_back(run, places):
    run("NEW fight; a", "NEW noise; b")
    places()
    for location in "cb":
        run(f"LOC LAST; {location}")
        assert places(not_sent=True) == location


def test_a_change_made_while_an_export_is_written_is_still_owed(session, context, run, out, places):
    run("NEW fight; a")
    with session.new_connection() as other:
        export_calls(
            context,
            ExportRequest("csv", out / "x"),
            lambda *_: type_at(other, "NOTE 1; Armed"),
            write_exported_cards,
        )
    assert places(not_sent=True) == "a"


def test_what_any_position_has_sent_is_sent_at_all_of_them(session, run, tmp_path, places):
    with joined(session, tmp_path / "c", "C") as other:
        run("NEW fight; a")
        type_at(other, "NEW noise; b")
        assert (places(not_sent=True), places(other.context(), not_sent=True)) == ("a", "b")
        type_at(other, "NEW noise; c")
        exchange(session, other)
        assert places(not_sent=True) == "c"
        exchange(session, other)
        assert (places(other.context(), not_sent=True), len(past_exports(other.context()))) == (
            "",
            4,
        )


def test_unsent_calls_do_not_overwrite_those_sent_before(context, run, out):
    run("NEW fight; a")
    export(context, "csv", out / "x", not_sent=True)
    for selected in ({"not_sent": True}, {"agency": "fire"}):
        with refused("would-replace", "would lack 1 of its calls"):
            export(context, "csv", out / "x", **selected)


def test_what_went_to_one_agency_or_on_cards_is_still_owed_to_the_rest(context, run, out, places):
    run("NEW unlisted; a")
    export(context, "pdf", out / "cards.pdf")
    owed = [places(agency=agency, not_sent=True) for agency in ("fire", "police", "fire", "")]
    assert owed == ["a", "a", "", ""]
    places()
    assert places(agency="ems", not_sent=True) == ""


def test_an_agency_has_the_calls_that_need_it_or_had_its_units(context, run, places):
    context.save(RosterUnit("E9", discipline="fire", agency="Sample Township"))
    run("NEW fight; a", "NEW fall; b", "D LAST E9", "NEW unlisted; c")
    typed = ("police", "EMS", "fire", "sample  township")
    agencies = [typed_selection(context, None, "", "", name, False).agency for name in typed]
    assert [places(agency=agency) for agency in agencies] == ["ac", "bc", "bc", "b"]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [("12/20/2026", "2026-12-20", "a"), ("", "12/21 10:00", "ab"), ("10:00", "23:00", "c")],
)
def test_a_span_holds_its_start_and_not_its_end(context, run, clock, places, start, end, expected):
    clock.set("2026-12-21T14:00:00-06:00")
    run("@12/20T23:59 NEW fight; a", "@00:00 NEW fight; b", "@10:00 NEW fight; c")
    assert places(**typed_selection(context, None, start, end, "", False)._asdict()) == expected


def test_a_drill_is_exported_separately_and_says_so_whatever_the_profile(session, run, out, places):
    drill = session.context(drill=True)
    save_profile(
        drill.agency, Profile("", name="P", columns=(ProfileColumn("location"),)), for_keying=False
    )
    run("NEW fight; real")
    type_at(session, "NEW fight; pretend", drill=True)
    assert rows_of(export(drill, "csv", out / "c", "P")) == [
        {"location": "pretend", "drill": "yes"}
    ]
    assert b"DRILL Calls" in zipfile.ZipFile(export(drill, "xlsx", out / "x")).read(
        "xl/workbook.xml"
    )
    (file,) = export(drill, "eido", out / "e").iterdir()
    assert (file.name[:6], "DRILL. This is not" in file.read_text()) == ("DRILL-", True)
    assert json.loads((out / "e.manifest.json").read_bytes())["drill"] is True
    assert (past_exports(session.context()), places(not_sent=True)) == ([], "real")


def test_the_shell_selects_lists_and_refuses(run, data, out):
    run("NEW fight; a", "NEW fall; b")
    command = data, "export", "--out", out / "x", "--format"
    chosen = "--outage", "last", "--agency", "ems", "--not-sent", "--from", "2026-12-21"
    assert "Wrote 1 call to" in cadfallback(*command, "eido", *chosen).stdout
    (past,) = json.loads(cadfallback(data, "exports", "--json").stdout)
    assert past["selection"] == "outage 1, from 12/21/2026 00:00:00, EMS, not yet sent"
    assert "not for eido" in failure(cadfallback(*command, "eido", "--profile", "P"))
    assert "not a date" in failure(cadfallback(*command, "eido", "--to", "2026-02-30"))
    assert "Give one of: police" in failure(cadfallback(*command, "eido", "--agency", "navy"))
