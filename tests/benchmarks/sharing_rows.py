"""The benchmarks' rows about several positions: live sharing, catching up, and files."""

import random
import time
from contextlib import ExitStack
from functools import partial
from statistics import median

from tests.benchmarks.peers import RealPeer
from tests.benchmarks.remote import Remote
from tests.benchmarks.rows import Row, percentile
from tests.benchmarks.sharing import (
    bare_seconds,
    bundle_seconds,
    catch_up_seconds,
    connected,
    count_lacking,
    delays_ms,
    join_seconds,
    live_delays,
    loopback,
    mesh,
)
from tests.benchmarks.stores import copy_of_partition, copy_of_store, positions_from
from tests.benchmarks.window_runner import in_a_window
from tests.support.loopback import wait_until

POSITIONS = 14
MOST_POSITIONS = 28
EVENTS_A_SECOND = 20_000
JOIN_SECONDS = 120
FILE_MIB = 50

_FILES = 4
_QUIET_TURNS = 3


def peer_rows(scratch, calls):
    folders = positions_from(copy_of_store(calls, scratch / "pair"), 2)
    real, bare, sizes = live_delays(folders, turns=10, calls_a_turn=5, pause_seconds=0.02)
    note = (
        f"bare Zenoh {median(bare):.2f} ms; p99 {percentile(real, 99):.1f} ms; "
        f"{len(real)} commands of about {median(sizes):.0f} bytes"
    )
    yield Row("Durable on a peer, median", median(real), 10 * median(bare), "ms", note)


def mesh_rows(scratch, calls, positions=POSITIONS):
    """With `MOST_POSITIONS` it runs 56 processes, and has no target."""
    folders = positions_from(copy_of_store(calls, scratch / "mesh"), positions)
    real, bare, _ = live_delays(folders, POSITIONS, calls_a_turn=2, pause_seconds=0.1)
    note = (
        f"bare Zenoh {percentile(bare, 95):.2f} ms; "
        f"median {median(real):.1f} ms of {len(real):,} arrivals"
    )
    target = 50 if positions <= POSITIONS else None
    yield Row(f"The same, {positions} positions, p95", percentile(real, 95), target, "ms", note)


def catch_up_rows(scratch, calls):
    ahead, behind = copy_of_partition(calls, scratch / "headless")
    events, own = count_lacking(ahead, behind), count_lacking(behind, ahead)
    seconds, sizes = catch_up_seconds(ahead, behind, events)
    note = (
        f"bare Zenoh {events / bare_seconds(sizes):,.0f}; {events:,} events in "
        f"{sum(sizes) / 2**20:.0f} MiB, while {own:,} go the other way"
    )
    yield Row("Catch-up, no window", events / seconds, EVENTS_A_SECOND, "events/s", note)


def window_catch_up_rows(scratch, calls):
    ahead, behind = copy_of_partition(calls, scratch / "window")
    events, there = count_lacking(ahead, behind), loopback()
    with Remote(RealPeer, ahead, there) as sender:
        sender.check()
        figures = in_a_window(behind, "catch-up", there.listen, events)
        sender.check()
    rate, enter, stalls = events / figures["seconds"], figures["enter"], figures["stalls"]
    note = f"{len(enter)} commands typed meanwhile"
    yield Row("Catch-up, into the window", rate, EVENTS_A_SECOND, "events/s", note)
    for name, times in (("Enter to repaint", enter), ("stall", stalls)):
        note = f"median {median(times):.1f} ms, p99 {percentile(times, 99):.0f} ms"
        yield Row(f"  Meanwhile, longest {name}", max(times), None, "ms", note)


def file_rows(scratch, calls):
    (ahead, behind), file = copy_of_partition(calls, scratch / "files"), scratch / "all.cfbundle"
    writing, reading, read = bundle_seconds(ahead, behind, file)
    size = file.stat().st_size
    note = f"{read.events:,} events in {size / 2**20:.1f} MiB, {size // read.events} bytes each"
    yield Row("Writing a bundle", read.events / writing, None, "events/s", note)
    note = f"{read.new:,} were new, and the reader had the rest"
    yield Row("Reading a bundle", read.new / reading, EVENTS_A_SECOND, "events/s", note)
    seconds = join_seconds(ahead, file := scratch / "spare.cfjoin", scratch / "spare")
    note = f"a join file of {file.stat().st_size / 2**20:.1f} MiB"
    yield Row("Joining, to a first call taken", seconds, JOIN_SECONDS, "s", note)


def _delays_of_a_call_each_way(peers):
    """Times a call each way. The pauses vary, or commands would always miss a file's pieces."""
    return [
        delay
        for sender in peers
        for delay in delays_ms(sender.enter_calls(1, random.uniform(0.03, 0.09)), sender, peers)
    ]


def transfer_rows(scratch):
    """Times an attachment from its commit to its arrival at a peer, while calls are taken."""
    folders = positions_from(copy_of_store(1000, scratch / "transfer"), 2)
    quiet, busy, seconds = [], [], []
    with ExitStack() as stack:
        remotes = (Remote(RealPeer, *each) for each in zip(folders, mesh(2), strict=True))
        source, asker = peers = connected(stack, remotes)
        for _ in range(_FILES):
            for _ in range(_QUIET_TURNS):
                quiet += _delays_of_a_call_each_way(peers)
            file, began = source.attach(FILE_MIB << 20), time.perf_counter()
            wait_until(partial(asker.arrived_bytes, file))
            while asker.arrived_bytes(file) < file.size * 0.8:
                busy += _delays_of_a_call_each_way(peers)
            wait_until(partial(asker.has, file))
            seconds.append(time.perf_counter() - began)
        for peer in peers:
            peer.check()
    note = f"median of {_FILES}; bare Zenoh {bare_seconds([1 << 20] * FILE_MIB):.2f} s"
    yield Row(f"{FILE_MIB} MiB file to a peer", median(seconds), None, "s", note)
    note = f"{median(quiet):.2f} ms with no file; {len(busy)} commands, both ways"
    yield Row("  Meanwhile, on a peer, median", median(busy), None, "ms", note)
    note = f"{percentile(quiet, 95):.2f} ms with no file; worst {max(busy):.0f} ms"
    yield Row("  Meanwhile, on a peer, p95", percentile(busy, 95), None, "ms", note)
