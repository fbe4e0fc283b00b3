"""Declaring an outage, and recording moves."""

import pytest

from cadfallback.outages.declaring import running_outage, situation_of
from cadfallback.outages.outage import outages_of
from tests.support.positions import at, exchange, joined, type_at
from tests.support.refusals import refused


def situation(context):
    return situation_of(context, running_outage(context))


def test_a_call_needs_no_declaration_and_a_later_one_joins_its_outage(context, run):
    run("NEW NOISE; 1 Elm St")
    assert situation(context).cause == ""
    run("OUTAGE CAD failure; site=Main; by=Director Sample")
    assert len(outages_of(context.agency, False)) == 1
    found = situation(context)
    assert (found.cause, found.site, found.authority) == ("CAD failure", "Main", "Director Sample")


def test_with_nobody_named_the_person_on_duty_decides(context, run):
    run("OUTAGE Power failure")
    assert situation(context).authority == "jdoe, on duty"


def test_declaring_the_same_cause_again_adds_what_it_lacked(context, run):
    run("OUTAGE CAD failure", "OUTAGE cad failure; by=Chief", "OUTAGE Evacuation")
    assert [one.authority for one in situation(context).decisions] == ["Chief", "jdoe, on duty"]
    assert situation(context).cause == "CAD failure; Evacuation"


def test_an_earlier_declaration_moves_the_start_but_not_into_the_last_outage(context, run, clock):
    run("OUTAGE first", "ENDOUTAGE")
    clock.advance(hours=1)
    run("NEW NOISE; 1 Elm St", "@15:10 OUTAGE second", "@14:00 OUTAGE third")
    assert [one.started_at for one in outages_of(context.agency, False)] == [
        at("14:30"),
        at("15:10"),
    ]


def test_the_center_is_where_the_last_move_put_it_whatever_the_clock(context, run, clock):
    run("OUTAGE Fire; site=Main", "MOVE Backup center; half the staff")
    clock.advance(hours=-2)
    run("MOVE Main")
    assert situation(context).sites == ["Main", "Backup center", "Main"]


def test_declarations_made_concurrently_both_count_in_one_outage(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "OUTAGE Power")
        type_at(other, "OUTAGE Phones; by=Chief")
        exchange(session, other)
        assert situation(session.context()) == situation(other.context())
        assert sorted(situation(other.context()).cause.split("; ")) == ["Phones", "Power"]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("OUTAGE ; by=Chief", "cause-needed"),
        ("MOVE ; all of us", "site-needed"),
        (f"OUTAGE {'x' * 501}", "text-too-long"),
    ],
)
def test_a_refused_declaration_starts_nothing(context, run, line, code):
    with refused(code):
        run(line)
    assert running_outage(context) is None


def test_whoever_allowed_a_move_did_not_authorize_the_outage(context, run):
    run("MOVE Annex; by=Director Sample")
    assert situation(context).authority == ""
