"""Measures a made-up county: its map, its address suggestions, and importing its files."""

import random
import time
from contextlib import suppress
from statistics import median

import psutil

from cadfallback.dispatch.calls.locating import pin_call
from cadfallback.places.geometry import LatLon
from cadfallback.places.lookup.locate import locate
from tests.benchmarks.county import (
    CRS,
    POINTS,
    add_county,
    addresses,
    blocks,
    write_county,
    write_points,
)
from tests.benchmarks.rows import Row, percentile, timed_ms
from tests.benchmarks.stores import copy_of_store, open_store
from tests.benchmarks.window_runner import in_a_window
from tests.support.shell import start

_MOST_SECONDS = 60
_MOST_MIB = 1024
_LOOK_SECONDS = 0.05
_OTHER_FORMATS = (".gpkg", ".gdb", ".geojson", ".csv")
_FRAME_MS = 16


def spread_calls(folder):
    """Pins the open calls over the whole county, most thickly in its middle."""
    with open_store(folder) as session:
        session.atlas.refresh()
        context, chance, (south, west, north, east) = (
            session.context(),
            random.Random(1),
            session.atlas.extent,
        )
        for call in context.calls.open(False):
            at = LatLon(chance.triangular(south, north), chance.triangular(west, east))
            pin_call(context, call.id, at)


def map_rows(scratch):
    folder = add_county(copy_of_store(1000, scratch / "map"))
    spread_calls(folder)
    seen = in_a_window(folder, "map")
    yield "Map: open, to streets drawn", seen["open"], None, "ms", "60,000 segments, 500,000 points"
    stalls = seen["stalls"]
    yield (
        "Map: longest stall while opening",
        max(stalls),
        None,
        "ms",
        f"p99 {percentile(stalls, 99):.0f} ms",
    )
    for name, (frames, sharp) in seen["moves"].items():
        note = f"median {median(frames):.1f} ms; sharp {sharp:.0f} ms after stopping"
        yield f"Map: {name}, frame p99", percentile(frames, 99), _FRAME_MS, "ms", note
    for state, times in seen["enter"].items():
        yield (
            f"Enter, map {state}, median",
            median(times),
            None,
            "ms",
            f"p99 {percentile(times, 99):.0f} ms",
        )
    if seen["memory"] is not None:
        yield (
            "Memory with the map open",
            seen["memory"],
            None,
            "MiB",
            f"{seen['before']:.0f} before",
        )


def _typed(samples):
    """Yields what a call-taker types: addresses as filed and misspelled, and intersections."""
    chance = random.Random(6)
    picked = [one for one in addresses() if chance.random() < samples / POINTS]
    by_corner = {}
    for block in blocks():
        by_corner.setdefault(block.start, []).append(block)
    for one in picked:
        block, slip = one.block, chance.randrange(len(one.block.name))
        yield f"{one.number} {block.street}, {block.town}"
        yield f"{one.number} {block.name[:slip]}{block.name[slip + 1 :]} {block.type}"
        yield " / ".join(other.name for other in by_corner[block.start])


def suggestion_rows(folder, samples=150):
    with open_store(folder) as session:
        atlas, texts = session.atlas, list(_typed(samples))
        points = [str(locate(atlas, text).place.at) for text in texts[::3]]
        times = [
            timed_ms(locate, atlas, text[:length].lower())
            for text in (*texts, *(point for point in points if point != "None"))
            for length in range(1, len(text) + 1)
        ]
    note = f"median {median(times):.1f} ms of {len(times):,} keystrokes"
    yield "Address suggestions, p99", percentile(times, 99), 10, "ms", note


def import_rows(scratch):
    data, folder = copy_of_store(1000, scratch / "import"), scratch / "county"
    points, streets, *_ = write_county(folder)
    wide = [("addresses", write_points(folder, e, is_wide=True)) for e in _OTHER_FORMATS]
    for kind, path in [points, *wide, streets]:
        seconds, mib, summary = _imported(data, kind, path)
        yield Row(f"Import of {path.name}", seconds, _MOST_SECONDS, "s", summary)
        yield Row("  Peak memory", mib, _MOST_MIB, "MiB", "the command and its child together")


def _imported(data, kind, path):
    """Times the import of a file, under its own name so that it is not found there already."""
    began, peak = time.perf_counter(), 0
    with start(data, "import", kind, path, "--name", path.name, "--crs", CRS) as command:
        parent = psutil.Process(command.pid)
        while command.poll() is None:
            with suppress(psutil.Error):
                family = parent, *parent.children(recursive=True)
                peak = max(peak, sum(one.memory_info().rss for one in family))
            time.sleep(_LOOK_SECONDS)
        out, err = command.communicate()
    assert command.returncode == 0, err.decode()
    return time.perf_counter() - began, peak / (1 << 20), out.decode().partition(": ")[2].strip()
