"""Simulated positions to which nothing happens but what a test does."""

import random
from contextlib import contextmanager

from tests.simulator.healing import settle
from tests.simulator.plan import Plan
from tests.simulator.world import founded_world


@contextmanager
def calm_world(folder, positions, **plan):
    """Their codes are A, B1, B2 and so on, and each has heard from those that it is linked to."""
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
