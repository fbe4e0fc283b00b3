"""`serve` as real processes, linked by real Zenoh on loopback."""

# ruff: noqa: F811
import os
import select
import signal
import sys

import psutil
import pytest

from cadfallback.log.verify import verify
from tests.support.agency import OPERATOR
from tests.support.laptops import DEADLINE_SECONDS, agree, room  # noqa: F401
from tests.support.loopback import free_address, wait_until
from tests.support.positions import locations, type_at
from tests.support.shell import cadfallback, start

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="It needs POSIX signals.")


def test_what_is_run_at_either_position_reaches_the_other_while_both_serve(room):
    b, c = room.founder, room.enrolled("C")
    at_b, at_c = b.serve(), c.serve(b)
    at_b.says("Position C is in touch.")
    at_c.says("Position B is in touch.")
    number = b.run("ON P1", "NEW NOISE; 1 Elm St; name=Pat Example")
    c.gets("1 Elm St")
    c.run(f"D {number} P1", "NEW LARCENY; 2 Oak St")
    agree(b, c)
    calls = b.listed("calls")
    assert [(call["position"], call["status"]) for call in calls] == [
        ("B", "active"),
        ("C", "pending"),
    ]
    assert c.listed("calls") == calls


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_position_that_was_stopped_catches_up_and_hands_over_its_own_calls(room, stop):
    b, c = room.founder, room.enrolled("C")
    b.serve()
    at_c = c.serve(b)
    b.type("NEW NOISE; 1 Elm St")
    c.gets("1 Elm St")
    # More than one batch, so that it is stopped with some of them still to come.
    b.type(*(f"NEW NOISE; {n} Oak St; note={'word ' * 400}" for n in range(200)))
    getattr(at_c.process, stop)()
    at_c.ended()
    b.type(*(f"NEW NOISE; {n} Ash St; note={'word ' * 400}" for n in range(200)))
    c.type("NEW NOISE; 2 Elm St")
    c.serve(b)
    agree(b, c)
    assert (len(c.places), b.places) == (402, c.places)
    c.command("verify")


def test_calls_and_word_of_who_is_there_pass_through_a_position_in_the_middle(room):
    b, c, d = room.founder, room.enrolled("C"), room.enrolled("D")
    at_c, at_b, at_d = c.serve(), b.serve(c), d.serve(c)
    at_b.says("Position D is in touch through C.")
    at_d.says("Position B is in touch through C.")
    b.type("NEW NOISE; 1 Elm St")
    d.type("NEW NOISE; 2 Oak St")
    for each in (b, d):
        each.gets("1 Elm St", "2 Oak St")
    assert "in touch through C" in b.command("positions").splitlines()[-1]
    said = len(at_b.lines)
    at_c.kill()
    at_b.says("Position C is out of touch.", since=said)
    at_b.says("Position D is out of touch.", since=said)


def part_and_lose_nothing(first, second):
    """Both are position C, and each takes a call under the same number before they meet."""
    assert first.type("NEW NOISE; 1 Elm St") == second.type("NEW NOISE; 2 Oak St")
    first.serve()
    second.serve(first).says("Another laptop was position C too. This one is now C2.")
    assert first.run("NEW NOISE; 3 Ash St").startswith("C-")
    assert second.run("NEW NOISE; 4 Fir St").startswith("C2-")
    agree(first, second)
    assert first.places == second.places == ["1 Elm St", "2 Oak St", "3 Ash St", "4 Fir St"]
    kinds = [conflict["kind"] for conflict in first.listed("conflicts")]
    assert kinds == ["number-used-twice", "position-code-used-twice"]
    assert (first.code, second.code) == ("C", "C2")


def test_a_copied_folder_takes_a_code_of_its_own_and_no_call_is_lost(room):
    original = room.enrolled("C")
    part_and_lose_nothing(original, room.copy_of(original))


def test_the_second_laptop_to_use_a_join_file_takes_a_code_of_its_own_and_no_call_is_lost(room):
    invitation = room.join_file("C")
    part_and_lose_nothing(room.joined(*invitation), room.joined(*invitation))


def sockets_of(server):
    return psutil.Process(server.process.pid).net_connections("inet")


