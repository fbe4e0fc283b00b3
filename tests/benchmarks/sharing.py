"""Times getting records to other positions, over TLS on loopback and by file."""

import time
from contextlib import ExitStack
from typing import NamedTuple

from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import write_join_file
from sync.positions.network import Network
from tests.benchmarks.peers import BarePeer, RealPeer
from tests.benchmarks.remote import Remote
from tests.benchmarks.rows import timed_ms
from tests.benchmarks.stores import open_store
from tests.support.agency import OPERATOR
from tests.support.loopback import free_address
from tests.support.shell import cadfallback

# A link is up a little before each end knows that the other is listening.
_SETTLE_SECONDS = 2.5


class Delays(NamedTuple):
    real: list[float]
    bare: list[float]
    sizes: list[int]


def loopback(*dialed):
    return Network(free_address(), tuple(each.listen for each in dialed), discovery=False)


def mesh(positions):
    networks = []
    while len(networks) < positions:
        network = loopback(*networks)
        if network.listen not in network.connect:
            networks.append(network)
    return networks


def connected(stack, peers):
    peers = [stack.enter_context(peer) for peer in peers]
    for peer in peers:
        peer.wait_for_peers(len(peers) - 1)
    time.sleep(_SETTLE_SECONDS)
    return peers


def delays_ms(sent, sender, peers):
    for peer in peers:
        if peer is not sender:
            arrivals = peer.arrivals_up_to(sent[-1][0])
            for count, sent_at, _ in sent:
                yield 1000 * (next(at for held, at in arrivals if held >= count) - sent_at)


def live_delays(folders, turns, calls_a_turn, pause_seconds):
    """Times each command from durable at one position to durable at each other, in a full mesh.

    The positions take turns to send, and after each turn bare Zenoh sends the same sizes at the
    same pace, so that a slow moment hits both alike.
    """
    delays, size = Delays([], [], []), len(folders)
    with ExitStack() as stack:
        real = connected(
            stack, (Remote(RealPeer, *p) for p in zip(folders, mesh(size), strict=True))
        )
        bare = connected(stack, (Remote(BarePeer, network) for network in mesh(size)))
        assert len({peer.count() for peer in real}) == 1
        for turn in range(turns):
            one, other = real[turn % size], bare[turn % size]
            sent = one.enter_calls(calls_a_turn, pause_seconds)
            delays.real.extend(delays_ms(sent, one, real))
            delays.sizes.extend(sizes := [size for _, _, size in sent])
            delays.bare.extend(delays_ms(other.send(sizes, pause_seconds), other, bare))
        assert {peer.count() for peer in real} == {sent[-1][0]}
        for peer in real:
            peer.check()
    return delays


def count_lacking(ahead, behind):
    """Counts the events that one store has and the other lacks."""
    with open_store(ahead) as one, open_store(behind) as other:
        had = other.log.holdings.heads()
        return sum(max(0, seq - had.get(w, 0)) for w, seq in one.log.holdings.heads().items())


def catch_up_seconds(ahead, behind, events):
    """Times a catch-up from when a link is possible, so the handshake and first beacons count.

    It also returns the sizes of the messages that the events make.
    """
    there = loopback()
    with Remote(RealPeer, ahead, there) as sender, Remote(RealPeer, behind, loopback()) as receiver:
        sizes, whole = sender.batch_sizes(sender.count() - events), receiver.count() + events
        began = receiver.change_network(loopback(there))
        _, ended = receiver.arrivals_up_to(whole)[-1]
        sender.check()
        receiver.check()
    return ended - began, sizes


def bare_seconds(sizes):
    with ExitStack() as stack:
        sender, receiver = connected(stack, (Remote(BarePeer, network) for network in mesh(2)))
        sent = sender.send(sizes, 0)
        return receiver.arrivals_up_to(len(sizes))[-1][1] - sent[0][1]


def bundle_seconds(ahead, behind, file):
    """Returns the seconds to write a bundle, the seconds to read it, and what was read."""
    with open_store(ahead) as one, open_store(behind) as other:
        writing, began = timed_ms(write_bundle, one, file) / 1000, time.perf_counter()
        reading = read_bundle(other, file)
        return writing, time.perf_counter() - began, reading


def join_seconds(folder, file, spare):
    """Times the real `join`, and then the real `run` taking a call."""
    with open_store(folder) as session:
        code = write_join_file(session, "SPARE", file)
    began = time.perf_counter()
    cadfallback(spare, "--user", OPERATOR, "join", file, join_code=code).check_returncode()
    cadfallback(spare, "run", typed="NEW NOISE; 1 Elm St").check_returncode()
    return time.perf_counter() - began
