"""Nobody's Undo or Strike removes what another has entered."""

import pytest

from cadfallback.errors import Refused
from tests.support.conflicts import choose, kinds_at


@pytest.fixture
def call(run):
    return run("ON P1", "NEW NOISE; 1 Elm St").call


def test_undoing_a_dispatch_is_refused_once_a_colleague_has_followed_the_unit(
    desk, run, colleague, call
):
    run("D 1 P1")
    colleague("AR P1", "IC P1")
    with pytest.raises(Refused, match=r"“P1 on scene” at C by \w+; “P1 in custody” at C"):
        run("UNDO")
    assert desk.unit("P1").status == "in_custody"


@pytest.mark.parametrize(
    ("answer", "status"), [("Keep P1 on B-001", "in_custody"), ("Take P1 off it", "available")]
)
def test_undone_apart_the_dispatch_stands_and_is_a_conflict(
    station, desk, run, colleague, call, answer, status
):
    run("D 1 P1")
    colleague()
    colleague("AR P1", "IC P1", apart=True)
    run("UNDO")
    colleague()
    for position in (station, colleague.station):
        assert position.desk().unit("P1").status == "in_custody"
        assert kinds_at(position) == ["dispatch-taken-back"]
    choose(station, answer)
    assert (desk.unit("P1").status, kinds_at(station)) == (status, [])
    assert "in_custody" in desk.call(call.id).assignments[0].times


@pytest.mark.parametrize(
    "lines", [["NEW SHOOTING; 1 Elm St", "MERGE C-1 B-1"], ["NOTE B-1; shots"], ["PRI B-1 1"]]
)
def test_a_new_call_is_not_undone_once_a_colleague_has_added_to_it(
    desk, run, colleague, call, lines
):
    colleague(*lines)
    with pytest.raises(Refused, match="later entries on B-001"):
        run("UNDO")
    assert desk.call(call.id).is_open


def test_a_new_call_undone_apart_from_a_merge_into_it_stays_open(
    station, desk, run, colleague, call
):
    colleague()
    colleague("NEW SHOOTING; 1 Elm St", "MERGE C-1 B-1", apart=True)
    run("UNDO")
    colleague()
    assert (desk.call(call.id).is_open, kinds_at(station)) == (True, ["closed-and-updated"])


@pytest.mark.parametrize(
    ("mine", "theirs"),
    [
        (["PRI 1 1"], "SET B-1; safety=weapon"),
        (["CLOSE 1; GOA", "REOPEN 1"], "NOTE B-1; he is back"),
    ],
)
def test_undo_does_not_bury_what_a_colleague_added_since(run, colleague, call, mine, theirs):
    run(*mine)
    colleague(theirs)
    with pytest.raises(Refused, match="at C by"):
        run("UNDO")


def test_undo_is_not_held_up_by_an_entry_that_does_not_depend_on_it(desk, run, colleague, call):
    run("D 1 P1")
    colleague("NOTE B-1; second caller")
    assert len(run("UNDO").call.notes) == 1
    assert desk.unit("P1").status == "available"


def test_undo_reaches_back_half_an_hour(run, clock, call):
    run("D 1 P1")
    clock.advance(minutes=29)
    run("ER P1", "UNDO", "UNDO")
    clock.advance(minutes=2)
    with pytest.raises(Refused, match="last 30 minutes"):
        run("UNDO")


def test_strike_takes_ones_own_note_and_names_a_colleagues(run, colleague, call):
    run("NOTE 1; wrong call")
    colleague("NOTE B-1; he has a gun", "NEW NOISE; 1 Elm St; note=second caller")
    notes = run("MERGE C-1 B-1", "STRIKE B-1").call.notes
    assert [note.text for note in notes if note.struck] == ["wrong call"]
    with pytest.raises(Refused, match="no note of yours"):
        run("STRIKE B-1")
