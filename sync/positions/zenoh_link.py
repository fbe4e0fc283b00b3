"""Carries bytes to the positions that are directly linked to this one. Any message may be lost."""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import zenoh
from zenoh.handlers import Callback

from sync.positions.bulk_lanes import BulkLanes
from sync.positions.certificates import issue_credentials
from sync.positions.lingering import stop_lingering
from sync.positions.network import MESSAGE_BYTES, Network, own_addresses
from sync.positions.sockets import Plan, Sockets, plan_for
from sync.positions.zenoh_settings import LEASE_SECONDS, URGENT_BYTES, settings

_EVERYONE: Final = "cadfallback/all"
_WATCH_SECONDS: Final = 1.0
_FAREWELL_SECONDS: Final = 0.5
_CLOSE_SECONDS: Final = 1.0


class ZenohLink:
    """Opens by itself, and opens again when the interfaces change or the laptop wakes."""

    def __init__(
        self,
        network: Network,
        authority_secret: bytes,
        address: bytes,
        deliver: Callable[[bytes], None],
    ) -> None:
        """`deliver` is called on Zenoh's threads, and holds up every link until it returns."""
        self._network = network
        self._credentials = issue_credentials(authority_secret)
        self._address = address
        self._deliver = deliver
        self._session: zenoh.Session | None = None
        self._subscribers: list[zenoh.Subscriber[None]] = []
        self._plan: Plan | None = None
        self._failures: dict[Sockets, str] = {}
        self._trouble = ""
        self._bulk = BulkLanes(self._put_bulk)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_open, name="link", daemon=True)
        self._thread.start()
        # A Zenoh thread that calls into Python while it is shutting down aborts the process.
        atexit.register(self.close)

    @property
    def trouble(self) -> str:
        """What is wrong and what to do about it, or nothing."""
        return self._trouble

    def send(self, to: bytes | None, message: bytes, *, bulk: bool = False) -> None:
        """Sends to one address, or with None to everyone. It never waits for the network."""
        session = self._session
        if session is None or len(message) > MESSAGE_BYTES:
            return
        if bulk or len(message) > URGENT_BYTES:
            self._bulk.add(_key(to), message)
            return
        # Not "express": an idle link sends at once anyway, and on a busy one each express message
        # takes a whole batch, so 16 small ones fill the queue. A reopening may close the session.
        with suppress(zenoh.ZError):
            session.put(
                _key(to),
                message,
                congestion_control=zenoh.CongestionControl.DROP,
                priority=zenoh.Priority.INTERACTIVE_HIGH,
                allowed_destination=zenoh.Locality.REMOTE,
            )

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closing.set()
        self._thread.join(_CLOSE_SECONDS)

    def _put_bulk(self, key: str, message: bytes) -> None:
        if (session := self._session) is None:
            return
        with suppress(zenoh.ZError):
            session.put(
                key,
                message,
                congestion_control=zenoh.CongestionControl.BLOCK,
                priority=zenoh.Priority.DATA_LOW,
                allowed_destination=zenoh.Locality.REMOTE,
            )

    def _receive(self, sample: zenoh.Sample) -> None:
        if not self._closing.is_set() and len(sample.payload) <= MESSAGE_BYTES:
            self._deliver(sample.payload.to_bytes())

    def _keep_open(self) -> None:
        slept = False
        while not self._closing.is_set():
            stop_lingering()
            plan = plan_for(self._network, own_addresses())
            if slept or plan != self._plan or self._a_failure_has_cleared():
                self._shut()
                self._open(plan)
            slept = self._pause()
        self._shut()

    def _pause(self) -> bool:
        """Says whether the laptop slept. Reopening then looks for the others at once, where Zenoh
        would wait for its next round of discovery."""
        # On some systems the monotonic clock stops during sleep.
        wall, steady = time.time(), time.monotonic()
        self._closing.wait(_WATCH_SECONDS)
        passed = max(time.time() - wall, time.monotonic() - steady)
        return passed > _WATCH_SECONDS + LEASE_SECONDS and not self._closing.is_set()

    def _a_failure_has_cleared(self) -> bool:
        return any(self._failure_of(part) is None for part in self._failures)

    def _failure_of(self, part: Sockets) -> str | None:
        """Tries it in a session of its own, which leaves the working links alone."""
        try:
            _close(zenoh.open(settings(part, self._credentials, trial=True)))
        except zenoh.ZError as error:
            return str(error)
        return None

    def _open(self, plan: Plan) -> None:
        errors = {part: self._failure_of(part) for part in plan.wanted.parts()}
        self._failures = {part: error for part, error in errors.items() if error is not None}
        try:
            self._session = zenoh.open(settings(plan.despite(self._failures), self._credentials))
            for key in (_EVERYONE, _key(self._address)):
                handler = Callback(self._receive, indirect=False)
                self._subscribers.append(self._session.declare_subscriber(key, handler))
        except zenoh.ZError:
            # Zenoh's own message is not shown: it can quote its settings, keys and all.
            self._trouble = (
                "The network could not be opened, and is being tried again. "
                "If this lasts, restart CAD Fallback."
            )
        else:
            self._plan, self._trouble = plan, plan.trouble(self._failures)

    def _shut(self) -> None:
        session, self._session, self._plan = self._session, None, None
        subscribers, self._subscribers = self._subscribers, []
        if session is None:
            return
        stop_lingering()
        # Zenoh frees its ports at once, then waits up to 10 seconds for links that are stuck.
        farewell = threading.Thread(
            target=_close, args=[session, *subscribers], name="farewell", daemon=True
        )
        try:
            farewell.start()
        except RuntimeError:
            # From Python 3.12, a program that is ending can start no thread.
            _close(session, *subscribers)
        else:
            farewell.join(_FAREWELL_SECONDS)


def _key(to: bytes | None) -> str:
    return _EVERYONE if to is None else f"cadfallback/to/{to.hex()}"


def _close(session: zenoh.Session, *subscribers: "zenoh.Subscriber[None]") -> None:
    # Subscribers go first, so that nothing calls into Python while a stuck link is waited for.
    for subscriber in subscribers:
        with suppress(zenoh.ZError):
            subscriber.undeclare()  # type: ignore[no-untyped-call]
    with suppress(zenoh.ZError):
        session.close()  # type: ignore[no-untyped-call]
