"""A real position, and bare Zenoh made to look like one. Each runs in a process of its own.

Both keep a count of what they hold. While one sends at a time and the rest have caught up, the
count is the same everywhere, so it says which sending an arrival was. The moments are from
`perf_counter`, which all the processes of one machine share.
"""

import itertools
import os
import time
from functools import partial

import zenoh
from zenoh.handlers import Callback

from cadfallback.commands.interpreter import carry_out
from cadfallback.log.completeness import board_warning
from sync.positions.envelope import Envelopes
from sync.positions.feed import page_after
from sync.positions.messages import ADDRESS_BYTES, Push
from sync.positions.transport.certificates import issue_credentials
from sync.positions.transport.sockets import Sockets
from sync.positions.transport.zenoh_settings import settings
from sync.services import Services
from tests.benchmarks.stores import FREE_UNITS, OPEN_CALLS, caller_for, open_store
from tests.support.attached import attach, files_of
from tests.support.loopback import wait_until
from ui.shared.faults import report_bug

_AUTHORITY = bytes(range(1, 33))
_KEY = "cadfallback/all"


def has_the_board(session):
    is_there = len(session.context().calls.open_numbers(False)) >= OPEN_CALLS
    return is_there and not board_warning(session.log)


class _Peer:
    def __init__(self):
        self._arrivals = []

    def arrivals_up_to(self, count):
        """Waits until it holds that many. Gives each count since last asked, with its moment."""
        wait_until(lambda: self._arrivals and self._arrivals[-1][0] >= count)
        arrivals, self._arrivals = self._arrivals, []
        return arrivals


class RealPeer(_Peer):
    """A position that shares as `serve` does, and enters commands as a window does."""

    def __init__(self, folder, network):
        super().__init__()
        self._session = session = open_store(folder)
        self._log, self._code = session.log, session.log.identity.code
        self._services = Services(session, partial(report_bug, session.folder), network)
        self._sharing = self._services.sharing
        self._sharing.on_arrival, self._reader = self._note_arrival, None
        self._wake, session.log.on_append = session.log.on_append, self._note_append
        self._caller, self._appended_at = caller_for(session, self._code), 0.0
        self._board_at = None
        self._services.start(slow_ones=False)

    def _note_append(self):
        self._appended_at = time.perf_counter()
        self._wake()

    def _note_arrival(self):
        now = time.perf_counter()
        # A connection belongs to the thread that opened it.
        self._reader = self._reader or self._session.new_connection()
        self._arrivals.append((self._reader.log.journal.last_arrival, now))
        if self._board_at is None and has_the_board(self._reader):
            self._board_at = now

    def board_arrived_at(self):
        return self._board_at

    def wait_for_peers(self, others):
        """Waits until it hears that many directly."""
        wait_until(lambda: sum(not h.via for h in self._sharing.status.heard.values()) >= others)

    def count(self):
        return self._log.journal.last_arrival

    def enter_calls(self, calls, pause_seconds):
        """Enters calls, and returns each command's count, moment of durability and size as sent."""
        context, sent = self._session.context(), []
        lines = itertools.chain(*(self._caller.whole_call(FREE_UNITS) for _ in range(calls)))
        for line in lines:
            before = self.count()
            carry_out(context, line)
            # Anything done now would hold up the sharing thread.
            time.sleep(pause_seconds)
            sent.append((self.count(), self._appended_at, sum(self.batch_sizes(before))))
        return sent

    def attach(self, size):
        return attach(self._session, size=size)

    def arrived_bytes(self, attachment):
        return files_of(self._session).arrived_bytes(attachment)

    def has(self, attachment):
        return files_of(self._session).is_here(attachment)

    def change_network(self, network):
        self._sharing.network = network
        return time.perf_counter()

    def batch_sizes(self, after):
        """Returns the sizes of the messages that would carry all that it has after that count."""
        envelopes, sizes = Envelopes(self._log), []
        while after < self.count():
            batch, after, _ = page_after(self._log, after, lambda _: True)
            sizes.append(len(envelopes.seal(Push(batch, [bytes(ADDRESS_BYTES)] * 2))))
        return sizes

    def check(self):
        """Checks that it kept its position code and met no fault, which would spoil the figures."""
        self._log.follow_identity()
        assert (self._log.identity.code, self._sharing.status.trouble) == (self._code, "")
        assert not self._session.folder.fault_log.exists()

    def close(self):
        self._services.stop()
        self._session.close()


class BarePeer(_Peer):
    """A Zenoh peer with our TLS, queues and priorities, which signs, seals and stores nothing."""

    def __init__(self, network):
        super().__init__()
        sockets = Sockets((network.listen,), network.connect)
        self._session = zenoh.open(settings(sockets, issue_credentials(_AUTHORITY)))
        self._count = 0
        handler = Callback(self._note_arrival, indirect=False)
        self._subscriber = self._session.declare_subscriber(_KEY, handler)

    def _note_arrival(self, sample):
        sample.payload.to_bytes()
        now = time.perf_counter()
        self._count += 1
        self._arrivals.append((self._count, now))

    def wait_for_peers(self, others):
        wait_until(lambda: len(self._session.info.peers_zid()) >= others)

    def send(self, sizes, pause_seconds):
        """Sends random messages of those sizes. With no pause, they go at bulk priority."""
        urgent, bulk = zenoh.Priority.INTERACTIVE_HIGH, zenoh.Priority.DATA_LOW
        how = {
            "congestion_control": zenoh.CongestionControl.BLOCK,
            "priority": urgent if pause_seconds else bulk,
            "allowed_destination": zenoh.Locality.REMOTE,
        }
        sent = []
        for message in list(map(os.urandom, sizes)):
            self._count += 1
            sent.append((self._count, time.perf_counter(), len(message)))
            self._session.put(_KEY, message, **how)
            time.sleep(pause_seconds)
        return sent

    def close(self):
        self._subscriber.undeclare()
        self._session.close()
