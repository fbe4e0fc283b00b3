"""What a seed's run will hold."""

from collections.abc import Callable
from typing import NamedTuple

from sync.positions.feed import BATCH_EVENTS
from tests.simulator.network import Impairments, line, mesh, two_sites

MOST_POSITIONS = 28


class Plan(NamedTuple):
    positions: int
    """At the start. Enrolling and copying add more."""
    topology: Callable = mesh
    impairments: Impairments = Impairments()
    duration_ms: int = 0
    commands: int = 0
    faults: int = 0
    has_older_version: bool = False
    connections: int = 1
    """Two is how the window runs. One is quicker, and lets the store's memos live longer."""
    batch_bytes: int | None = None
    """A small batch makes a short run's catch-up take many, as a long outage's does."""
    most_in_order: int = BATCH_EVENTS
    """With small batches, a position that lacks more events than this gets the board first."""
    has_files: bool = False


def plan_for(seed, chance):
    positions = _positions(seed, chance)
    return Plan(
        positions=positions,
        topology=chance.choice([mesh, two_sites, line]) if seed else two_sites,
        impairments=Impairments(
            loss=chance.choice([0, 0.02, 0.1, 0.3]),
            repeats=chance.choice([0, 0.05, 0.2]),
            longest_delay_ms=chance.choice([5, 300, 3000]),
        ),
        duration_ms=chance.randrange(2000, 7000),
        commands=chance.randint(10, 30) + positions,
        faults=chance.randint(2, 6) + positions // 3,
        has_older_version=chance.random() < 0.25,
        connections=chance.choice([1, 1, 1, 2]),
        batch_bytes=chance.choice([None, None, 2000]),
        most_in_order=3,
        has_files=seed % 4 == 3,
    )


def _positions(seed, chance):
    """Chooses how many positions there are.

    The cost grows with the square of that, and most bugs need only three.
    """
    if seed % 400 == 0:
        return MOST_POSITIONS
    if seed % 50 == 25:
        return chance.randint(6, 12)
    return chance.choice([2, 2, 2, 2, 3, 3, 3, 3, 3, 4, 5])
