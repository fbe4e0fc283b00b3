"""Real Zenoh on loopback, with discovery off."""

import json
import os
import socket
import struct
import subprocess
import sys
from contextlib import ExitStack

import msgspec
import psutil
import pytest
import zenoh

from sync.positions.network import MESSAGE_BYTES, Network
from sync.positions.transport import sockets
from sync.positions.transport.certificates import issue_credentials
from sync.positions.transport.sockets import Sockets
from sync.positions.transport.zenoh_link import ZenohLink
from sync.positions.transport.zenoh_settings import settings
from tests.support.loopback import DEADLINE_SECONDS, address_held_by, free_address, wait_until
from tests.sync.positions.transport.link_process import (
    AUTHORITY,
    ROOT,
    address_of,
    start,  # noqa: F401
)

EVERYONE = "cadfallback/all"


def dialing(*addresses):
    return Network(free_address(), addresses, discovery=False)


class Node:
    def __init__(self, name, network):
        self.address, self.listen, self.heard = address_of(name), network.listen, []
        self.link = ZenohLink(
            network, issue_credentials(AUTHORITY), self.address, self.heard.append
        )

    def reaches(self, other):
        """Greets it until it hears. The greetings are empty, and left out of `messages`."""
        before = len(other.heard)
        wait_until(lambda: self.link.send(other.address, b"") or b"" in other.heard[before:])

    @property
    def messages(self):
        return [each for each in self.heard if each]


@pytest.fixture
def closing():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def node(closing):
    def node(name, network):
        made = Node(name, network)
        closing.callback(made.link.close)
        return made

    return node


@pytest.fixture
def trio(node):
    a = node("a", dialing())
    b, c = node("b", dialing(a.listen)), node("c", dialing(a.listen))
    a.reaches(b)
    a.reaches(c)
    return a, b, c


@pytest.mark.parametrize("bulk", [True, False])
def test_a_message_goes_to_its_address_or_to_everyone_but_the_sender(trio, bulk):
    a, b, c = trio
    a.link.send(b.address, b"for b", bulk=bulk)
    wait_until(lambda: b.messages)
    a.link.send(None, b"for all", bulk=bulk)
    wait_until(lambda: b"for all" in b.heard and b"for all" in c.heard)
    assert (a.messages, b.messages, c.messages) == ([], [b"for b", b"for all"], [b"for all"])


@pytest.mark.parametrize("bulk", [True, False])
def test_a_message_at_the_limit_arrives_whole_and_a_larger_one_is_dropped(trio, bulk):
    a, b, _ = trio
    largest = os.urandom(MESSAGE_BYTES)
    a.link.send(b.address, largest + b"!", bulk=bulk)
    a.link.send(b.address, largest, bulk=bulk)
    wait_until(lambda: b.messages)
    assert [each == largest for each in b.messages] == [True]


@pytest.mark.parametrize("excess", [1, 1 << 20])
def test_an_oversized_message_is_not_delivered_and_the_link_goes_on(node, closing, excess):
    a = node("a", dialing())
    config = settings(Sockets(connect=(a.listen,)), issue_credentials(AUTHORITY))
    sender = closing.enter_context(zenoh.open(config))
    wait_until(lambda: sender.put(EVERYONE, b"") or a.heard)
    block = zenoh.CongestionControl.BLOCK
    sender.put(EVERYONE, bytes(MESSAGE_BYTES + excess), congestion_control=block)
    wait_until(lambda: sender.put(EVERYONE, b"after") or b"after" in a.heard)
    assert {len(each) for each in a.messages} == {len(b"after")}


def visitor_settings(kind, where):
    """Returns Zenoh settings that let everything in and out, and trust our authority."""
    ours = issue_credentials(AUTHORITY)
    shown = {
        "another agency": issue_credentials(AUTHORITY[::-1]),
        # A web site's certificate is like this one: trusted when dialed, with another name.
        "not a position": issue_credentials(AUTHORITY, "www.example.com"),
    }.get(kind, ours)
    config = settings(where, msgspec.structs.replace(shown, authority=ours.authority))
    config.insert_json5("access_control/enabled", "false")
    if kind == "no certificate":
        config.insert_json5("transport/link/tls/enable_mtls", "false")
    if kind == "plain TCP":
        config.insert_json5("transport/link/protocols", '["tcp"]')
        for role, addresses in (("listen", where.listen), ("connect", where.connect)):
            config.insert_json5(f"{role}/endpoints", json.dumps([f"tcp/{a}" for a in addresses]))
    return config


