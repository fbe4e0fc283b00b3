"""Measures each speed target beside its baseline: `python packaging/launch.py benchmark`."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from cadfallback.log.crypto import key_from_password
from cadfallback.log.keyring import PASSWORD_ROUNDS
from tests.benchmarks.core import command_times, search_times, timed_ms
from tests.benchmarks.stores import KEPT, YEAR_OF_CALLS, copy_of_store

LAUNCHES = 7


def p99(times):
    return quantiles(times, n=100)[98]


def steadiness():
    """On a shared machine the same work takes longer at some moments than at others."""
    times = [timed_ms(lambda: sum(n * n for n in range(30_000))) for _ in range(3000)]
    return (
        f"A fixed loop: best {min(times):.2f} ms, median {median(times):.2f}, p99 {p99(times):.2f}"
    )


def in_a_window(*arguments):
    began = time.time()
    command = [sys.executable, "-m", "tests.benchmarks.window", *map(str, arguments)]
    figures = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return figures | {"launch": 1000 * (figures["shown_at"] - began)}


def core_rows(small, year, scratch):
    times = {name: median(t) for name, t in command_times(small, year, scratch).items()}
    bare = f"bare insert {times['bare']:.2f} ms"
    yield "Command to durable, median", times["small"], 5 * times["bare"], "ms", bare
    yield "The same with a year stored", times["year"], 1.2 * times["small"], "ms", "1,000 calls"
    searches = search_times(year)
    note = f"median {median(searches):.1f} ms of {len(searches):,}"
    yield "Search of a year's calls, p99", p99(searches), 50, "ms", note


def window_rows(year):
    empties, launches = zip(
        *((in_a_window(), in_a_window(year, 0)) for _ in range(LAUNCHES)), strict=True
    )
    empty = median(run["launch"] for run in empties)
    launch = median(run["launch"] for run in launches)
    yield "Launch to the sign-in window", launch, 2.5 * empty, "ms", f"empty window {empty:.0f} ms"
    key = median(timed_ms(key_from_password, "x", b"salt", PASSWORD_ROUNDS) for _ in range(5))
    sign_in = median(run["sign_in"] for run in launches)
    yield "Sign-in to a usable card", sign_in, key + 2 * empty, "ms", f"key derivation {key:.0f} ms"
    worked = in_a_window(year, 2000)
    note = f"median {median(worked['enter']):.1f} ms, worst {max(worked['enter']):.0f} ms"
    yield "Enter to repainted board, p99", p99(worked["enter"]), 16, "ms", note
    if worked["memory"] is not None:
        note = f"empty window {empties[0]['memory']:.0f}, at sign-in {launches[0]['memory']:.0f}"
        yield "Memory after 2,000 commands", worked["memory"], 130, "MiB", note


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=YEAR_OF_CALLS, help="in place of a year")
    parser.add_argument("--only", choices=("core", "window"))
    options = parser.parse_args()
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    KEPT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=KEPT) as folder:
        scratch = Path(folder)
        small = copy_of_store(1000, scratch / "small")
        year = copy_of_store(options.calls, scratch / "year")
        # Otherwise the first durable write would also pay for flushing the copy.
        for store in (small, year):
            with (store / "store.db").open("r+b") as copied:
                os.fsync(copied.fileno())
        size = (year / "store.db").stat().st_size >> 20
        screen = os.environ.get("QT_QPA_PLATFORM", "a real window")
        print(f"{options.calls:,} calls in {size:,} MiB; {os.cpu_count()} cores; {screen}")
        print(f"Python {platform.python_version()} on {platform.system()}")
        print(steadiness(), end="\n\n")
        rows = [] if options.only == "window" else list(core_rows(small, year, scratch))
        rows += [] if options.only == "core" else window_rows(year)
    for name, measured, target, unit, note in rows:
        verdict = "met   " if measured <= target else "MISSED"
        print(f"{name:<32}{measured:8.2f} {unit:<4} target {target:7.2f}  {verdict}  {note}")
    return any(measured > target for _, measured, target, _, _ in rows)


if __name__ == "__main__":
    sys.exit(main())
