import hashlib
import json
import os
import zipfile

import pytest

from cadfallback.agency.agency import Audited
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.profiles import Column, Profile
from cadfallback.continuity.activation import end_activations
from cadfallback.continuity.outages import outages_of
from cadfallback.dispatch.handover import record_in_cad
from cadfallback.errors import Problem, Refused
from cadfallback.progress import Canceled, unwatched
from sync.cad.exports.profiles import save_profile
from sync.cad.exports.selection import Selection, typed_selection
from sync.cad.exports.sent import past_exports
from tests.support.exports import documents_in, export, rows_of
from tests.support.positions import exchange, joined, type_at
from tests.support.shell import cadfallback, failure
from ui.exporting import FORMATS, Order, export_calls, selection_for

every_format = pytest.mark.parametrize("name", FORMATS)


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def places(desk, out):
    """Exports a selection under a new name, and gives the locations of its calls."""

    def places(desk=desk, **selected):
        path = export(desk, "csv", out / f"{len(list(out.iterdir()))}.csv", **selected)
        return "".join(row["location"] for row in rows_of(path))

    return places


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@every_format
def test_an_export_has_a_manifest_of_its_counts_and_hashes_and_is_audited(desk, run, out, name):
    run("ON P11", "NEW fight; a", "D LAST P11", "NEW noise; b", "CLOSE LAST; goa")
    path = export(desk, name, out / "x")
    written = (out / "x.manifest.json").read_bytes()
    manifest, files = json.loads(written), sorted(path.iterdir()) if path.is_dir() else [path]
    assert [manifest[key] for key in ("calls", "open_calls", "unit_assignments")] == [2, 1, 1]
    assert manifest["files"] == [
        {"name": f.name, "bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for f, data in ((f, f.read_bytes()) for f in files)
    ]
    assert past_exports(desk)[0].manifest_sha256 == hashlib.sha256(written).hexdigest()
    audit = Audited("export", f"{name} to x: all calls")
    assert audit in [event.change for event in desk.log.journal.latest(9)]


@every_format
def test_a_canceled_export_leaves_the_earlier_one_and_sends_nothing(desk, run, out, name):
    run("NEW fight; a")
    export(desk, name, out / "x")
    run("NEW noise; b", "NEW noise; c")
    before = contents(out)

    def cancel(done, total):
        if done == 2:
            raise Canceled

    with pytest.raises(Canceled):
        export_calls(desk, Order(name, out / "x"), cancel)
    assert contents(out) == before
    assert selection_for(name, Selection(not_sent=True)).counted(desk, unwatched) == 2


@pytest.mark.parametrize("name", ["csv", "eido"])
def test_a_disk_that_fails_at_any_file_leaves_nothing(desk, run, out, monkeypatch, name):
    run("NEW fight; a")
    for good in range(2):
        turns = iter([None] * good)

        def fsync(descriptor, turns=turns):
            if next(turns, "full"):
                raise OSError(28, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(Problem, match="No space left"):
            export(desk, name, out / "x")
        assert (contents(out), past_exports(desk)) == ({}, [])


def test_a_folder_replaces_only_an_empty_one_or_an_earlier_export(desk, run, out):
    run("NEW fight; a", "NEW fall; b")
    (path := out / "x").mkdir()
    assert len(documents_in(export(desk, "eido", path))) == 2
    run("NEW fall; c")
    assert len(documents_in(export(desk, "eido", path))) == 3
    (path / "mine.txt").write_text("Keep this")
    before = contents(out)
    with pytest.raises(Refused, match="holds other files"):
        export(desk, "eido", path)
    assert contents(out) == before


def test_repeated_outages_export_nothing_twice(desk, run, clock, places):
    first = run("ON P11", "NEW fight; a", "D LAST P11").call
    run("NEW noise; b")
    assert places(not_sent=True, is_copy=True) == places(not_sent=True) == "ab"
    end_activations(desk.agency, False)
    clock.advance(hours=2)
    run("NEW noise; c", "OK P11")
    record_in_cad(desk, desk.call(first.id), "26-1")
    assert (places(not_sent=True), places(not_sent=True)) == ("c", "")
    assert [places(outage=outage) for outage in outages_of(desk.agency, False)] == ["ab", "c"]


def test_a_call_is_owed_again_at_each_change_even_one_that_changes_it_back(run, places):
    run("NEW fight; a", "NEW noise; b")
    places()
    for location in "cb":
        run(f"LOC LAST; {location}")
        assert places(not_sent=True) == location


def test_a_change_made_while_an_export_is_written_is_still_owed(station, desk, run, out, places):
    run("NEW fight; a")
    with station.twin() as other:
        export_calls(desk, Order("csv", out / "x"), lambda *_: type_at(other, "NOTE 1; Armed"))
    assert places(not_sent=True) == "a"


def test_what_any_position_has_sent_is_sent_at_all_of_them(station, run, tmp_path, places):
    with joined(station, tmp_path / "c", "C") as other:
        run("NEW fight; a")
        type_at(other, "NEW noise; b")
        assert (places(not_sent=True), places(other.desk(), not_sent=True)) == ("a", "b")
        type_at(other, "NEW noise; c")
        exchange(station, other)
        assert places(not_sent=True) == "c"
        exchange(station, other)
        assert (places(other.desk(), not_sent=True), len(past_exports(other.desk()))) == ("", 4)


def test_unsent_calls_do_not_overwrite_those_sent_before(desk, run, out):
    run("NEW fight; a")
    export(desk, "csv", out / "x", not_sent=True)
    for selected in ({"not_sent": True}, {"agency": "fire"}):
        with pytest.raises(Refused, match="would lack 1 of its calls"):
            export(desk, "csv", out / "x", **selected)


def test_what_went_to_one_agency_or_on_cards_is_still_owed_to_the_rest(desk, run, out, places):
    run("NEW unlisted; a")
    export(desk, "pdf", out / "cards.pdf")
    owed = [places(agency=agency, not_sent=True) for agency in ("fire", "police", "fire", "")]
    assert owed == ["a", "a", "", ""]
    places()
    assert places(agency="ems", not_sent=True) == ""


def test_an_agency_has_the_calls_that_need_it_or_had_its_units(desk, run, places):
    desk.save(RosterUnit("E9", discipline="fire", agency="Sample Township"))
    run("NEW fight; a", "NEW fall; b", "D LAST E9", "NEW unlisted; c")
    typed = ("police", "EMS", "fire", "sample  township")
    agencies = [typed_selection(desk, None, "", "", name, False).agency for name in typed]
    assert [places(agency=agency) for agency in agencies] == ["ac", "bc", "bc", "b"]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [("12/20/2026", "2026-12-20", "a"), ("", "12/21 10:00", "ab"), ("10:00", "23:00", "c")],
)
def test_a_span_holds_its_start_and_not_its_end(desk, run, clock, places, start, end, expected):
    clock.set("2026-12-21T14:00:00-06:00")
    run("@12/20T23:59 NEW fight; a", "@00:00 NEW fight; b", "@10:00 NEW fight; c")
    assert places(**typed_selection(desk, None, start, end, "", False)._asdict()) == expected


def test_a_drill_is_exported_apart_and_says_so_whatever_the_profile(station, run, out, places):
    drill = station.desk(drill=True)
    save_profile(
        drill.agency, Profile("", name="P", columns=(Column("location"),)), for_keying=False
    )
    run("NEW fight; real")
    type_at(station, "NEW fight; pretend", drill=True)
    assert rows_of(export(drill, "csv", out / "c", "P")) == [
        {"location": "pretend", "drill": "yes"}
    ]
    assert b"DRILL Calls" in zipfile.ZipFile(export(drill, "xlsx", out / "x")).read(
        "xl/workbook.xml"
    )
    (file,) = export(drill, "eido", out / "e").iterdir()
    assert (file.name[:6], "DRILL. This is not" in file.read_text()) == ("DRILL-", True)
    assert json.loads((out / "e.manifest.json").read_bytes())["drill"] is True
    assert (past_exports(station.desk()), places(not_sent=True)) == ([], "real")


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
