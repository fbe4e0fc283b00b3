"""One seed's run: work and faults, then healing, then the checks."""

import random
import traceback
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from tests.simulator import checks
from tests.simulator.faults import FAULTS, anywhere
from tests.simulator.files import FILE_FAULTS, check_files, work_on_files
from tests.simulator.healing import heal, update, work_while_revoked
from tests.simulator.plan import plan_for
from tests.simulator.world import founded_world
from tests.support.random_dispatcher import work_at_random

_FILE_COMMANDS = 6


class Result(NamedTuple):
    counts: Counter
    fingerprint: str
    """Of every laptop's events in their order of arrival."""


class Failure(Exception):
    """Reports a failed run. Its arguments are the seed and the cause."""

    def __str__(self):
        seed, cause = self.args
        replay = f"python -m tests.simulator --first {seed} --seeds 1"
        return f"Seed {seed} failed: {cause}\nReplay it with: {replay}"


def run_seed(seed, directory=None):
    chance = random.Random(seed)
    plan = plan_for(seed, chance)
    with TemporaryDirectory(prefix="simulator-", dir=directory) as folder:
        try:
            with founded_world(plan, chance, Path(folder)) as world:
                return _run(world)
        except Exception as error:
            raise Failure(seed, f"{type(error).__name__}: {error}") from error


def attempt_seed(seed, directory, is_alone):
    """Returns the seed, its tally, and what went wrong if anything: in full if it runs alone."""
    try:
        return seed, run_seed(seed, directory).counts, ""
    except Failure as failure:
        return (
            seed,
            Counter(),
            "".join(traceback.format_exception(failure)) if is_alone else str(failure),
        )


def _run(world):
    _work_with_faults(world, FAULTS, _work, world.plan.commands)
    heal(world)
    work_while_revoked(world)
    checks.check_events(world)
    checks.check_shut_out(world)
    checks.check_codes(world)
    checks.check_status(world)
    checks.check_secrecy(world)
    update(world)
    checks.check_state(world)
    checks.check_tables(world)
    world.counts["runs by positions", len(world.laptops)] += 1
    world.counts["runs by topology", world.plan.topology.__name__.replace("_", " ")] += 1
    arrivals = [[e.header for e in laptop.log.journal.signed_events()] for laptop in world.laptops]
    if world.plan.has_files:
        _work_with_faults(world, FILE_FAULTS, work_on_files, _FILE_COMMANDS)
        heal(world)
        check_files(world)
    return Result(world.counts, digest(encode(arrivals)).hex())


def _work_with_faults(world, weights, work, commands):
    plan, chance, network = world.plan, world.chance, world.network
    network.impairments, world.is_healed = plan.impairments, False
    faults = chance.choices(list(weights), list(weights.values()), k=plan.faults)
    for fault in faults:
        network.after(chance.randrange(plan.duration_ms * 3 // 4), anywhere, world, fault)
    for _ in range(commands):
        network.after(chance.randrange(plan.duration_ms), anywhere, world, work)
    network.run_for(plan.duration_ms)


def _work(world, laptop):
    world.command(laptop, partial(work_at_random, chance=world.chance))
