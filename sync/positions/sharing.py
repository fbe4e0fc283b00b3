"""Running replication beside the window or `serve`, on a thread with its own connection."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Final

from msgspec.structs import replace

from cadfallback.agency.attachments import Attachments
from cadfallback.errors import Problem
from cadfallback.log.checkpointer import WalCheckpointer
from cadfallback.log.process_lock import claimed
from cadfallback.session.session import Session
from sync.positions.inbox import Inbox
from sync.positions.network import Network
from sync.positions.status import Heard, Status, Transfer, read_status, write_status

if TYPE_CHECKING:
    from sync.positions.node import Node

# This process's commits wake the thread. Those of `run` beside it are found by looking.
_LOOK_SECONDS: Final = 0.025
_IDLE_SECONDS: Final = 0.25
_STATUS_MS: Final = 1000
_FAULT_SHOWN_MS: Final = 10_000
_COMPLAINT_SHOWN_MS: Final = 60_000


def steady_clock() -> int:
    """Milliseconds that run on while the laptop sleeps, and that nobody can set."""
    if sys.platform == "linux":
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1_000_000
    return time.monotonic_ns() // 1_000_000


class Sharing:
    """No socket is opened until there is another position, nor by two processes in one folder.

    A fault here is reported in `status` and tried again. It never reaches call entry.
    """

    def __init__(
        self, session: Session, network: Network, report: Callable[[Exception], str]
    ) -> None:
        """`report` records a bug, and gives the words for it."""
        self.network = network
        """It may be replaced at any time."""
        self.status = read_status(session.folder, session.log.clock())
        self.is_elsewhere = False
        """Whether another process does the sharing for this folder, and this one only looks on."""
        self.on_arrival: Callable[[], None] = lambda: None
        """Called on the sharing thread when events from elsewhere are durable."""
        self.give_way: Callable[[], None] = lambda: None
        """Called on the sharing thread between the transactions of a catch-up. It may wait."""
        self._session = session
        self._report = report
        self._inbox = Inbox()
        self._stopping = threading.Event()
        self._fault, self._fault_at = "", 0
        session.log.on_append = self._inbox.wake

    def start(self) -> None:
        """Again after `stop`, too, and then a fault of the store that it had is over."""
        self._fault, self.status = "", replace(self.status, trouble="")
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="sharing", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._inbox.wake()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            with self._faults_noted(), self._session.new_connection() as session:
                with self._faults_noted():
                    # A lone position has no node to do this.
                    Attachments(session.agency).prune()
                while not self._stopping.is_set():
                    self._share_if_needed(session)
                    self.status = read_status(session.folder, session.log.clock())
                    self._stopping.wait(_IDLE_SECONDS)
            if not self._stopping.is_set():
                self.status = replace(self.status, trouble=self._fault)
                self._stopping.wait(4 * _IDLE_SECONDS)

    def _share_if_needed(self, session: Session) -> None:
        # A revoked position counts here: what it goes on writing is to be held, and not lost.
        if not session.log.membership.keys.keys() - {session.log.identity.position}:
            return
        with claimed(session.folder.sharing_claim) as is_ours:
            self.is_elsewhere = not is_ours
            if is_ours:
                self._share(session, self.network)

    def _share(self, session: Session, network: Network) -> None:
        """Until it is stopped, or the network settings change."""
        from sync.positions.messages import ADDRESS_BYTES
        from sync.positions.node import Node
        from sync.positions.transport.zenoh_link import ZenohLink

        address, secret = os.urandom(ADDRESS_BYTES), session.log.identity.authority_secret
        with ExitStack() as stack:
            stack.callback(WalCheckpointer(session.store, session.keys.store_key).stop)
            link = stack.enter_context(
                closing(ZenohLink(network, secret, address, self._inbox.put))
            )
            node, next_status = Node(session, address, link.send, steady_clock, self.give_way), 0
            while not self._stopping.is_set() and self.network == network:
                self._take_turn(node)
                if (now := steady_clock()) >= next_status:
                    next_status = now + _STATUS_MS
                    self.status = self._status(session, node, link.trouble)
                    write_status(session.folder, self.status)

    def _take_turn(self, node: "Node") -> None:
        message = self._inbox.get(_LOOK_SECONDS)
        with self._faults_noted():
            if message and node.receive(message):
                self.on_arrival()
        with self._faults_noted():
            node.tick()

    def _status(self, session: Session, node: "Node", link_trouble: str) -> Status:
        now, clock = steady_clock(), session.log.clock()
        heard = {
            position.hex(): Heard(clock - (now - c.heard_at), c.ahead_ms, c.via.hex())
            for position, c in node.presence.contacts.items()
        }
        fault = self._fault if now - self._fault_at < _FAULT_SHOWN_MS else ""
        complaint, complained_at = node.complaint
        trouble = (
            fault
            or link_trouble
            or (complaint if now - complained_at < _COMPLAINT_SHOWN_MS else "")
            or node.files.fetching.trouble
        )
        file = node.files.fetching.under_way(now)
        return Status(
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
        try:
            yield
        except Exception as error:
            # The same fault may come a hundred times a second.
            if not self._fault or steady_clock() - self._fault_at >= _FAULT_SHOWN_MS:
                cause = str(error) if isinstance(error, Problem) else self._report(error)
                self._fault, self._fault_at = f"Sharing has failed. {cause}", steady_clock()
