"""The map of a made-up county, with 200 open calls on it."""

import random
from statistics import median

from cadfallback.dispatch.calls.locating import pin_call
from cadfallback.places.geometry import LatLon
from tests.benchmarks.county import add_county
from tests.benchmarks.rows import percentile
from tests.benchmarks.stores import copy_of_store, open_store
from tests.benchmarks.windows import in_a_window

FRAME_MS = 16


def spread_calls(folder):
    """Over the whole county, and thickest in its middle."""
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
        yield f"Map: {name}, frame p99", percentile(frames, 99), FRAME_MS, "ms", note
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
