"""Ending a run's faults, and waiting for the positions to finish talking."""

from cadfallback.agency.hearing import SILENCE_MS
from sync.positions.messages import EventsReply, EventsRequest, Push
from sync.positions.node import BEAT_MS
from tests.simulator import checks
from tests.simulator.disk import FailingConnection
from tests.simulator.faults import ruling, take_a_call
from tests.simulator.network import Impairments
from tests.simulator.versions import CURRENT

_LOOK_MS = 500
_QUIET_MS = 2000
_LONGEST_HEALING_MS = 120_000


def heal(world):
    """Ends the faults. Wrong clocks and the older version stay, and what is in flight arrives."""
    network, world.is_healed = world.network, True
    network.cuts.clear()
    network.impairments = Impairments()
    if world.revoked_ranks:
        # A revoked position passes nothing on, so the agency has to link around it.
        network.hub = checks.senior(world)
    for laptop in world.laptops:
        laptop.start()
        for session in laptop.sessions:
            if isinstance(session.store.connection, FailingConnection):
                session.store.connection.withdraw()
    settle(world)
    _tidy_up(world)


def _tidy_up(world):
    """Has each duplicate take a call, and the senior laptop rule on held events.

    Duplicates with no direct link know of each other only by what they go on to write.
    """
    duplicates = [laptop for laptop in world.laptops if laptop.is_duplicated]
    for laptop in duplicates:
        checks.require(world.command(laptop, take_a_call), f"{laptop.name} refused a call")
    if world.revoked_ranks:
        ruling(world, checks.senior(world))
    if duplicates or world.revoked_ranks:
        settle(world)
    if any(laptop.node.is_shut_out for laptop in checks.members(world)):
        world.network.run_for(SILENCE_MS + BEAT_MS)


def work_while_revoked(world):
    revoked = [each for each in world.laptops if each not in checks.members(world)]
    for laptop in revoked:
        world.command(laptop, lambda at: world.taken_when_revoked.add(take_a_call(at).id))
    if revoked:
        settle(world)


def settle(world):
    """Runs until nobody awaits anything, and for a while only beacons have been sent."""
    network, before, quiet_ms = world.network, None, 0
    deadline = network.now + _LONGEST_HEALING_MS
    while quiet_ms < _QUIET_MS or _is_awaiting(world):
        checks.require(network.now < deadline, "the network does not fall quiet")
        network.run_for(_LOOK_MS)
        activity = _activity(world)
        before, quiet_ms = activity, quiet_ms + _LOOK_MS if activity == before else 0


def _activity(world):
    """Counts all but beacons and their answers, which a revoked position gets while it runs."""
    talk = world.messages_sent(Push, EventsRequest, EventsReply)
    return talk, [laptop.log.journal.last_arrival for laptop in world.laptops]


def _is_awaiting(world):
    """Says whether a member awaits an answer that it should get.

    A revoked laptop that has revoked the asker in its turn never answers, and need not.
    """
    by_address = {laptop.address: laptop for laptop in world.laptops}
    return any(
        address not in by_address
        or laptop.position not in by_address[address].log.membership.revocations
        for laptop in checks.members(world)
        for (_, address), peer in laptop.node.peers.items()
        if peer.pull
    )


def update(world):
    """Updates the older version, and puts clocks right: a time shows its date unless today's."""
    for laptop in world.laptops:
        laptop.clock_error_ms = 0
        if laptop.version is not CURRENT:
            laptop.stop()
            laptop.version = CURRENT
            laptop.start()
