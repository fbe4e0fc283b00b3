"""Calls are taken throughout each long job, and what one can wait behind does not grow with it."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from tests.conftest import StillClock
from tests.support.agency import OPERATOR
from tests.support.long_jobs import LONG_JOBS
from tests.support.positions import locations, type_at

SMALL, LARGE = 160, 480
# Some of a step's work varies with what it happens to hold.
ALLOWED_GROWTH = 1.5
INSTRUCTIONS_COUNTED_AS_ONE = 100


def opened(folder, founded, clock):
    return Session(folder / "store.db", founded[1], OPERATOR, clock=clock)


@pytest.fixture(scope="module")
def stores(founded, tmp_path_factory):
    """A data folder for each size, with that many closed calls."""
    folder, clock, stores = tmp_path_factory.mktemp("sizes"), StillClock(), {}
    for size, before in ((SMALL, 0), (LARGE, SMALL)):
        stores[size] = shutil.copytree(stores.get(before, founded[0]), folder / str(size))
        with opened(stores[size], founded, clock) as session, session.log.transaction():
            type_at(session, "ON P1")
            for number in range(before, size):
                clock.advance(minutes=10)
                type_at(session, f"NEW NOISE; {number + 1} Elm St", "D LAST P1", "CL P1; GOA")
    return stores, clock


@contextmanager
def taking_calls(session):
    """Takes calls on another connection until the block ends, and raises if one is refused."""
    taken, began, ended = [], threading.Event(), threading.Event()

    def take():
        try:
            with session.new_connection() as other:
                while not ended.wait(0.05):
                    taken.append(f"{len(taken) + 1} Meanwhile Ave")
                    type_at(other, f"NEW FALL; {taken[-1]}", "CLOSE LAST; GOA")
                    began.set()
        finally:
            began.set()

    with ThreadPoolExecutor(1) as pool:
        taking = pool.submit(take)
        try:
            began.wait()
            yield taken
        finally:
            ended.set()
    taking.result()


@contextmanager
def counting_each_transaction():
    """Lists the rows written and SQLite's work in each of this thread's write transactions.

    Every step ends as early as it can, as it does while a call is waiting.
    """
    rows, work, writing, ours = [0], [0], Store.writing, threading.current_thread()

    def count():
        work[-1] += 1

    @contextmanager
    def counted(store, **options):
        is_counted = threading.current_thread() is ours and not store.is_writing
        with writing(store, **options):
            if not is_counted:
                yield
                return
            before = store.connection.total_changes
            work.append(0)
            store.connection.set_progress_handler(count, INSTRUCTIONS_COUNTED_AS_ONE)
            try:
                yield
            finally:
                store.connection.set_progress_handler(None, 0)
                rows.append(store.connection.total_changes - before)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, "writing", counted)
        patch.setattr(Store, "is_step_over", True)
        yield rows, work


@pytest.mark.parametrize("name", LONG_JOBS)
def test_no_call_is_refused_and_no_transaction_grows_with_the_job(name, stores, founded, tmp_path):
    folders, clock = stores
    heaviest = {}
    for size, folder in folders.items():
        data = shutil.copytree(folder, tmp_path / str(size) / "data")
        with (
            opened(data, founded, clock) as first,
            LONG_JOBS[name](first, data.parent, size) as (session, job),
        ):
            with taking_calls(session) as taken, counting_each_transaction() as (rows, work):
                job()
            heaviest[size] = max(rows), max(work)
            assert taken and {*taken} <= {*locations(session)}
            assert size == LARGE or verify(session.log).findings == []
    (few_rows, less_work), (rows, work) = heaviest[SMALL], heaviest[LARGE]
    assert rows <= ALLOWED_GROWTH * few_rows + 10
    # Who may do what is worked out from every account, and there is a limit on those.
    assert name == "import operators" or work <= ALLOWED_GROWTH * less_work + 10
