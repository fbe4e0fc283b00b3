import random
from itertools import combinations

import pytest

from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.demo.map import add_demo_map, address_of, houses, junctions
from cadfallback.demo.town import DemoTown
from cadfallback.dispatch.board.board import Board
from cadfallback.log.verify import verify
from cadfallback.places.geometry import meters_between


def test_the_demo_opens_on_a_working_board_that_never_floods(session):
    context = session.context(drill=True)
    town = DemoTown(context, random.Random(1))
    town.set_the_scene()
    board = Board(context)
    assert (len(board.pending()), len(board.active())) == (6, 4)
    assert "PLATE HIT" in preview(context, "STOP P31; Fable Ave; DEMO-123").danger
    assert [u.name for u in board.units.values() if u.status == "unknown"] == ["M1", "P32"]
    for _ in range(20):
        town.ring()
    assert (len(Board(context).pending()), context.calls.count(False)) == (9, 0)
    assert verify(session.log).findings == []


@pytest.mark.parametrize("seed", range(3))
def test_the_busy_night_has_a_citys_units_and_a_second_alarm(session, seed):
    add_demo_map(session.agency)
    town = DemoTown(session.context(drill=True), random.Random(seed))
    town.set_the_scene()
    town.make_it_busy()
    board = Board(session.context(drill=True))
    assert (len(board.calls), len(board.units) > 120) == (19, True)
    assert [call.card.command for call in board.active() if call.card.alarm_level == 2] == ["B1"]
    assert [call.stacked for call in board.pending() if call.stacked] == [("P14",)]


def test_the_lists_of_the_demo_are_its_administrators_and_its_calls_are_not(session):
    before = session.log.journal.last_arrival
    DemoTown(session.context(drill=True), random.Random(1)).set_the_scene()
    events = session.log.journal.latest(session.log.journal.last_arrival - before)
    assert {(event.drill, event.by) for event in events} == {(False, "jdoe"), (True, "simulator")}


def test_most_calls_are_at_real_places_and_some_are_vague_or_reported_twice(session):
    context = session.context(drill=True)
    town, made = DemoTown(context, random.Random(1)), {}
    for _ in range(12):
        for _ in range(5):
            town.ring()
        for call in Board(context).pending():
            made[call.id] = call.card
            carry_out(context, f"CLOSE {call.number}; REPORT")
    homes = {address_of(house): house.at for house in houses()}
    real = {*homes, *(f"{corner.street} / {corner.other}" for corner in junctions())}
    assert 0 < sum(card.location not in real for card in made.values()) < len(made) / 4
    at_homes = [card for card in made.values() if card.location in homes]
    assert any(
        one.type == other.type
        and 0 < meters_between(homes[one.location], homes[other.location]) < 50
        for one, other in combinations(at_homes, 2)
    )
