"""Times filling an empty position: until it has the open calls, and until it has everything."""

import time
from contextlib import ExitStack

from cadfallback.agency.positions import enroll
from cadfallback.clock import system_clock
from cadfallback.log.crypto import new_key
from cadfallback.log.store import Store
from cadfallback.session.creating import create
from cadfallback.session.recovery.startup_file import startup_data_of
from sync.backup.refill import refill
from sync.backup.writing import back_up
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.feed import BATCH_EVENTS
from tests.benchmarks.peers import RealPeer, has_the_board
from tests.benchmarks.remote import Remote
from tests.benchmarks.rows import Row
from tests.benchmarks.sharing import loopback
from tests.benchmarks.sharing_rows import EVENTS_A_SECOND
from tests.benchmarks.stores import copy_of_store, open_store
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.restoring import restore_anew


def board_first_rows(scratch, calls):
    """The baseline stores the same bytes as durably, and checks and derives nothing."""
    source = copy_of_store(calls, scratch / "source")
    with open_store(source) as session:
        by_network, by_bundle = (new_position(session, scratch / code) for code in ("N", "F"))
        write_bundle(session, bundle := scratch / "all.cfbundle")
        back_up(session, backup := scratch / "all.cfbackup")
        events, bare = session.log.journal.last_arrival, _bare_rate(session, scratch / "bare.db")
    for name, measure in {
        "Catch-up": lambda: catch_up_seconds(source, by_network),
        "Reading a bundle": lambda: bundle_seconds(by_bundle, bundle),
        "Restore": lambda: restore_seconds(scratch / "restored", backup),
    }.items():
        board, whole = measure()
        note = f"bare inserts {bare:,.0f}; {events:,} events into an empty position"
        yield Row(name, events / whole, EVENTS_A_SECOND, "events/s", note)
        yield Row("  To the open calls and units", board, None, "s", f"of {whole:.1f} s")


def new_position(session, path):
    """Makes a position that has the accounts and the lists, and no calls."""
    identity, startup = enroll(session.agency, path.name), startup_data_of(session)

    def fill(new):
        new.log.accept(startup.events, startup.signers)

    create(path, identity, OPERATOR, fill, system_clock).close()
    return path


def catch_up_seconds(source, folder):
    there = loopback()
    with Remote(RealPeer, source, there) as sender, Remote(RealPeer, folder, loopback()) as reader:
        began = reader.change_network(loopback(there))
        _, ended = reader.arrivals_up_to(sender.count())[-1]
        reader.check()
        return reader.board_arrived_at() - began, ended - began


def bundle_seconds(folder, file):
    with open_store(folder) as session:
        watch = _Watch()
        read_bundle(session, file, lambda *_: watch.look_at(session))
        return watch.seconds()


def restore_seconds(folder, file):
    """Counts from the password being given, so unlocking and checking the file are included."""
    watch = _Watch()
    with restore_anew(folder, file, OPERATOR, PASSWORD) as session:
        refill(session, lambda *_: watch.look_at(session))
        return watch.seconds()


class _Watch:
    def __init__(self):
        self._began, self._board_at = time.perf_counter(), None

    def look_at(self, session):
        if self._board_at is None and has_the_board(session):
            self._board_at = time.perf_counter()

    def seconds(self):
        return self._board_at - self._began, time.perf_counter() - self._began


def _bare_rate(session, path):
    with ExitStack() as stack:
        stack.callback((store := Store(path, new_key())).close)
        store.run("PRAGMA journal_mode = WAL")
        store.run("CREATE TABLE events (header, signature, body)")
        seconds, events = 0, 0
        while some := [one.signed for one in session.log.journal.after(events, BATCH_EVENTS)]:
            began = time.perf_counter()
            with store.writing():
                store.insert("events", some)
            seconds, events = seconds + time.perf_counter() - began, events + len(some)
    return events / seconds
