"""Running replication in the background, beside the window or `serve`."""

import os
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Final

from msgspec.structs import replace

from cadfallback.agency.attachments import Attachments
from cadfallback.agency.hearing import LastHeard
from cadfallback.clock import SECOND_MS, steady_clock
from cadfallback.errors import Problem
from cadfallback.log.process_lock import process_lock
from cadfallback.session.session import Session
from sync.background import BackgroundService, ReportBug
from sync.checkpointer import defer_checkpoints
from sync.positions.network import Network
from sync.positions.status import SharingStatus, Transfer, read_status, write_status

if TYPE_CHECKING:
    from sync.positions.node import Node

# This process's commits wake the thread. Those of a `run` beside it are found by polling.
_POLL_MS: Final = 100
_IDLE_SECONDS: Final = 0.5
_STATUS_MS: Final = 1000
_ROUNDING_MS: Final = 50
_FAULT_SHOWN_MS: Final = 10_000
_COMPLAINT_SHOWN_MS: Final = 60_000
_INBOX_MESSAGES: Final = 4096
_INBOX_BYTES: Final = 32 << 20


class Sharing(BackgroundService):
    """Runs a `Node` over Zenoh, which exchanges events and carries out the erasures that arrive.

    No socket is opened until there is another position, nor by two processes in one folder.
    A turn lasts until the service stops or a fault ends it. Faults show in `status`.
    """

    PAUSE_SECONDS = 1.0
    EXPECTED_FAULTS = (Problem,)

    def __init__(self, session: Session, report_bug: ReportBug, network: Network) -> None:
        super().__init__(session, report_bug)
        self.network = network
        """It may be replaced at any time."""
        self.status = read_status(session.folder, session.log.clock())
        self.is_elsewhere = False
        """Whether another process shares this folder, so that this one only reads its status."""
        self.on_arrival: Callable[[], None] = lambda: None
        """Called on the sharing thread when events from elsewhere are durable."""
        self._inbox = _Inbox()
        self._fault, self._fault_at = "", 0
        session.log.on_append = self._inbox.wake

    def start(self, *, at_once: bool = True) -> None:
        """Starts with no fault showing, since a restart follows the mending of the store."""
        self._fault, self.status = "", replace(self.status, trouble="")
        super().start(at_once=at_once)

    def wake(self) -> None:
        super().wake()
        self._inbox.wake()

    def _work(self, session: Session) -> None:
        with self._faults_noted():
            # A lone position has no node to do this.
            Attachments(session.agency).prune()
        while not self._should_stop():
            self._share_if_needed(session)
            self._stopping.wait(_IDLE_SECONDS)

    def _on_fault(self, error: Exception) -> None:
        self._note_fault(error)
        if not self._should_stop():
            self.status = replace(self.status, trouble=self._fault)

    def _share_if_needed(self, session: Session) -> None:
        # A revoked position counts here: what it goes on writing is to be held, and not lost.
        if not session.log.membership.keys.keys() - {session.log.identity.position}:
            self.status = SharingStatus(heard=self.status.heard)
            return
        with process_lock(session.folder.sharing_lock) as is_ours:
            self.is_elsewhere = not is_ours
            if is_ours:
                self._share(session, self.network)
        self.status = read_status(session.folder, session.log.clock())

    def _share(self, session: Session, network: Network) -> None:
        """Shares until the service is stopped, or the network settings change."""
        from sync.positions.messages import ADDRESS_BYTES
        from sync.positions.node import Node
        from sync.positions.transport.certificates import credentials_of
        from sync.positions.transport.zenoh_link import ZenohLink

        address, credentials = os.urandom(ADDRESS_BYTES), credentials_of(session.log)
        defer_checkpoints(session.store)
        session.log.give_way = self.give_way
        with closing(ZenohLink(network, credentials, address, self._inbox.put)) as link:
            node, next_status = Node(session, address, link.send, steady_clock), 0
            while not self._should_stop() and self.network == network:
                self._step(node)
                if (now := steady_clock()) >= next_status:
                    next_status = now + _STATUS_MS
                    self._publish(session, self._status(session, node, link.trouble))

    def _publish(self, session: Session, status: SharingStatus) -> None:
        """Shows the status, and writes it unless the file, even when stale, says the same."""
        is_quiet = SharingStatus(status.at, self.status.heard) == status
        if not (is_quiet and replace(self.status, at=status.at) == status):
            write_status(session.folder, status)
        self.status = status

    def _step(self, node: "Node") -> None:
        message = self._inbox.get(min(node.idle_ms, _POLL_MS) / SECOND_MS)
        with self._faults_noted():
            if message and node.receive(message):
                self.on_arrival()
        with self._faults_noted():
            node.tick()

    def _status(self, session: Session, node: "Node", link_trouble: str) -> SharingStatus:
        now, clock = steady_clock(), session.log.clock()
        heard = {
            position.hex(): LastHeard(clock - (now - c.heard_at), c.ahead_ms, c.via.hex())
            for position, c in node.presence.contacts.items()
        }
        for key, before in self.status.heard.items():
            # The two clocks round differently, and that must not count as news.
            if key in heard and abs(heard[key].at - before.at) <= _ROUNDING_MS:
                heard[key] = replace(heard[key], at=before.at)
        fault = self._fault if now - self._fault_at < _FAULT_SHOWN_MS else ""
        complaint, complained_at = node.complaint
        trouble = (
            fault
            or link_trouble
            or (complaint if now - complained_at < _COMPLAINT_SHOWN_MS else "")
            or node.files.fetching.trouble
        )
        file = node.files.fetching.under_way(now)
        return SharingStatus(
            at=clock,
            heard=self.status.heard | heard,
            trouble=trouble,
            is_shut_out=node.is_shut_out,
            remaining=node.remaining,
            transfer=Transfer(file.attachment.key, file.stored) if file else None,
            damaged_at=node.files.fetching.damaged_at,
        )

    @contextmanager
    def _faults_noted(self) -> Iterator[None]:
        """Notes a fault in one step, so that the links stay up for the next."""
        try:
            yield
        except Exception as error:
            self._note_fault(error)

    def _note_fault(self, error: Exception) -> None:
        # The same fault may come a hundred times a second.
        if not self._fault or steady_clock() - self._fault_at >= _FAULT_SHOWN_MS:
            self._fault = f"Sharing has failed. {self._explain(error)}"
            self._fault_at = steady_clock()


class _Inbox:
    """Queues messages from the network's threads for the one that stores them.

    When it is full it drops what comes. Whatever mattered is pulled again.
    """

    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._bytes = 0

    def put(self, message: bytes) -> None:
        with self._lock:
            if self._queue.qsize() >= _INBOX_MESSAGES or self._bytes + len(message) > _INBOX_BYTES:
                return
            self._bytes += len(message)
        self._queue.put(message)

    def wake(self) -> None:
        """Ends the wait of `get`, which then gives no message."""
        if self._queue.empty():
            self._queue.put(b"")

    def get(self, seconds: float) -> bytes:
        with suppress(queue.Empty):
            message = self._queue.get(timeout=seconds)
            with self._lock:
                self._bytes -= len(message)
            return message
        return b""
