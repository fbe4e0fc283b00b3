"""The benchmarks' rows about the window: Enter, keystrokes, memory, its pages, and large boards."""

import csv
from statistics import median

from cadfallback.commands.interpreter import carry_out
from cadfallback.log.folder import DataFolder
from tests.benchmarks.peers import RealPeer
from tests.benchmarks.remote import Remote
from tests.benchmarks.rows import Row, percentile
from tests.benchmarks.sharing import loopback
from tests.benchmarks.stores import caller_for, copy_of_store, open_store, positions_from
from tests.benchmarks.window_runner import COMMANDS, in_a_window
from ui.desktop.console.layouts import LAYOUTS
from ui.desktop.console.preferences import change_preferences

FRAME_MS = 16
ENTER_MS = 5
MEMORY_MIB = 130
LONG_NOTES = 2000
LONG_UNITS = 200
CROWD = 2000
HAZARDS = 60_000

_SLOWEST_LISTED = 4


def _p99_row(name, times, target=FRAME_MS):
    note = f"median {median(times):.1f} ms, worst {max(times):.0f} ms, of {len(times):,}"
    return Row(f"{name}, p99", percentile(times, 99), target, "ms", note)


def _enter_rows(name, figures, *, has_targets):
    enter, frame_ms = figures["enter"], FRAME_MS if has_targets else None
    what = "the lists, the units and the receipt"
    yield Row(f"{name}, median", median(enter), ENTER_MS if has_targets else None, "ms", what)
    yield _p99_row("  The same", enter, frame_ms)
    yield _p99_row("  With the selected call", figures["whole"], None)
    yield _p99_row("  A key's wait meanwhile", figures["stalls"], None)


def _in_each_layout(scratch, calls, name):
    """Yields each layout's name, with a copy of the store whose window opens in it."""
    for job, layout in LAYOUTS.items():
        yield layout.name, copy_of_store(calls, scratch / f"{name}-{job}")


def _choose_layout(folder, name):
    change_preferences(DataFolder(folder), layouts={job.value: name for job in LAYOUTS})
    return folder


def enter_rows(scratch, calls, commands=COMMANDS):
    for layout, folder in _in_each_layout(scratch, calls, "enter"):
        yield from _enter_rows_with_a_peer(folder, layout, commands)


def _enter_rows_with_a_peer(folder, layout, commands):
    """Measures a window that has a peer. Its first such run also makes its TLS certificates."""
    here, other = positions_from(folder, 2)
    _choose_layout(here, layout)
    with Remote(RealPeer, other, there := loopback()) as peer:
        before = peer.count()
        first = in_a_window(here, "shared-work", there.listen, 0)
        worked = in_a_window(here, "shared-work", there.listen, commands)
        peer.arrivals_up_to(before + commands)
        peer.check()
    yield from _enter_rows(f"Enter with a peer, {layout}", worked, has_targets=True)
    if worked["memory"] is not None:
        note = (
            f"{worked['own memory']:.0f} is not libraries' files; {first['memory']:.0f} when first "
            f"shared; empty window {in_a_window()['memory']:.0f}"
        )
        yield Row("Memory with a peer", worked["memory"], MEMORY_MIB, "MiB", note)


def keystroke_rows(scratch, calls):
    for layout, folder in _in_each_layout(scratch, calls, "keys"):
        figures = in_a_window(_choose_layout(folder, layout), "keystrokes")
        yield _p99_row(f"A command-line key, {layout}", figures["line"])
        yield _p99_row(f"A key on the card, {layout}", figures["card"])


def long_call_rows(scratch, calls):
    with open_store(folder := copy_of_store(calls, scratch / "long")) as session:
        context, caller = session.context(), caller_for(session, 7)
        units = " ".join(f"W{number}" for number in range(LONG_UNITS))
        with context.transaction():
            carry_out(context, f"ON {units}")
            carry_out(context, "NEW STRUCTURE FIRE; 1 Long St")
            call = carry_out(context, f"D LAST {units}").call
            for _ in range(LONG_NOTES):
                carry_out(context, f"NOTE LAST; {caller.narrative()}")
    figures = in_a_window(folder, "long_call", call.id)
    for name, suffix in (("Enter on a long call", ""), ("  With the selected call", " whole")):
        long, new = median(figures[f"long{suffix}"]), median(figures[f"new{suffix}"])
        yield Row(f"{name}, median", long, 1.5 * new, "ms", f"on a new call {new:.1f} ms")
    note = f"{LONG_NOTES:,} notes and {LONG_UNITS} units"
    yield Row("  Selecting it, the first time", figures["select"], None, "ms", note)
    yield _p99_row("  A key that names it", figures["line"])
    yield _p99_row("  A key on its card", figures["card"])


def crowded_store(calls, destination):
    """Copies a store, and adds calls and units until there are ten times the usual."""
    with open_store(folder := copy_of_store(calls, destination)) as session:
        context, caller = session.context(), caller_for(session, 8)
        with context.transaction():
            for first in range(len(context.all_units()), CROWD, 100):
                carry_out(context, f"ON {' '.join(f'W{first + n}' for n in range(100))}")
            for _ in range(CROWD - 100):
                carry_out(context, caller.new_call())
    return folder


def crowded_rows(scratch, calls):
    folder = crowded_store(calls, scratch / "crowded")
    figures = in_a_window(folder, "work", 300)
    yield from _enter_rows(f"Enter, {CROWD:,} calls and units", figures, has_targets=False)
    yield Row("  Sign-in to a usable card", figures["sign_in"], None, "ms", "")
    yield from _page_rows(folder)


def page_rows(scratch, calls):
    yield from _page_rows(copy_of_store(calls, scratch / "pages"))


def _page_rows(folder):
    figures = in_a_window(folder, "pages")
    for name, times in (("first opening", figures["opened"]), ("refresh", figures["refreshed"])):
        slowest = sorted(times, key=times.get, reverse=True)[:_SLOWEST_LISTED]
        note = "; ".join(f"{page} {times[page]:.0f}" for page in slowest)
        yield Row(f"A page's {name}, median", median(times.values()), None, "ms", note)


def flood_rows(scratch, calls, hazards=HAZARDS):
    folder, file = copy_of_store(calls, scratch / "flood"), scratch / "hazards.csv"
    with file.open("w", newline="") as stream:
        rows = ((f"{n % 900 + 1} Road{n // 900} St", f"Dog {n}") for n in range(hazards))
        csv.writer(stream).writerows([("location", "warning"), *rows])
    figures = in_a_window(folder, "beside", folder, "import", "hazards", file)
    yield _p99_row(f"Stalls, {hazards:,} hazards coming", figures["stalls"], None)
    yield _p99_row("  Enter meanwhile", figures["enter"], None)
