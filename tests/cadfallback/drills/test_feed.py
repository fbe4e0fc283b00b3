import random

import pytest

from cadfallback.agency.entries import CallType
from cadfallback.dispatch.calls.lifecycle import take_call
from cadfallback.drills.doubts import doubted_calls
from cadfallback.drills.drill import drill_on
from cadfallback.drills.feed import answer_caller, feed_of, set_feed
from cadfallback.drills.records import FeedState
from cadfallback.drills.scenario import SCENARIOS, scenario_cues
from tests.support.drills import feeder_of, in_drill
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused
from tests.support.rules import ROSTER


@pytest.fixture(autouse=True)
def drill(session, run):
    run("DRILL Nights")
    return session.context(drill=True)


@pytest.fixture
def play(session, clock):
    """Lets that many minutes pass, and gives the number of the drill's calls."""

    def play(minutes, *feeders):
        for _ in range(2 * minutes):
            for feeder in feeders:
                feeder.advance()
            clock.advance(seconds=30)
        return session.context().calls.count(True)

    return play


def test_calls_come_at_their_times_and_the_feed_then_stops(session, drill, play):
    feeder = feeder_of(session, 3)
    assert [play(1, feeder) for _ in range(4)] == [1, 2, 3, 3]
    assert feed_of(drill, drill_on(session.agency)) is None
    assert (drill.calls.count(False), doubted_calls(drill)) == (0, [])


def test_of_feeds_started_at_two_positions_only_one_goes_on(session, other, play):
    exchange(session, other)
    feeders = feeder_of(session, 3), feeder_of(other, 3)
    exchange(session, other)
    play(5, *feeders)
    exchange(session, other)
    assert play(0) == 3


def test_any_position_pauses_the_feed(session, other, play):
    feeder = feeder_of(session, 3)
    for state, count in ((FeedState.PAUSED, 0), (FeedState.RUNNING, 3)):
        exchange(session, other)
        set_feed(other.context(), state)
        exchange(session, other)
        assert play(5, feeder) == count


def test_nothing_is_fed_while_a_real_call_waits(session, play):
    feeder = feeder_of(session, 3)
    type_at(session, "NEW FALL; 1 Elm St")
    assert play(5, feeder) == 0
    type_at(session, "ON M1", "D 1 M1")
    assert play(1, feeder) == 1


@pytest.mark.parametrize("ending", ["ENDDRILL", "REALOUTAGE"])
def test_the_feed_ends_with_the_drill(session, play, ending):
    feeder = feeder_of(session, 3)
    play(1, feeder)
    in_drill(session, ending)
    assert (play(5, feeder), feeder.advance()) == (1, False)
    with refused("no-drill-on"):
        feeder_of(session, 1)


def test_a_laptop_that_has_slept_does_not_flood_the_board(session, clock, play):
    feeder = feeder_of(session, 9)
    clock.advance(hours=1)
    for _ in range(9):
        feeder.advance()
    assert play(0) == 1


def test_a_card_keyed_from_a_script_is_not_in_doubt_unless_it_has_another_number(
    session, drill, play
):
    assert play(1, feeder_of(session, 1, "callers")) == 0
    answer_caller(drill)
    with refused("no-caller-waiting"):
        answer_caller(drill)
    in_drill(session, "NEW NOISE; 1 sample st", "NEW FALL; 1 Sample St; phone=312 867 5309")
    assert [call.card.type for call in doubted_calls(drill)] == ["FALL"]


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
def test_a_scenario_is_on_the_agencys_streets_with_fictional_callers(drill, town, scenario):
    cues = scenario_cues(drill, scenario, 60, 40, random.Random(1))
    cards = [take_call(drill, cue.card, cue.story).call.card for cue in cues]
    assert len(cards) == 40 and 30 < sum(cue.wait_ms for cue in cues) / 60_000 < 50
    assert sum(bool(card.verified_as) for card in cards) > 25
    assert all("555-01" in card.caller_phone for card in cards)


def test_a_scenario_has_the_agencys_own_types_and_none_that_it_has_no_units_for(session, drill):
    session.agency.save(ROSTER[0])
    session.agency.save(CallType("415", description="Noise complaint", disciplines=("police",)))
    cues = scenario_cues(drill, SCENARIOS["shift"], 600, 60, random.Random(1))
    types = {cue.card.type for cue in cues}
    assert "415" in types and not types & {"FIRE ALARM", "STROKE", "TRAFFIC STOP"}