@pytest.mark.parametrize(
    ("dials", "strangers"),
    [
        (True, ["another agency", "not a position", "no certificate", "plain TCP"]),
        (False, ["another agency", "not a position", "plain TCP"]),
    ],
    ids=["dialing", "dialed"],
)
def test_a_stranger_exchanges_nothing(node, closing, dials, strangers):
    addresses = {kind: free_address() for kind in [*strangers, "friend"]}
    a = node("a", dialing() if dials else dialing(*addresses.values()))
    visitors, overheard = {}, []
    for kind, address in addresses.items():
        where = Sockets(connect=(a.listen,)) if dials else Sockets(listen=(address,))
        visitors[kind] = closing.enter_context(zenoh.open(visitor_settings(kind, where)))
        visitors[kind].declare_subscriber(
            "**", lambda _, kind=kind: overheard.append(kind), allowed_origin=zenoh.Locality.REMOTE
        )
        visitors[kind].declare_queryable("**", lambda _, kind=kind: overheard.append(kind))

    def everyone_talks():
        a.link.send(None, b"a call")
        a.link.send(None, b"old calls", bulk=True)
        for kind, session in visitors.items():
            session.put(EVERYONE, kind.encode())
        # The friend came last, and this many rounds outlast another try at dialing.
        return min(overheard.count("friend"), a.heard.count(b"friend")) > 75

    wait_until(everyone_talks)
    assert (set(a.heard), set(overheard)) == ({b"friend"}, {"friend"})


def test_a_typed_address_is_dialed_until_it_answers_and_again_after_a_restart(node):
    later = dialing()
    a = node("a", dialing(free_address(), later.listen))
    for _ in range(2):
        b = node("b", later)
        a.reaches(b)
        b.link.close()


def test_a_position_that_cannot_listen_says_why_dials_meanwhile_and_tries_again(node):
    b = node("b", dialing())
    with socket.create_server(("127.0.0.1", 0)) as server:
        a = node("a", Network(address_held_by(server), (b.listen,), discovery=False))
        a.reaches(b)
        wait_until(lambda: f"cannot listen on {a.listen}. The port is in use" in a.link.trouble)
    node("c", dialing(a.listen)).reaches(a)
    wait_until(lambda: not a.link.trouble)


def test_a_taken_default_port_is_given_up_for_another_until_it_is_free(node, monkeypatch):
    b = node("b", dialing())
    with socket.create_server(("127.0.0.1", 0)) as server:
        usual = address_held_by(server)
        monkeypatch.setattr(sockets, "PORT", server.getsockname()[1])
        a = node("a", Network(connect=(b.listen,), discovery=False))
        a.reaches(b)
        wait_until(lambda: "listens on another" in a.link.trouble)
    node("c", dialing(usual)).reaches(a)
    wait_until(lambda: not a.link.trouble)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux waits on a non-blocking socket.")
def test_no_link_is_left_set_to_wait_when_it_is_closed(trio):
    def lingers(connection):
        with socket.fromfd(connection.fd, connection.family, connection.type) as copy:
            return struct.unpack("ii", copy.getsockopt(socket.SOL_SOCKET, socket.SO_LINGER, 8))[0]

    connections = psutil.Process().net_connections("tcp")
    ends = [each for each in connections if each.status == psutil.CONN_ESTABLISHED]
    assert len(ends) >= 4
    wait_until(lambda: not any(map(lingers, ends)))


def test_sending_on_a_closed_link_does_nothing(trio):
    a, b, _ = trio
    a.link.close()
    a.link.send(None, b"late")
    a.link.send(None, b"late", bulk=True)
    a.link.close()
    assert b.messages == []


def test_a_program_that_forgets_to_close_its_link_still_exits(start):  # noqa: F811
    network = dialing()
    start("a", network)
    code = f"""if True:
        import threading
        from sync.positions.network import Network
        from sync.positions.transport.zenoh_link import ZenohLink
        heard = threading.Event()
        from sync.positions.transport.certificates import issue_credentials
        credentials = issue_credentials({AUTHORITY!r})
        ZenohLink({dialing(network.listen)!r}, credentials, bytes(8), lambda _: heard.set())
        heard.wait()
    """
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, timeout=DEADLINE_SECONDS, check=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal to freeze a process.")
def test_a_frozen_position_starves_nobody_and_comes_back_when_it_wakes(start):  # noqa: F811
    network = dialing()
    a = start("a", network)
    healthy, frozen = (start(name, dialing(network.listen)) for name in ("healthy", "frozen"))
    healthy.hears(a)
    frozen.hears(a)
    frozen.freeze()
    a.send(frozen, "stuck", MESSAGE_BYTES, bulk=True)
    for number in range(20):
        a.send(None, f"urgent{number}", 100_000)
        wait_until(lambda number=number: f"urgent{number} 100000" in healthy.heard)
    a.send(healthy, "bulk", 3_000_000, bulk=True)
    wait_until(lambda: "bulk 3000000" in healthy.heard)
    # This one gets past its first piece only once the frozen link has been given up.
    a.send(None, "everyone", 3_000_000, bulk=True)
    wait_until(lambda: "everyone 3000000" in healthy.heard)
    frozen.thaw()
    a.hears(frozen)
    frozen.hears(a)
    frozen.freeze()
    a.send(frozen, "stuck", MESSAGE_BYTES, bulk=True)
    healthy.hears(a)
    assert a.finish() == 0
