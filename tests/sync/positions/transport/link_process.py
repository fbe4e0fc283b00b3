"""A link in a process of its own, which a test can freeze or put in a network namespace.

It greets everyone with its name ten times a second, prints the start and the size of whatever it
hears, and sends what its input asks for. It closes and exits at the end of its input.
"""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
from ipaddress import IPv4Address
from pathlib import Path

import msgspec
import pytest

from sync.positions.network import Network
from sync.positions.transport.certificates import issue_credentials
from sync.positions.transport.zenoh_link import ZenohLink
from tests.support.loopback import DEADLINE_SECONDS, wait_until

AUTHORITY = bytes(range(1, 33))

ESTABLISHED = "01"
ROOT = Path(__file__).parents[4]


def address_of(name):
    return name.encode().ljust(8)


class LinkProcess:
    def __init__(self, name, network, host=None):
        self.name = name
        self.heard = []
        self.trouble = ""
        command = [sys.executable, __file__, name, msgspec.json.encode(network).decode()]
        self.process = subprocess.Popen(
            host.command(*command) if host else command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONPATH": str(ROOT)},
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            kind, _, rest = line.rstrip("\n").partition(" ")
            if kind == "trouble":
                self.trouble = rest
            else:
                self.heard.append(rest)

    def hears(self, other):
        """Waits for a greeting that had not arrived before."""
        start = len(self.heard)
        wait_until(lambda: f"{other.name} {len(other.name)}" in self.heard[start:])

    def linked(self):
        """Returns the addresses that it has a connection with."""
        # Another namespace's sockets are listed only under a process that is in it.
        table = Path(f"/proc/{self.process.pid}/net/tcp").read_text().splitlines()[1:]
        far_ends = [row.split()[2] for row in table if row.split()[3] == ESTABLISHED]
        return {str(IPv4Address(bytes.fromhex(each[:8])[::-1])) for each in far_ends}

    def send(self, to, label, size, *, bulk=False):
        print(to.name if to else "*", label, size, int(bulk), file=self.process.stdin, flush=True)

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def finish(self):
        self.process.stdin.close()
        return self.process.wait(DEADLINE_SECONDS)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()
        self.process.stdout.close()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


@pytest.fixture
def start():
    started = []

    def start(name, network, host=None):
        started.append(LinkProcess(name, network, host))
        return started[-1]

    yield start
    for each in started:
        each.kill()


def obey(link, finished):
    for line in sys.stdin:
        to, label, size, bulk = line.split()
        message = label.encode().ljust(int(size))
        link.send(None if to == "*" else address_of(to), message, bulk=bulk == "1")
    finished.set()


def main(name, network):
    heard, finished, trouble = queue.SimpleQueue(), threading.Event(), ""
    credentials = issue_credentials(AUTHORITY)
    link = ZenohLink(
        msgspec.json.decode(network, type=Network), credentials, address_of(name), heard.put
    )
    threading.Thread(target=obey, args=[link, finished]).start()
    while not finished.wait(0.1):
        link.send(None, name.encode())
        if trouble != link.trouble:
            print("trouble", trouble := link.trouble, flush=True)
        while not heard.empty():
            message = heard.get()
            print("heard", message[:20].decode().strip(), len(message), flush=True)
    link.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
