"""The list of background services, and the loop that they share."""

import threading
from contextlib import contextmanager

import pytest

from cadfallback.agency.positions import enroll
from cadfallback.errors import Problem
from cadfallback.progress import Canceled
from sync.background import BackgroundService
from sync.positions.network import Network
from sync.services import Services
from tests.support.disks import moves_open_files
from tests.support.loopback import free_address, wait_until
from tests.support.positions import locations, type_at


class Scripted(BackgroundService):
    """Raises each of `faults` in a turn of its own, and then records the stores that it gets."""

    PAUSE_SECONDS = 3600

    def __init__(self, session, faults=()):
        self.bugs, self.stores, self.faults = [], [], list(faults)
        super().__init__(session, self.bugs.append)

    def _work(self, session):
        if self.faults:
            raise self.faults.pop(0)
        self.stores.append(session.store)


@contextmanager
def running(service, **how):
    service.start(**how)
    try:
        yield service
    finally:
        service.stop()


def service_threads():
    names = "BackupService", "Sharing", "WalCheckpointer"
    return sorted(thread.name for thread in threading.enumerate() if thread.name in names)


def sharing_services(session):
    enroll(session.agency, "C")
    return Services(session, repr, Network(free_address(), discovery=False))


def test_each_turn_has_a_new_connection_and_waking_brings_the_next_turn(session):
    with running(Scripted(session)) as service:
        wait_until(lambda: service.stores)
        service.wake()
        wait_until(lambda: len(service.stores) == 2)
    assert len({id(store) for store in (session.store, *service.stores)}) == 3


def test_a_service_that_is_stopped_in_its_first_pause_takes_no_turn(session):
    with running(Scripted(session), at_once=False) as service:
        assert service.is_running
    assert (service.is_running, service.stores) == (False, [])


def test_a_fault_ends_only_its_turn_and_only_a_bug_is_reported(session):
    bug = KeyError("bug")
    service = Scripted(session, [Problem("full"), OSError(), Canceled(), bug])
    service.PAUSE_SECONDS = 0.001
    with running(service):
        wait_until(lambda: service.stores)
    assert service.bugs == [bug]


def test_a_thread_that_hung_through_a_restart_takes_no_further_turn(session):
    released, threads = threading.Event(), []

    class Hanging(Scripted):
        PAUSE_SECONDS = STOP_WAIT_SECONDS = 0.001

        def _work(self, session):
            threads.append(threading.current_thread())
            released.wait(30)

    with running(Hanging(session)) as service:
        wait_until(lambda: threads)
        service.stop()
        service.start()
        released.set()
        wait_until(lambda: not threads[0].is_alive())
    assert threads.count(threads[0]) == 1


def test_a_sharing_position_runs_each_service_once_and_the_slow_one_when_asked(session):
    before = service_threads()
    with running(sharing_services(session), slow_ones=False) as services:
        wait_until(lambda: services.sharing.status.at)
        assert service_threads() == sorted([*before, "Sharing", "WalCheckpointer"])
        services.start()
        assert service_threads() == sorted([*before, "BackupService", "Sharing", "WalCheckpointer"])
    assert service_threads() == before


def test_services_stop_in_the_reverse_of_their_list(session, monkeypatch):
    stopped = []
    monkeypatch.setattr(BackgroundService, "stop", lambda service: stopped.append(service))
    (services := sharing_services(session)).stop()
    assert stopped[:2] == [services.rebuilder, services.import_finisher]
    assert stopped[2:] == [services.backups, services.sharing, services.checkpointer]


@moves_open_files
def test_every_service_goes_on_in_the_store_that_replaces_a_lost_one(session):
    with running(sharing_services(session)) as services:
        deferred = session.store.value("PRAGMA wal_autocheckpoint")
        session.store.path.unlink()
        with pytest.raises(Problem):
            type_at(session, "NEW NOISE; 1 Elm St")
        assert services.store_monitor.check()
        type_at(session, "NEW NOISE; 2 Oak St")
        assert locations(session) == ["2 Oak St"]
        assert all(
            s.is_running for s in (services.backups, services.sharing, services.checkpointer)
        )
        assert session.store.value("PRAGMA wal_autocheckpoint") == deferred
