"""What goes wrong in a run. Each begins at one laptop that is running."""

from contextlib import suppress

from cadfallback.agency.positions import (
    active_positions,
    enroll,
    other_positions,
    revoke,
    rule_on_held,
)
from cadfallback.clock import DAY_MS, HOUR_MS
from cadfallback.errors import Refused
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import joining_batch
from tests.simulator.disk import FailingConnection, image_of, put_image
from tests.simulator.plan import MOST_POSITIONS
from tests.simulator.versions import write_as_a_newer_version
from tests.support.positions import type_at

_YEAR_MS = 365 * DAY_MS


def partition(world, laptop):
    side = {laptop, *(other for other in world.laptops if world.chance.random() < 0.4)}
    if len(side) == len(world.laptops):
        side = {laptop}
    _cut(world, "partitions", lambda sender, receiver: (sender in side) != (receiver in side))


def one_way_link(world, laptop):
    cuts = [lambda sender, _: sender is laptop, lambda _, receiver: receiver is laptop]
    _cut(world, "one-way links", world.chance.choice(cuts))


def crash(world, laptop):
    world.count_fault("crashes between writes")
    laptop.lose_power()


def failed_write(world, laptop):
    """Makes the laptop's next write of any kind fail. It is counted when it strikes."""
    chance = world.chance
    store = chance.choice(laptop.sessions).store
    if not isinstance(store.connection, FailingConnection):
        is_fatal, lands = chance.random() < 0.6, chance.random() < 0.5
        FailingConnection(store, chance.randrange(25), is_fatal=is_fatal, commit_lands=lands)


def wrong_clock(world, laptop):
    chance = world.chance
    size, error_ms = chance.choice(
        [("an hour", HOUR_MS), ("years", chance.randint(1, 70) * _YEAR_MS)]
    )
    laptop.clock_error_ms = chance.choice([-1, 1]) * error_ms
    world.count_fault(f"clocks wrong by {size}")


def backup(world, laptop):
    _later(world, _restore, laptop, image_of(laptop.folder))


def copied_folder(world, laptop):
    if copy := _copy(world, laptop, world.chance.randrange(world.network.places)):
        copy.start()
        world.count_fault("copied folders")


def cloned_machine(world, laptop):
    """Clones a virtual machine as it runs, so that both go on with the same chain."""
    if world.command(laptop, take_a_call) and laptop.session:
        tip = laptop.log._tip
        if clone := _copy(world, laptop, laptop.place):
            clone.instance = laptop.instance
            clone.start()
            clone.log._tip = tip
            for each in (laptop, clone):
                world.command(each, take_a_call)
            world.count_fault("machines cloned while running")


def enrollment(world, laptop):
    """Enrolls a laptop. Codes are few, so that two administrators sometimes pick the same."""
    code, issued = world.chance.choice("MN"), []
    if len(world.laptops) < MOST_POSITIONS:
        is_done = world.command(laptop, lambda at: issued.append(enroll(at.agency, code)))
        if is_done and laptop.session:
            batch = joining_batch(laptop.session, newest=20)
            world.add(issued[0], laptop.place, laptop.rank).start(batch)
            world.count_fault("positions enrolled midway")


def bundle(world, laptop):
    """Writes a bundle, whole or for one position. Whoever reads it is left to chance."""
    name = world.chance.randbytes(8)
    path = world.folder / f"{name.hex()}.cfbundle"
    with laptop.failing("while writing a bundle"):
        readers = ["", *(position.code for position in other_positions(laptop.session.agency))]
        write_bundle(laptop.session, path, reader=readers[name[0] % len(readers)])
        for _ in range(world.chance.randint(1, 2)):
            _later(world, _read, world.chance.choice(world.laptops), path)


def revocation(world, laptop):
    """Revokes a position. Half the time, one that cannot have heard of that revokes another."""
    _revoke(world, laptop)
    if world.chance.random() < 0.5 and (running := world.running()):
        _revoke(world, world.chance.choice(running))


def ruling(world, laptop):
    chance, log = world.chance, laptop.log
    if held := log.admission.awaiting_ruling(log.membership):
        commands = list(dict.fromkeys((event.writer, event.act) for event in held))
        chosen = chance.sample(commands, chance.randint(1, len(commands)))
        ids = [event.id for event in held if (event.writer, event.act) in chosen]
        accepted = chance.random() < 0.6
        if world.command(laptop, lambda at: rule_on_held(at.agency, ids, accepted=accepted)):
            world.count_fault(f"held events {'accepted' if accepted else 'rejected'}", len(ids))


def newer_events(world, laptop):
    if world.command(laptop, write_as_a_newer_version):
        world.count_fault("events from a newer version", 2)


FAULTS = {
    partition: 8,
    one_way_link: 2,
    crash: 2,
    failed_write: 5,
    wrong_clock: 3,
    backup: 3,
    copied_folder: 1,
    cloned_machine: 1,
    enrollment: 1.5,
    bundle: 1.5,
    revocation: 2,
    newer_events: 1,
}
"""With how often each is chosen."""


def take_a_call(session):
    return type_at(session, "NEW NOISE; 2 Sample St").call


def anywhere(world, fault):
    if running := world.running():
        fault(world, world.chance.choice(running))


def _later(world, action, *arguments):
    def unless_healed():
        if not world.is_healed:
            action(world, *arguments)

    world.network.after(world.chance.randrange(4000), unless_healed)


def _cut(world, name, cut):
    cuts = world.network.cuts
    cuts.append(cut)
    world.network.after(
        world.chance.randrange(500, 12_000), lambda: cut in cuts and cuts.remove(cut)
    )
    world.count_fault(name)


def _restore(world, laptop, image):
    only_here = laptop.event_ids() & world.acknowledged
    laptop.stop()
    put_image(laptop.folder, image)
    laptop.start()
    for other in world.laptops:
        only_here -= other.event_ids()
    world.gone_with_a_disk |= only_here
    world.count_fault("restores from backup")


def _copy(world, laptop, place):
    if len(world.laptops) == MOST_POSITIONS:
        return None
    copy = world.add(laptop.log.identity, place, laptop.rank, image_of(laptop.folder))
    copy.is_duplicated = laptop.is_duplicated = True
    return copy


def _read(world, laptop, path):
    """Reads a bundle. A position that the writer has revoked, or not heard of, refuses it."""
    if laptop.session:
        with suppress(Refused), laptop.failing("while reading a bundle"):
            read_bundle(laptop.session, path)
            world.count_fault("bundles carried")


def _revoke(world, laptop):
    ranks, active = world.ranks(), active_positions(laptop.session.agency)
    spared = {p.code for p in active if ranks.get(p.id, laptop.rank) <= laptop.rank}
    if codes := [position.code for position in active if position.code not in spared]:
        code = world.chance.choice(codes)
        # Noted first: a commit can land although the command is cut off.
        world.revoked_ranks |= {ranks[p.id] for p in active if p.code == code}
        if world.command(laptop, lambda at: revoke(at.agency, code)):
            world.count_fault("revocations")
        for _ in range(3):
            _later(world, anywhere, ruling)
