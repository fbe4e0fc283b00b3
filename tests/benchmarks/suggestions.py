"""Address suggestions at each keystroke, in a county of 500,000 points."""

import random
from statistics import median

from cadfallback.places.lookup.locate import locate
from tests.benchmarks.core import timed_ms
from tests.benchmarks.county import POINTS, addresses, blocks
from tests.benchmarks.rows import percentile
from tests.benchmarks.stores import open_store


def _typed(samples):
    """Addresses as filed and with a slip, corners, and coordinates."""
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


def suggestion_rows(county, samples=150):
    with open_store(county) as session:
        atlas, texts = session.atlas, list(_typed(samples))
        points = [str(locate(atlas, text).place.at) for text in texts[::3]]
        times = [
            timed_ms(locate, atlas, text[:length].lower())
            for text in (*texts, *(point for point in points if point != "None"))
            for length in range(1, len(text) + 1)
        ]
    note = f"median {median(times):.1f} ms of {len(times):,} keystrokes"
    yield "Address suggestions, p99", percentile(times, 99), 10, "ms", note
