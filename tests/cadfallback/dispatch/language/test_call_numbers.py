import platform
import shutil

import pytest

from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.language.call_numbers import call_meant, shortest_name
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.positions import empty_position, exchange, type_at
from tests.support.refusals import refused


@pytest.mark.parametrize(
    "typed", ["14", "014", "b-14", "B-014", "1221-014", "261221-14", "b-261221-014", "last"]
)
def test_a_call_is_known_by_its_number_or_an_ending_of_it(run, context, typed):
    run(*["NEW NOISE"] * 14)
    assert call_meant(context, typed).number == "B-261221-014"


def test_an_exact_counter_is_meant_before_a_longer_one(run, context):
    run(*["NEW NOISE"] * 14)
    assert call_meant(context, "4").number == "B-261221-004"
    assert call_meant(context, "0").number == "B-261221-010"


def test_people_never_need_or_can_use_the_internal_id(run, context):
    outcome = run("NEW NOISE")
    assert outcome.call.id not in outcome.text
    with refused("no-such-call"):
        call_meant(context, outcome.call.id)


def test_the_counter_starts_again_at_local_midnight(run, context, clock):
    clock.set("2026-12-21T23:59:59-06:00")
    assert run("NEW NOISE").call.number == "B-261221-001"
    clock.advance(seconds=1)
    assert run("NEW NOISE").call.number == "B-261222-001"
    assert run("@23:50 NEW NOISE").call.number == "B-261221-002"
    with refused("ambiguous-call", "fits B-261221-001 and B-261222-001"):
        call_meant(context, "1")


def test_an_open_call_is_meant_before_a_closed_one_except_by_reopen(run, clock):
    run("NEW NOISE", "CLOSE 1; GOA")
    clock.advance(hours=10)
    assert run("NEW NOISE", "NOTE 1; x").call.number == "B-261222-001"
    assert run("REOPEN 1").call.number == "B-261221-001"


def test_a_closed_call_dated_2099_does_not_shadow_todays(run):
    run("@2099-01-01T00:00 NEW NOISE", "CLOSE LAST; GOA", "NEW NOISE", "CLOSE LAST; GOA")
    assert run("REOPEN 1").call.number == "B-261221-001"


def test_numbers_and_last_survive_a_restart(session, run, clock):
    with refused("no-last-call"):
        run("NOTE LAST; x")
    run("NEW NOISE", "NEW FALL", "NOTE 1; later")
    session.close()
    with Session(session.store.path, session.keys, OPERATOR, clock=clock) as again:
        assert call_meant(again.context(), "LAST").number == "B-261221-002"
        assert type_at(again, "NEW NOISE").call.number == "B-261221-003"


def test_last_is_the_last_made_here_and_the_position_tells_numbers_apart(
    session, context, tmp_path
):
    with empty_position(session, tmp_path / "c", "C") as other:
        mine = type_at(session, "NEW NOISE").call
        exchange(session, other)
        theirs = type_at(other, "NEW FALL").call
        exchange(session, other)
    assert call_meant(context, "LAST") == mine
    assert call_meant(context, "C-1") == theirs
    assert shortest_name(context, mine) == "B-1"
    assert shortest_name(context, type_at(session, "NEW NOISE").call) == "2"


def test_a_number_that_also_fits_a_call_just_closed_is_refused(context, run, colleague, clock):
    waiting = colleague("NEW SHOOTING; 2 Elm St").call
    run("NEW NOISE; 1 Elm St", "CLOSE B-1; GOA")
    for line in ("CLOSE 1; GOA", "NOTE 1; all quiet"):
        with refused("ambiguous-call", r"B-261221-001 \(just closed\) and C-261221-001"):
            run(line)
    assert shortest_name(context, waiting) == "C-1"
    clock.advance(minutes=30)
    assert call_meant(context, "1") == waiting


@pytest.mark.parametrize("slip", ["NEW FALL; 2 Elm St; p=9", "NWE FALL; 2 Elm St", "STOP P9; Elm"])
def test_last_is_no_call_after_a_new_one_was_refused(run, slip):
    run("ON P1", "NEW NOISE; 1 Elm St")
    for line in (slip, "D LAST P1"):
        with pytest.raises(Refused):
            run(line)
    assert run("NEW FALL; 2 Elm St", "D LAST P1").call.card.type == "FALL"


def test_last_survives_a_preview_and_any_other_refusal(context, run):
    call = run("NEW NOISE; 1 Elm St").call
    preview(context, "NEW FALL; 2 Elm St")
    preview(context, "NEW FALL; 2 Elm Str")
    for attempt in (lambda: preview(context, "NEW FALL; p=9"), lambda: run("AR P9")):
        with pytest.raises(Refused):
            attempt()
    assert call_meant(context, "LAST") == call


def test_two_scripts_in_one_folder_each_have_their_own_last_and_undo(session):
    with session.new_connection() as second:
        one, other = session.context(), second.context()
        mine, theirs = (carry_out(context, "NEW NOISE; 1 Elm St").call for context in (one, other))
        assert (call_meant(one, "LAST"), call_meant(other, "LAST")) == (mine, theirs)
        assert carry_out(one, "UNDO").call.id == mine.id
        assert call_meant(session.context(), "LAST") == theirs


def test_numbers_go_on_after_the_computer_is_cut_off_and_started_again(
    session, run, data, clock, tmp_path, monkeypatch
):
    run("NEW NOISE", "NEW FALL", "UNDO")
    # The files as they lie while the store is open, with nothing tidied by closing it.
    shutil.copytree(data, tmp_path / "as it lay", ignore=shutil.ignore_patterns("*-shm"))
    session.close()
    shutil.rmtree(data)
    (tmp_path / "as it lay").rename(data)
    monkeypatch.setattr(platform, "node", lambda: "named-afresh")
    clock.advance(hours=-1)
    with Session(data / "store.db", session.keys, OPERATOR, clock=clock) as again:
        assert type_at(again, "NEW NOISE").call.number == "B-261221-003"
