"""Positions that run the real command, each in a folder of its own.

A test module imports the `room` fixture. Each command pays for a key derivation, so setting up
and waiting are done in the test's own process, on a store that is open only for that moment.
"""

import json
import shutil
import subprocess
import threading

import pytest

from cadfallback.session.creating import set_up
from cadfallback.session.session import Session
from sync.positions.joining import join, write_join_file
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.loopback import DEADLINE_SECONDS, free_address, wait_until
from tests.support.positions import type_at
from tests.support.shell import answers, cadfallback, start


class Server:
    """Runs `serve`, and keeps all that it has printed."""

    def __init__(self, folder, flags, host):
        self.process = start(
            folder, "serve", *flags, host=host, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT
        )
        self.lines = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line.decode().strip())

    def has_said(self, words, since=0):
        return any(words in line for line in self.lines[since:])

    def says(self, words, since=0):
        wait_until(lambda: self.has_said(words, since), lambda: f"No {words!r} in {self.lines}")

    def ended(self):
        """Waits for its exit status."""
        status = self.process.wait(DEADLINE_SECONDS)
        self._reader.join()
        self.process.stdout.close()
        return status

    def kill(self):
        self.process.kill()
        self.ended()


class Laptop:
    def __init__(self, room, folder, keys):
        self.folder, self.keys = folder, keys
        self.address = free_address()
        self._room = room

    def opened(self):
        return Session(self.folder / "store.db", self.keys, OPERATOR)

    def serve(self, *dialed, listen=None):
        """Serves on loopback alone, and dials the laptops or the addresses that are given."""
        flags = ["--no-discovery", "--listen", listen or self.address]
        for each in dialed:
            flags += ["--connect", each if isinstance(each, str) else each.address]
        return self._room.start(self.folder, flags, None)

    def serve_in(self, host, *flags):
        """Serves in a namespace, the only place where it may listen everywhere and multicast."""
        assert host is not None
        return self._room.start(self.folder, flags, host)

    def command(self, *arguments, typed=""):
        result = cadfallback(self.folder, *arguments, typed=typed)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def listed(self, what):
        return json.loads(self.command(what, "--json"))

    def run(self, *lines):
        """Returns the number of the last line's call."""
        return answers(self.command("run", typed="\n".join(lines)))[-1]["call"]

    def type(self, *lines):
        """Does what `run` does, without its key derivation."""
        with self.opened() as session:
            call = type_at(session, *lines).call
        return call and call.number

    @property
    def code(self):
        with self.opened() as session:
            return session.log.identity.code

    @property
    def places(self):
        """Returns the location of every call."""
        with self.opened() as session:
            return sorted(call.card.location for call in session.context().calls.every(False))

    @property
    def events(self):
        with self.opened() as session:
            return {sealed.header for sealed in session.log.journal.signed_events()}

    def gets(self, *places):
        """Waits for calls at these places."""
        wait_until(lambda: set(places) <= set(self.places), lambda: f"It has {self.places}")


def agree(first, *others):
    """Waits until all of them hold the same events."""
    wait_until(lambda: all(other.events == first.events for other in others))


class Room:
    """Makes laptops, and in the end stops whatever they still run."""

    def __init__(self, path, founder_folder, founder_keys):
        self._path, self._servers, self._folders = path, [], [founder_folder]
        self.founder = Laptop(self, founder_folder, founder_keys)
        """Position B."""

    def join_file(self, code):
        file = self._path / f"{code}.cfjoin"
        with self.founder.opened() as session:
            return file, write_join_file(session, code, file)

    def joined(self, file, secret):
        folder = self._new_folder()
        with join(folder, file, code=secret, user=OPERATOR, password=PASSWORD) as session:
            return Laptop(self, folder, session.keys)

    def enrolled(self, code):
        return self.joined(*self.join_file(code))

    def copy_of(self, laptop):
        return Laptop(self, shutil.copytree(laptop.folder, self._new_folder()), laptop.keys)

    def stranger(self):
        """Makes another agency's position, with the same accounts and a reason to dial."""
        with set_up(
            folder := self._new_folder(),
            agency="Exampleton 911",
            position="S",
            timezone=ZONE,
            administrator=OPERATOR,
            password=PASSWORD,
        ) as session:
            write_join_file(session, "T", self._path / "stranger.cfjoin")
            return Laptop(self, folder, session.keys)

    def start(self, folder, flags, host):
        self._servers.append(Server(folder, flags, host))
        return self._servers[-1]

    def close(self):
        for server in self._servers:
            server.kill()
        # A position outlives its own bugs, so a test would not see one unless it looked.
        logs = (folder / "faults.log" for folder in self._folders)
        assert [log.read_text() for log in logs if log.exists()] == []
        for server in self._servers:
            assert not any(map(server.has_said, ("Traceback", "has failed"))), server.lines

    def _new_folder(self):
        self._folders.append(self._path / f"laptop{len(self._folders)}")
        return self._folders[-1]


@pytest.fixture
def room(tmp_path, data, founded):
    room = Room(tmp_path, data, founded[1])
    yield room
    room.close()
