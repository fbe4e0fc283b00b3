"""Loopback addresses and waiting, for tests of processes that talk to each other."""

import socket
import time

DEADLINE_SECONDS = 60


def address_held_by(server):
    return f"127.0.0.1:{server.getsockname()[1]}"


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return address_held_by(server)


def wait_until(condition, otherwise=lambda: "It never happened."):
    deadline = time.monotonic() + DEADLINE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, otherwise()
        time.sleep(0.02)
