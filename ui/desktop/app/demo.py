"""The demo: a fictional town in a folder that is thrown away."""

import os
import random
import secrets
import subprocess
import sys
from pathlib import Path
from typing import Final

from PySide6.QtCore import QTimer, QTimeZone

from cadfallback.access.records import AccessRules, CodeKind
from cadfallback.access.sealed_codes import new_sheet, put_in_force
from cadfallback.agency.people import SIMULATOR, Job
from cadfallback.agency.positions import choose_job
from cadfallback.clock import zone_named
from cadfallback.demo.directory import add_demo_directory, begin_demo_recall
from cadfallback.demo.map import add_demo_map
from cadfallback.demo.town import AGENCY, DemoTown
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.board.read_notes import ReadNotes
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.session.creating import set_up
from sync.positions.joining import join, write_join_file
from sync.positions.network import Network, remember_network
from ui.desktop.app.window import MainWindow
from ui.shared.packaged import is_packaged

_USER: Final = "demo"
_PORTS: Final = range(20_000, 30_000)
_FIRST_CALL_MS: Final = 15_000
_BETWEEN_CALLS_MS: Final = (25_000, 50_000)


class Demo:
    def __init__(self, path: Path, is_busy: bool = False) -> None:
        self._path, self._password = path, secrets.token_hex(16)
        self.session = set_up(
            path / "A",
            agency=AGENCY,
            position="A",
            timezone=_system_zone(),
            administrator=_USER,
            password=self._password,
        )
        self.session.agency.save(AccessRules("", is_demo=True))
        for kind in CodeKind:
            put_in_force(self.session, new_sheet(self.session.agency, kind).sheet)
        add_demo_map(self.session.agency)
        self.town = DemoTown(self.session.context(drill=True), random.Random())
        self.town.set_the_scene()
        if is_busy:
            self.town.make_it_busy()
            choose_job(self.session.agency, Job.DISPATCH)
        _mark_worked_calls_read(self.session.context(drill=True))
        add_demo_directory(self.session.agency)
        begin_demo_recall(self.session.context_of(SIMULATOR, drill=True))
        # Each dials the other, so the two meet even if one of the ports turns out to be taken.
        ours, theirs = (f"127.0.0.1:{port}" for port in random.sample(_PORTS, 2))
        self.network = Network(ours, (theirs,), discovery=False)
        self._their_network = Network(theirs, (ours,), discovery=False)
        self.second: subprocess.Popen[bytes] | None = None

    def play(self, window: MainWindow) -> None:
        timer = QTimer(window, interval=_FIRST_CALL_MS)
        timer.timeout.connect(self.town.ring)
        timer.timeout.connect(lambda: timer.setInterval(random.randint(*_BETWEEN_CALLS_MS)))
        window.closing.connect(timer.stop)
        timer.start()
        window.offer("Open a second position", self.open_second_position)
        if waiting := window.console.board.pending():
            window.console.selection.select(waiting[0].id)

    def open_second_position(self) -> None:
        """Opens a call-taker's position in its own process, as it would be on another laptop."""
        if self.second is not None:
            return
        file, path, password = self._path / "join", self._path / "B", self._password
        code = write_join_file(self.session, "B", file)
        with join(
            path, file, code=code, user=_USER, password=password, job=Job.CALL_TAKING
        ) as second:
            remember_network(second.folder, self._their_network)
        program = [] if is_packaged() else ["-m", "ui.shell.main"]
        self.second = subprocess.Popen(
            [sys.executable, *program, "--data", str(path), "--user", _USER, "--drill"],
            env={**os.environ, "CADFALLBACK_PASSWORD": password},
        )

    def close(self) -> None:
        if self.second is not None:
            self.second.kill()
            self.second.wait()


def _mark_worked_calls_read(context: Context) -> None:
    """Leaves only the waiting calls unread, as a dispatcher at work would have."""
    read = ReadNotes(board := Board(context))
    for call in board.active():
        read.mark(call, read.unread(call))
    read.save()


def _system_zone() -> str:
    try:
        return zone_named(bytes(QTimeZone.systemTimeZoneId().data()).decode()).key
    except Refused:
        return "UTC"
