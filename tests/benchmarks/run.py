"""Measures each speed target beside its baseline: `python packaging/launch.py benchmark`."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path
from statistics import median

from cadfallback.log.crypto import key_from_password
from cadfallback.log.keyring import PASSWORD_ROUNDS
from tests.benchmarks import file_rows, incident_rows, jobs, sharing_rows, window_rows
from tests.benchmarks.board_first import board_first_rows
from tests.benchmarks.core import command_times, search_times
from tests.benchmarks.county import add_county
from tests.benchmarks.county_rows import import_rows, map_rows, suggestion_rows
from tests.benchmarks.nine_days import nine_day_rows
from tests.benchmarks.reconciling import reconcile_rows
from tests.benchmarks.rows import Row, percentile, timed_ms
from tests.benchmarks.stores import KEPT, YEAR_OF_CALLS, copy_of_store
from tests.benchmarks.updating import update_rows
from tests.benchmarks.window_runner import in_a_window

LAUNCHES = 7
SMALL_CALLS = 1000
# For the measures that do not depend on how many calls are stored, or that go through them all.
USUAL_CALLS = 3400


def p99(times):
    return percentile(times, 99)


def steadiness():
    """Times a fixed loop, since a shared machine is slower at some moments than at others."""
    times = [timed_ms(lambda: sum(n * n for n in range(30_000))) for _ in range(3000)]
    return (
        f"A fixed loop: best {min(times):.2f} ms, median {median(times):.2f}, p99 {p99(times):.2f}"
    )


def core_rows(small, year, scratch):
    times = {name: median(t) for name, t in command_times(small, year, scratch).items()}
    bare = f"bare insert {times['bare']:.2f} ms"
    yield "Command to durable, median", times["small"], 3 * times["bare"], "ms", bare
    yield "The same with the calls stored", times["year"], 1.2 * times["small"], "ms", "1,000 calls"
    searches = search_times(year)
    note = f"median {median(searches):.1f} ms of {len(searches):,}"
    yield "Search, p99", p99(searches), 50, "ms", note


def start_rows(year):
    empties, launches = zip(
        *((in_a_window(), in_a_window(year)) for _ in range(LAUNCHES)), strict=True
    )
    empty = median(run["launch"] for run in empties)
    launch = median(run["launch"] for run in launches)
    yield "Launch to the sign-in window", launch, 2.5 * empty, "ms", f"empty window {empty:.0f} ms"
    key = median(timed_ms(key_from_password, "x", b"salt", PASSWORD_ROUNDS) for _ in range(5))
    sign_in = median(run["sign_in"] for run in launches)
    yield "Sign-in to a usable card", sign_in, key + 2 * empty, "ms", f"key derivation {key:.0f} ms"


def parts(scratch, options):
    """Gives what measures each part, by its name: the targets, and then the others."""
    calls, usual = options.calls or YEAR_OF_CALLS, options.calls or USUAL_CALLS

    def stored(*, county=options.county):
        store = copy_of_store(calls, scratch / "large")
        return add_county(store) if county else store

    def many_positions():
        return sharing_rows.mesh_rows(scratch, SMALL_CALLS, sharing_rows.MOST_POSITIONS)

    targets = {
        "core": lambda: core_rows(copy_of_store(SMALL_CALLS, scratch / "small"), stored(), scratch),
        "start": lambda: start_rows(stored()),
        "update": lambda: update_rows(stored()),
        "enter": lambda: window_rows.enter_rows(scratch, calls),
        "keys": lambda: window_rows.keystroke_rows(scratch, calls),
        "long-call": lambda: incident_rows.long_call_rows(scratch),
        "long-call-window": lambda: window_rows.long_call_rows(scratch, usual),
        "sent-apart": lambda: incident_rows.sent_apart_rows(scratch),
        "jobs": lambda: jobs.job_rows(scratch),
        "jobs-window": lambda: jobs.import_window_rows(scratch),
        "addresses": lambda: suggestion_rows(stored(county=True)),
        "peer": lambda: sharing_rows.peer_rows(scratch, usual),
        "mesh": lambda: sharing_rows.mesh_rows(scratch, usual),
        "filling": lambda: board_first_rows(scratch, usual),
        "window-catch-up": lambda: sharing_rows.window_catch_up_rows(scratch, usual),
        "preview": lambda: file_rows.preview_rows(scratch),
        "replay": lambda: file_rows.replay_rows(scratch),
        "exports": lambda: file_rows.export_rows(scratch, usual),
    }
    others = {
        "catch-up": lambda: sharing_rows.catch_up_rows(scratch, usual),
        "many-positions": many_positions,
        "many-units": lambda: incident_rows.many_unit_rows(scratch),
        "crowded": lambda: incident_rows.crowded_board_rows(scratch),
        "crowded-window": lambda: window_rows.crowded_rows(scratch, usual),
        "pages": lambda: window_rows.page_rows(scratch, calls),
        "flood": lambda: window_rows.flood_rows(scratch, usual),
        "reports": lambda: file_rows.report_rows(scratch, usual),
        "partners": lambda: file_rows.partner_rows(scratch),
        "files": lambda: sharing_rows.file_rows(scratch, usual),
        "transfer": lambda: sharing_rows.transfer_rows(scratch),
        "map": lambda: map_rows(scratch),
        "import": lambda: import_rows(scratch),
        "reconcile": lambda: reconcile_rows(scratch),
        "nine-days": lambda: nine_day_rows(scratch, options.calls),
    }
    return targets, others


def measured(part, scratch, options):
    """Measures one part, and gives each of its rows as soon as it is known."""
    targets, others = parts(scratch, options)
    return (Row(*row) for row in (targets | others)[part]())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, help="in place of a year, 3,400, or 1,000 a day")
    parser.add_argument("--county", action="store_true", help="with 500,000 addresses imported")
    targets, others = parts(KEPT, parser.parse_args([]))
    parser.add_argument("--only", nargs="+", choices=(*targets, *others), default=list(targets))
    options = parser.parse_args()
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # An installed program is compiled once, and not at each start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    KEPT.mkdir(exist_ok=True)
    screen = os.environ.get("QT_QPA_PLATFORM", "a real window")
    build = "frozen" if hasattr(sys, "frozen") else "from source"
    print(f"Python {platform.python_version()} on {platform.system()}, {build}")
    print(f"{os.cpu_count()} cores; {screen}")
    print(steadiness(), end="\n\n", flush=True)
    is_missed = False
    for part in options.only:
        with tempfile.TemporaryDirectory(dir=KEPT) as folder:
            for row in measured(part, Path(folder), options):
                print(row, flush=True)
                is_missed = is_missed or row.is_missed
    return is_missed


if __name__ == "__main__":
    sys.exit(main())
