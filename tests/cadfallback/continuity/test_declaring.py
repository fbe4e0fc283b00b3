"""Declaring an outage, and recording moves."""

import pytest

from cadfallback.continuity.declaring import running_outage, situation_of
from cadfallback.continuity.outages import outages_of
from cadfallback.errors import Refused
from tests.support.positions import at, exchange, joined, type_at


def situation(desk):
    return situation_of(desk, running_outage(desk))


def test_a_call_needs_no_declaration_and_a_later_one_joins_its_outage(desk, run):
    run("NEW NOISE; 1 Elm St")
    assert situation(desk).cause == ""
    run("OUTAGE CAD failure; site=Main; by=Director Sample")
    assert len(outages_of(desk.agency, False)) == 1
    found = situation(desk)
    assert (found.cause, found.site, found.authority) == ("CAD failure", "Main", "Director Sample")


def test_with_nobody_named_the_person_on_duty_decides(desk, run):
    run("OUTAGE Power failure")
    assert situation(desk).authority == "jdoe, on duty"


def test_declaring_the_same_cause_again_adds_what_it_lacked(desk, run):
    run("OUTAGE CAD failure", "OUTAGE cad failure; by=Chief", "OUTAGE Evacuation")
    assert [one.authority for one in situation(desk).decisions] == ["Chief", "jdoe, on duty"]
    assert situation(desk).cause == "CAD failure; Evacuation"


def test_an_earlier_declaration_moves_the_start_but_not_into_the_last_outage(desk, run, clock):
    run("OUTAGE first", "ENDOUTAGE")
    clock.advance(hours=1)
    run("NEW NOISE; 1 Elm St", "@15:10 OUTAGE second", "@14:00 OUTAGE third")
    assert [one.started_at for one in outages_of(desk.agency, False)] == [at("14:30"), at("15:10")]


def test_the_center_is_where_the_last_move_put_it_whatever_the_clock(desk, run, clock):
    run("OUTAGE Fire; site=Main", "MOVE Backup center; half the staff")
    clock.advance(hours=-2)
    run("MOVE Main")
    assert situation(desk).sites == ["Main", "Backup center", "Main"]


def test_declarations_made_apart_both_stand_in_one_outage(station, tmp_path):
    with joined(station, tmp_path / "c", "C") as other:
        type_at(station, "OUTAGE Power")
        type_at(other, "OUTAGE Phones; by=Chief")
        exchange(station, other)
        assert situation(station.desk()) == situation(other.desk())
        assert sorted(situation(other.desk()).cause.split("; ")) == ["Phones", "Power"]


@pytest.mark.parametrize("line", ["OUTAGE ; by=Chief", "MOVE ; all of us", f"OUTAGE {'x' * 501}"])
def test_a_refused_declaration_starts_nothing(desk, run, line):
    with pytest.raises(Refused):
        run(line)
    assert running_outage(desk) is None


def test_whoever_allowed_a_move_did_not_authorize_the_outage(desk, run):
    run("MOVE Annex; by=Director Sample")
    assert situation(desk).authority == ""
