"""One laptop: a real store and a real node, with a power switch and a clock that can be wrong."""

from contextlib import contextmanager
from datetime import datetime
from functools import partial

from cadfallback.clock import instant_of
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.changes import HeldRuled
from cadfallback.log.identity import INSTANCE_ID_BYTES, position_of
from cadfallback.log.keyring import Keys
from sync.positions.board_arrival import BoardArrival
from sync.positions.messages import ADDRESS_BYTES
from sync.positions.node import Node
from tests.simulator.checks import Violation
from tests.simulator.disk import STORE, STORE_KEY, PowerCut, image_of, put_image
from tests.simulator.versions import CURRENT
from tests.support.agency import OPERATOR, START

_START = instant_of(datetime.fromisoformat(START))
_LONGEST_REBOOT_MS = 5000


class Laptop:
    def __init__(self, world, identity, image, place, rank):
        self.name = f"laptop-{len(world.laptops)}"
        self.place = place
        self.rank = rank
        """It revokes only those of a higher rank, so that no two ever revoke each other."""
        self.instance = world.chance.randbytes(INSTANCE_ID_BYTES)
        self.version = CURRENT
        self.clock_error_ms = 0
        self.positions = {identity.position}
        """Every key that it has had."""
        self.is_duplicated = False
        self.session = self.node = self.address = None
        self.sessions = []
        """The operator's, and then the node's if that has a connection of its own."""
        self.folder = world.folder / self.name
        self._world, self._keys = world, Keys(STORE_KEY, identity)
        put_image(self.folder, image)

    @property
    def log(self):
        return self.session.log

    @property
    def position(self):
        """Returns its position as its node knows it. The operator's follows at the next command."""
        return self.sessions[-1].log.identity.position

    def clock(self):
        return _START + self._world.network.now + self.clock_error_ms

    def start(self, joining=None):
        """Starts the laptop.

        A new one stores the batch from its join file before its node begins.
        """
        if self.session is None:
            network = self._world.network
            self.sessions = [self._open() for _ in range(self._world.plan.connections)]
            self.session = self.sessions[0]
            self.log.append = partial(self._append, self.log.append)
            if joining:
                self.log.accept(joining.events, joining.signers)
                BoardArrival(self.session).follow(joining)
            self.address = self._world.chance.randbytes(ADDRESS_BYTES)
            self.node = Node(self.sessions[-1], self.address, self._send, lambda: network.now)

    def stop(self):
        for session in self.sessions:
            self.positions.add(session.log.identity.position)
            session.close()
        self.sessions, self.session, self.node, self.address = [], None, None, None

    def lose_power(self):
        """Stops and later reboots it. Closing a store tidies its files, so they are put back."""
        image = image_of(self.folder)
        self.stop()
        put_image(self.folder, image)
        self._world.network.after(self._world.chance.randrange(_LONGEST_REBOOT_MS), self.start)

    def tick(self):
        if self.node:
            with self.failing("while sharing"):
                self.node.tick()

    def receive(self, message):
        if self.node:
            with self.failing("while receiving"):
                self.node.receive(message)

    @contextmanager
    def failing(self, when):
        """Survives the failures that were arranged. Any other fails the run."""
        shown = self._shown()
        try:
            yield
            if shown and (gone := shown - self._shown()):
                raise Violation(f"{len(gone)} calls or notes vanished at {self.name} {when}")
        except PowerCut:
            self._world.count_fault(f"crashes inside a write, {when}")
            self.lose_power()
        except StoreFault as fault:
            if "disk I/O error" not in str(fault):
                raise
            self._world.count_fault(f"disk errors, {when}")

    def _shown(self):
        """Returns the ids of its calls and their notes, once anyone has been revoked."""
        is_watched = self.session and self._world.revoked_ranks
        calls = self.session.context().calls.every(False) if is_watched else ()
        return {each.id for call in calls for each in (call, *call.notes)}

    def event_ids(self, after_arrival=0):
        sql = "SELECT lower(hex(id)) FROM events WHERE arrival > ?"
        with self._opened() as session:
            return {identifier for (identifier,) in session.store.rows(sql, after_arrival)}

    @contextmanager
    def _opened(self):
        if self.session:
            yield self.session
        else:
            with self._open() as session:
                yield session

    def _open(self):
        return self.version.open(
            *(self.folder / STORE, self._keys, OPERATOR),
            clock=self.clock,
            random_bytes=self._world.chance.randbytes,
            instance=self.instance,
        )

    def _append(self, append, author, change, *arguments, **options):
        """Appends an event, but refuses two things that the random dispatcher might do."""
        if type(change) not in self.version.changes:
            raise Refused("no-such-verb", "The older version has no such command.")
        if isinstance(change, HeldRuled) and change.accepted and self._is_outranked(change.events):
            raise Refused(
                "not-simulated", "Accepting that could make two positions revoke each other."
            )
        return append(author, change, *arguments, **options)

    def _is_outranked(self, event_ids):
        ranks, events = self._world.ranks(), self.log.membership.events
        authors = (position_of(event.writer) for event in events if event.id in event_ids)
        return any(ranks.get(author, -1) < self.rank for author in authors)

    def _send(self, to, message, *, bulk=False):
        self._world.network.send(self, to, message)
