"""Nobody's Undo or Strike removes what another has entered."""

import pytest

from tests.support.conflicts import choose, kinds_at
from tests.support.refusals import refused


@pytest.fixture
def call(run):
    return run("ON P1", "NEW NOISE; 1 Elm St").call


def test_undoing_a_dispatch_is_refused_once_a_colleague_has_followed_the_unit(
    context, run, colleague, call
):
    run("D 1 P1")
    colleague("AR P1", "IC P1")
    with refused("later-entries", r"“P1 on scene” at C by \w+; “P1 in custody” at C"):
        run("UNDO")
    assert context.unit("P1").status == "in_custody"


@pytest.mark.parametrize(
    ("answer", "status"),
    [("Keep P1 on B-001", "in_custody"), ("Take P1 off it, though P1 is in custody", "available")],
)
def test_undone_apart_the_dispatch_stands_and_is_a_conflict(
    session, context, run, colleague, call, answer, status
):
    run("D 1 P1")
    colleague()
    colleague("AR P1", "IC P1", out_of_contact=True)
    run("UNDO")
    colleague()
    for position in (session, colleague.session):
        assert position.context().unit("P1").status == "in_custody"
        assert kinds_at(position) == ["dispatch-taken-back"]
    choose(session, answer)
    assert (context.unit("P1").status, kinds_at(session)) == (status, [])
    assert "in_custody" in context.call(call.id).assignments[0].times


@pytest.mark.parametrize(
    "lines", [["NEW SHOOTING; 1 Elm St", "MERGE C-1 B-1"], ["NOTE B-1; shots"], ["PRI B-1 1"]]
)
def test_a_new_call_is_not_undone_once_a_colleague_has_added_to_it(
    context, run, colleague, call, lines
):
    colleague(*lines)
    with refused("later-entries", "later entries on B-001"):
        run("UNDO")
    assert context.call(call.id).is_open


def test_a_new_call_undone_apart_from_a_merge_into_it_stays_open(
    session, context, run, colleague, call
):
    colleague()
    colleague("NEW SHOOTING; 1 Elm St", "MERGE C-1 B-1", out_of_contact=True)
    run("UNDO")
    colleague()
    assert (context.call(call.id).is_open, kinds_at(session)) == (True, ["closed-and-updated"])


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
    with refused("later-entries", "at C by"):
        run("UNDO")


def test_undo_is_not_held_up_by_an_entry_that_does_not_depend_on_it(context, run, colleague, call):
    run("D 1 P1")
    colleague("NOTE B-1; second caller")
    assert len(run("UNDO").call.notes) == 1
    assert context.unit("P1").status == "available"


def test_undo_reaches_back_half_an_hour(run, clock, call):
    run("D 1 P1")
    clock.advance(minutes=29)
    run("ER P1", "UNDO", "UNDO")
    clock.advance(minutes=2)
    with refused("nothing-to-undo", "last 30 minutes"):
        run("UNDO")


def test_strike_takes_ones_own_note_and_names_a_colleagues(run, colleague, call):
    run("NOTE 1; wrong call")
    colleague("NOTE B-1; he has a gun", "NEW NOISE; 1 Elm St; note=second caller")
    notes = run("MERGE C-1 B-1", "STRIKE B-1").call.notes
    assert [note.text for note in notes if note.struck] == ["wrong call"]
    with refused("no-own-note"):
        run("STRIKE B-1")
