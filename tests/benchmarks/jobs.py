"""A call's longest wait behind each long job, and the window's longest stall during an import."""

import json
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from cadfallback.log import keyring
from cadfallback.log.folder import DataFolder
from sync.positions.network import remember_network
from tests.benchmarks.rows import Row, percentile, timed_ms
from tests.benchmarks.sharing import loopback
from tests.benchmarks.stores import copy_of_store, open_store
from tests.support.agency import QUICK_ROUNDS
from tests.support.long_jobs import LONG_JOBS, write_list
from tests.support.shell import ROOT, start

LONGEST_WAIT_MS = 100
CALLS = 3400
HAZARDS = 60_000
OTHER_LISTS = 10_000
BETWEEN_CALLS_SECONDS = 0.1
QUIET_SECONDS = 3


def job_rows(scratch, names=tuple(LONG_JOBS), calls=CALLS):
    """Runs each job in this process, while `cadfallback run` takes and closes calls in another."""
    for name in names:
        folder = scratch / name.replace(" ", "-")
        rows = HAZARDS if name == "import hazards" else OTHER_LISTS
        with (
            open_store(copy_of_store(calls, folder / "data")) as first,
            LONG_JOBS[name](first, folder, rows) as (session, job),
            start(session.folder.path, "run", stderr=subprocess.DEVNULL) as shell,
        ):
            _answer_ms(shell, "NEW FALL; 1 First St")
            quiet, _ = _waits_during(shell, lambda: time.sleep(QUIET_SECONDS))
            waits, seconds = _waits_during(shell, lambda job=job: _with_quick_passwords(job))
        shutil.rmtree(folder)
        note = f"{max(quiet):.0f} ms with no job; {len(waits)} commands in {seconds:.1f} s"
        yield Row(f"Longest wait: {name}", max(waits), LONGEST_WAIT_MS, "ms", note)


def _with_quick_passwords(job):
    """A thousand real passwords take minutes to make, and no lock is held meanwhile."""
    rounds, keyring.PASSWORD_ROUNDS = keyring.PASSWORD_ROUNDS, QUICK_ROUNDS
    try:
        job()
    finally:
        keyring.PASSWORD_ROUNDS = rounds


def _answer_ms(shell, line):
    def ask():
        shell.stdin.write(f"{line}\n".encode())
        shell.stdin.flush()
        answer = json.loads(shell.stdout.readline())
        assert answer["ok"], answer

    return timed_ms(ask)


def _waits_during(shell, job):
    ended, waits = threading.Event(), []

    def take_calls():
        for number in count(1):
            waits.append(_answer_ms(shell, f"NEW FALL; {number} Meanwhile Ave"))
            waits.append(_answer_ms(shell, "CLOSE LAST; GOA"))
            if ended.wait(BETWEEN_CALLS_SECONDS):
                return

    with ThreadPoolExecutor(1) as pool:
        taking = pool.submit(take_calls)
        try:
            seconds = timed_ms(job) / 1000
        finally:
            ended.set()
    taking.result()
    return waits, seconds


def import_window_rows(scratch, hazards=HAZARDS):
    """Types commands in the real window while hazards are imported there, or in a shell."""
    path = write_list("hazards", scratch / "hazards.csv", hazards)
    for where in ("window", "shell"):
        folder = copy_of_store(CALLS, scratch / f"import-in-{where}")
        remember_network(DataFolder(folder), loopback())
        command = [sys.executable, "-m", "tests.benchmarks.jobs_window", folder, where, path]
        ran = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=ROOT)
        figures = json.loads(ran.stdout)
        shutil.rmtree(folder)
        for name, key in (("Stall", "stalls"), ("Enter", "enter")):
            quiet, busy = figures["quiet"][key], figures["busy"][key]
            note = (
                f"{max(quiet):.0f} ms with no job; p99 {percentile(busy, 99):.0f}, "
                f"median {percentile(busy, 50):.0f}; took {figures['seconds']:.1f} s"
            )
            yield Row(f"{name}, longest: import in {where}", max(busy), LONGEST_WAIT_MS, "ms", note)
