import pytest

from cadfallback.dispatch.language.interpreter import carry_out, preview
from cadfallback.dispatch.language.numbers import call_meant, shortest_name
from cadfallback.errors import Refused
from cadfallback.station import Station
from tests.support.agency import OPERATOR
from tests.support.positions import empty_position, exchange, type_at


@pytest.mark.parametrize(
    "typed", ["14", "014", "b-14", "B-014", "1221-014", "261221-14", "b-261221-014", "last"]
)
def test_a_call_is_known_by_its_number_or_an_ending_of_it(run, desk, typed):
    run(*["NEW NOISE"] * 14)
    assert call_meant(desk, typed).number == "B-261221-014"


def test_an_exact_counter_is_meant_before_a_longer_one(run, desk):
    run(*["NEW NOISE"] * 14)
    assert call_meant(desk, "4").number == "B-261221-004"
    assert call_meant(desk, "0").number == "B-261221-010"


def test_people_never_need_or_can_use_the_internal_id(run, desk):
    outcome = run("NEW NOISE")
    assert outcome.call.id not in outcome.text
    with pytest.raises(Refused, match="No call's number"):
        call_meant(desk, outcome.call.id)


def test_the_counter_starts_again_at_local_midnight(run, desk, clock):
    clock.set("2026-12-21T23:59:59-06:00")
    assert run("NEW NOISE").call.number == "B-261221-001"
    clock.advance(seconds=1)
    assert run("NEW NOISE").call.number == "B-261222-001"
    assert run("@23:50 NEW NOISE").call.number == "B-261221-002"
    with pytest.raises(Refused, match="fits B-261221-001 and B-261222-001"):
        call_meant(desk, "1")


def test_an_open_call_is_meant_before_a_closed_one_except_by_reopen(run, clock):
    run("NEW NOISE", "CLOSE 1; GOA")
    clock.advance(hours=10)
    assert run("NEW NOISE", "NOTE 1; x").call.number == "B-261222-001"
    assert run("REOPEN 1").call.number == "B-261221-001"


def test_a_closed_call_dated_2099_does_not_shadow_todays(run):
    run("@2099-01-01T00:00 NEW NOISE", "CLOSE LAST; GOA", "NEW NOISE", "CLOSE LAST; GOA")
    assert run("REOPEN 1").call.number == "B-261221-001"


def test_numbers_and_last_survive_a_restart(station, run, clock):
    with pytest.raises(Refused, match="No call has been made"):
        run("NOTE LAST; x")
    run("NEW NOISE", "NEW FALL", "NOTE 1; later")
    station.close()
    with Station(station.store.path, station.keys, OPERATOR, clock=clock) as again:
        assert call_meant(again.desk(), "LAST").number == "B-261221-002"
        assert type_at(again, "NEW NOISE").call.number == "B-261221-003"


def test_last_is_the_last_made_here_and_the_position_tells_numbers_apart(station, desk, tmp_path):
    with empty_position(station, tmp_path / "c", "C") as other:
        mine = type_at(station, "NEW NOISE").call
        exchange(station, other)
        theirs = type_at(other, "NEW FALL").call
        exchange(station, other)
    assert call_meant(desk, "LAST") == mine
    assert call_meant(desk, "C-1") == theirs
    assert shortest_name(desk, mine) == "B-1"
    assert shortest_name(desk, type_at(station, "NEW NOISE").call) == "2"


def test_a_number_that_also_fits_a_call_just_closed_is_refused(desk, run, colleague, clock):
    waiting = colleague("NEW SHOOTING; 2 Elm St").call
    run("NEW NOISE; 1 Elm St", "CLOSE B-1; GOA")
    for line in ("CLOSE 1; GOA", "NOTE 1; all quiet"):
        with pytest.raises(Refused, match=r"B-261221-001 \(just closed\) and C-261221-001"):
            run(line)
    assert shortest_name(desk, waiting) == "C-1"
    clock.advance(minutes=30)
    assert call_meant(desk, "1") == waiting


@pytest.mark.parametrize("slip", ["NEW FALL; 2 Elm St; p=9", "NWE FALL; 2 Elm St", "STOP P9; Elm"])
def test_last_is_no_call_after_a_new_one_was_refused(run, slip):
    run("ON P1", "NEW NOISE; 1 Elm St")
    for line in (slip, "D LAST P1"):
        with pytest.raises(Refused):
            run(line)
    assert run("NEW FALL; 2 Elm St", "D LAST P1").call.card.type == "FALL"


def test_last_survives_a_preview_and_any_other_refusal(desk, run):
    call = run("NEW NOISE; 1 Elm St").call
    preview(desk, "NEW FALL; 2 Elm St")
    preview(desk, "NEW FALL; 2 Elm Str")
    for refused in (lambda: preview(desk, "NEW FALL; p=9"), lambda: run("AR P9")):
        with pytest.raises(Refused):
            refused()
    assert call_meant(desk, "LAST") == call


def test_two_scripts_in_one_folder_each_have_their_own_last_and_undo(station):
    with station.twin() as twin:
        one, other = station.desk(), twin.desk()
        mine, theirs = (carry_out(desk, "NEW NOISE; 1 Elm St").call for desk in (one, other))
        assert (call_meant(one, "LAST"), call_meant(other, "LAST")) == (mine, theirs)
        assert carry_out(one, "UNDO").call.id == mine.id
        assert call_meant(station.desk(), "LAST") == theirs
