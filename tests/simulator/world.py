"""An agency's laptops on one network, and the record of what operators were told is saved."""

from collections import Counter, defaultdict
from contextlib import contextmanager, suppress

from cadfallback.agency.agency import Settings
from cadfallback.agency.defaults import default_entries
from cadfallback.agency.people import Operator, Position, Role
from cadfallback.agency.positions import enroll
from cadfallback.errors import Refused
from cadfallback.log.identity import Identity
from sync.positions.messages import Batch
from tests.simulator.conditions import simulated
from tests.simulator.disk import blank_image
from tests.simulator.laptop import Laptop
from tests.simulator.network import Network
from tests.simulator.versions import OLDER
from tests.support.agency import OPERATOR, ZONE
from tests.support.positions import sealed, type_at

# The whole of the default lists would be most of a run's events.
_ENTRIES = [e for e in default_entries() if e.key in ("1", "2", "3", "NOISE", "GOA", "UTL")]


class World:
    def __init__(self, plan, chance, folder):
        self.plan, self.chance, self.folder = plan, chance, folder
        self.counts = Counter()
        self.network = Network(plan.topology, plan.positions, chance, self.counts)
        self.laptops = self.network.laptops
        self.acknowledged = set()
        """The ids of the events of every command that returned."""
        self.gone_with_a_disk = set()
        """Those whose only copy was on a disk when a backup was put in its place."""
        self.written_knowing = defaultdict(set)
        """For each revocation's id, the events whose writer had it in force."""
        self.revoked_ranks = set()
        self.taken_when_revoked = set()
        """The ids of calls that revoked positions took once every other knew of that."""
        self.is_healed = False

    def found(self):
        ranks = self.chance.sample(range(self.plan.positions), self.plan.positions)
        founder = self.add(Identity.founding("A", self.chance.randbytes), 0, ranks[0])
        founder.start()
        with founder.log.transaction():
            _set_up(founder.session)
            identities = [enroll(founder.session.agency, f"B{n}") for n in range(1, len(ranks))]
        self.acknowledged |= founder.event_ids()
        for place, identity in enumerate(identities, start=1):
            laptop = self.add(identity, place, ranks[place])
            if self.plan.has_older_version and place == len(ranks) // 2:
                laptop.version = OLDER
                self.count_fault("older versions in the middle")
            laptop.start(Batch([], sealed(founder.session)))

    def add(self, identity, place, rank, image=None):
        self.laptops.append(Laptop(self, identity, image or blank_image(), place, rank))
        return self.laptops[-1]

    def running(self):
        return [laptop for laptop in self.laptops if laptop.session]

    def ranks(self):
        """Returns the rank of every key that any laptop has had."""
        for laptop in self.running():
            laptop.positions.update(session.log.identity.position for session in laptop.sessions)
        return {position: laptop.rank for laptop in self.laptops for position in laptop.positions}

    def command(self, laptop, work):
        """Does `work(session)` as an operator would, and says whether it was acknowledged."""
        log, is_done = laptop.log, False
        before, revocations = log.journal.last_arrival, log.membership.revocations
        with suppress(Refused), laptop.failing("during a command"):
            work(laptop.session)
            is_done = True
        self.counts["work", "commands acknowledged" if is_done else "commands refused or cut"] += 1
        if is_done:
            self.acknowledged |= (written := laptop.event_ids(before))
            for event in (event for events in revocations.values() for event in events):
                self.written_knowing[event.id] |= written
        laptop.tick()
        return is_done

    def messages_sent(self, *kinds):
        return sum(self.counts["messages", kind.__name__] for kind in kinds)

    def count_fault(self, name, times=1):
        self.counts["faults", name] += times


@contextmanager
def founded_world(plan, chance, folder):
    world = World(plan, chance, folder)
    try:
        with simulated(plan.batch_bytes, plan.most_in_order, world.counts):
            world.found()
            yield world
    finally:
        for laptop in world.laptops:
            laptop.stop()


def _set_up(session):
    identity = session.log.identity
    for record in (
        Settings("", name="Exampleton 911", timezone=ZONE),
        Position(identity.position.hex(), code=identity.code),
        Operator(OPERATOR, role=Role.ADMINISTRATOR),
        *_ENTRIES,
    ):
        session.agency.save(record)
    type_at(session, "ON P1 P2 P3", "NEW NOISE; 1 Sample St")