def test_a_lone_position_opens_no_socket_until_it_enrolls_another(room, tmp_path):
    b, file = room.founder, tmp_path / "C.cfjoin"
    at_b = b.serve()
    at_b.says("There is no other position to share with.")
    b.run("NEW NOISE; 1 Elm St")
    assert sockets_of(at_b) == []
    c = room.joined(file, b.command("enroll", "--position", "C", "--out", file).split()[-1])
    c.serve(b)
    c.type("NEW NOISE; 2 Oak St")
    b.gets("2 Oak St")
    assert {"{}:{}".format(*each.laddr) for each in sockets_of(at_b)} == {b.address}


def test_a_second_serve_in_one_folder_waits_and_takes_over_when_the_first_dies(room):
    b, c = room.founder, room.enrolled("C")
    c.serve()
    first = b.serve(c)
    first.says("Position C is in touch.")
    second = b.serve(c, listen=free_address())
    second.says("Another process is sharing this folder.")
    second.says("Position C is in touch.")
    assert sockets_of(second) == []
    first.kill()
    b.type("NEW NOISE; 1 Elm St")
    c.type("NEW NOISE; 2 Oak St")
    for each in (b, c):
        each.gets("1 Elm St", "2 Oak St")


@posix_only
def test_serve_ends_cleanly_when_it_is_told_to_stop(room):
    b, c = room.founder, room.enrolled("C")
    at_b, at_c = b.serve(), c.serve(b)
    at_b.says("Position C is in touch.")
    at_b.process.send_signal(signal.SIGTERM)
    at_c.process.send_signal(signal.SIGINT)
    assert (at_b.ended(), at_c.ended()) == (0, 0)
    # The last connection to be closed properly takes this file away.
    assert [*b.folder.glob("*-wal"), *c.folder.glob("*-wal")] == []


@posix_only
def test_ctrl_c_at_the_password_prompt_ends_serve(data):
    screen, terminal = os.openpty()
    flags = ("--no-discovery", "--listen", free_address())
    at_terminal = {"stdin": terminal, "stderr": terminal, "start_new_session": True}
    with start(data, "--user", OPERATOR, "serve", *flags, password=None, **at_terminal) as process:
        try:
            shown = b""
            while b"Password" not in shown:
                assert select.select([screen], [], [], DEADLINE_SECONDS)[0], shown
                shown += os.read(screen, 1000)
            # A signal that comes just before the prompt begins to read does not interrupt it.
            wait_until(lambda: process.send_signal(signal.SIGINT) or process.poll() is not None)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
        assert process.stdout.read() == b""


def test_a_port_that_is_taken_is_named_and_the_position_still_dials_out(room):
    b, c = room.founder, room.enrolled("C")
    at_b = b.serve()
    wait_until(lambda: any(each.status == psutil.CONN_LISTEN for each in sockets_of(at_b)))
    c.serve(b, listen=b.address).says(f"cannot listen on {b.address}. The port is in use.")
    c.type("NEW NOISE; 1 Elm St")
    b.gets("1 Elm St")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--listen", "127.0.0.1:70000"), "A port is a number from 1 to 65535"),
        (("--listen", "tcp/127.0.0.1:7"), "'tcp/127.0.0.1:7' is not a network address"),
        (("--listen", "127.0.0.1:7", "--connect", "127.1"), "'127.1' is not a network address"),
        (("--listen", "127.0.0.1:7", "--connect", ""), "'' is not a network address"),
    ],
)
def test_a_bad_address_is_refused_before_the_password_is_asked_for(data, flags, cause):
    result = cadfallback(data, "serve", "--no-discovery", *flags, password=None)
    assert (result.returncode, cause in result.stderr) == (1, True), result.stderr


def test_a_position_that_is_killed_while_catching_up_verifies_and_then_gets_the_rest(room):
    b, c = room.founder, room.enrolled("C")
    with b.opened() as session, session.log.transaction():
        type_at(session, *(f"NEW NOISE; {n} Elm St; note=loud" for n in range(600)))
    b.serve()
    with c.opened() as session:
        server = c.serve(b)
        wait_until(lambda: locations(session))
    server.kill()
    with c.opened() as session:
        assert verify(session.log).findings == []
    c.serve(b)
    agree(b, c)
