"""Simulated positions to which nothing happens but what a test does."""

import random
from contextlib import contextmanager

from tests.simulator.healing import settle
from tests.simulator.plan import Plan
from tests.simulator.world import founded_world
from tests.support.positions import type_at


@contextmanager
def calm_world(folder, positions, **plan):
    """Founds positions A, B1, B2 and so on, each of which has heard those that it is linked to."""
    with founded_world(Plan(positions, **plan), random.Random(0), folder) as world:
        settle(world)
        yield world


@contextmanager
def cut_off(world, *side):
    def cut(sender, receiver):
        return (sender in side) != (receiver in side)

    world.network.cuts.append(cut)
    yield
    world.network.cuts.remove(cut)


def take_calls(world, laptop, *places):
    lines = [f"NEW NOISE; {place}" for place in places]
    assert world.command(laptop, lambda session: type_at(session, *lines))
