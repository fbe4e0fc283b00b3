"""The demo: a fictional town in a folder that is thrown away."""

import random
import secrets
from pathlib import Path
from typing import Final

from PySide6.QtCore import QTimer, QTimeZone

from cadfallback.clock import zone_named
from cadfallback.continuity.demo_town import AGENCY, DemoTown
from cadfallback.errors import Refused
from cadfallback.station import Station, set_up
from ui.desktop.window import MainWindow

_FIRST_CALL_MS: Final = 15_000
_BETWEEN_CALLS_MS: Final = (25_000, 50_000)


def open_demo_station(path: Path) -> tuple[Station, DemoTown]:
    station = set_up(
        path,
        agency=AGENCY,
        position="A",
        timezone=_system_zone(),
        administrator="demo",
        password=secrets.token_hex(16),
    )
    town = DemoTown(station.desk_of("simulator", drill=True), random.Random())
    town.set_the_scene()
    return station, town


def play_demo(town: DemoTown, window: MainWindow) -> None:
    timer = QTimer(window, interval=_FIRST_CALL_MS)
    timer.timeout.connect(town.ring)
    timer.timeout.connect(lambda: timer.setInterval(random.randint(*_BETWEEN_CALLS_MS)))
    window.closing.connect(timer.stop)
    timer.start()
    if waiting := window.console.board.pending():
        window.console.select(waiting[0].id)


def _system_zone() -> str:
    try:
        return zone_named(bytes(QTimeZone.systemTimeZoneId().data()).decode()).key
    except Refused:
        return "UTC"
