"""What `serve` does with strangers, revoked positions and nonsense, on loopback."""

# ruff: noqa: F811
import random
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

import zenoh

from cadfallback.log.event import SignedEvent, decode_header
from cadfallback.log.identity import position_of
from sync.positions.envelope import Envelopes
from sync.positions.feed import page_after
from sync.positions.messages import Batch, EventsReply, EventsRequest, Push
from sync.positions.network import MESSAGE_BYTES
from sync.positions.transport.certificates import issue_credentials
from sync.positions.transport.sockets import Sockets
from sync.positions.transport.zenoh_settings import settings
from tests.support.laptops import agree, room  # noqa: F401
from tests.support.loopback import wait_until


@contextmanager
def tapped(laptop):
    """Another address for the laptop, and how many bytes each ended connection drew from it."""
    host, port = laptop.address.split(":")
    drawn = []

    def pass_on(near, *_):
        size = 0
        with suppress(OSError), socket.create_connection((host, int(port))) as far:
            while chunk := (source := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                size += len(chunk) if source is far else 0
                (near if source is far else far).sendall(chunk)
        if size:
            drawn.append(size)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), pass_on) as tap:
        tap.daemon_threads = True
        threading.Thread(target=tap.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"127.0.0.1:{tap.server_address[1]}", drawn
        finally:
            tap.shutdown()


def test_another_agency_that_dials_in_is_hung_up_on_and_neither_reads_nor_is_stored(room):
    b, c, stranger = room.founder, room.enrolled("C"), room.stranger()
    stranger.type("NEW NOISE; 9 Far Rd")
    theirs = stranger.events
    b.serve()
    c.serve(b)
    with tapped(b) as (address, hung_up):
        outsider = stranger.serve(address)
        wait_until(lambda: hung_up)
        b.type("NEW NOISE; 1 Elm St")
        c.gets("1 Elm St")
        tries = len(hung_up)
        wait_until(lambda: len(hung_up) > tries)
    assert (stranger.events, theirs & b.events) == (theirs, set())
    assert not outsider.has_said("in touch")


def test_a_revoked_position_is_told_reads_nothing_new_and_its_calls_wait_for_a_ruling(room):
    b, c, revoked = room.founder, room.enrolled("C"), room.enrolled("R")
    b.serve()
    c.serve(b)
    at_revoked = revoked.serve(b, c)
    agree(b, c, revoked)
    before = revoked.events
    b.command("revoke", "r")
    b.type("NEW NOISE; 1 Elm St")
    c.gets("1 Elm St")
    c.type("NEW NOISE; 2 Oak St")
    at_revoked.says("This position has been revoked.")
    number = revoked.run("NEW NOISE; 3 Ash St")
    wait_until(lambda: all(revoked.events <= each.events for each in (b, c)))
    assert "3 Ash St" not in b.places + c.places
    (held,) = c.listed("conflicts")
    assert held["text"].startswith(f"Held from revoked position R: {number}")
    assert held["choices"][0]["label"] == "Accept"
    c.command("conflicts", "--resolve", held["choices"][0]["code"])
    for each in (b, c):
        each.gets("1 Elm St", "2 Oak St", "3 Ash St")
    assert b.listed("conflicts") == []
    authors = {position_of(decode_header(header).writer) for header in revoked.events - before}
    assert (revoked.places, authors) == (["3 Ash St"], {revoked.keys.identity.position})


def nonsense(session):
    """Noise, then sound envelopes that are cut or altered, then ones with nonsense inside."""
    chance, seal = random.Random(1), Envelopes(session.log).seal
    real, address = page_after(session.log, 0, bool).batch, bytes(8)
    sound, last = seal(Push(real, [])), real.events[-1]
    yield from (chance.randbytes(size) for size in range(200))
    yield from (b"\x01" + chance.randbytes(size) for size in range(200))
    yield b"\x01" + b"\x91" * 100_000
    yield from (b"\x01" + bytes(MESSAGE_BYTES + excess - 1) for excess in (0, 1, 1 << 20))
    for place in chance.sample(range(len(sound)), 20):
        yield sound[:place]
        yield sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :]
    yield seal(EventsRequest(address, 2**53, 2**53, []))
    yield seal(EventsReply(address, 1, 2**53, 0, 2**53, Batch()))
    broken = [SignedEvent(b"", b"", b""), last._replace(body=b"other"), last._replace(body=None)]
    yield seal(Push(Batch(real.signers, broken), []))


def test_garbage_and_oversized_messages_stop_neither_call_entry_nor_sharing(room):
    b, c = room.founder, room.enrolled("C")
    at_b = b.serve()
    c.serve(b)
    with c.opened() as session:
        messages = list(nonsense(session))
        credentials = issue_credentials(session.log.identity.authority_secret)
    with zenoh.open(settings(Sockets(connect=(b.address,)), credentials)) as session:

        def send(some):
            for message in some:
                block = zenoh.CongestionControl.BLOCK
                session.put("cadfallback/all", message, congestion_control=block)

        # It speaks up only about the last of them, which shows that the link is up.
        wait_until(lambda: send(messages[-1:]) or at_b.has_said("damaged or altered events"))
        send(messages)
        flood = threading.Thread(target=send, args=[messages])
        flood.start()
        b.type("NEW NOISE; 1 Elm St")
        c.type("NEW NOISE; 2 Oak St")
        flood.join()
    agree(b, c)
    assert b.places == ["1 Elm St", "2 Oak St"]
    b.command("verify")
