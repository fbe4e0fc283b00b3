"""The tones: a siren for an officer emergency, four notes for an urgent call, two for a timer."""

import io
import math
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import wave
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Final

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from cadfallback.dispatch.declarations.alert import Severity
from ui.shared.packaged import system_environment

_SAMPLES_PER_SECOND: Final = 16_000
_NOTES_HZ: Final = {
    Severity.EMERGENCY: (1400, 700) * 6,
    Severity.URGENT: (880, 1175, 880, 1175),
    Severity.DUE: (660, 550),
}
_NOTE_SAMPLES: Final = 2400
_PLAYERS: Final = ("pw-play", "paplay", "aplay", "afplay")


@cache
def tone_of(severity: Severity) -> bytes:
    """Makes the tone as a WAV file. Each note swells and fades, so that it does not click."""
    samples = [
        round(
            20_000
            * math.sin(2 * math.pi * hertz * n / _SAMPLES_PER_SECOND)
            * min(1, 6 * math.sin(math.pi * n / _NOTE_SAMPLES))
        )
        for hertz in _NOTES_HZ[severity]
        for n in range(_NOTE_SAMPLES)
    ]
    stream = io.BytesIO()
    with wave.open(stream, "wb") as sound:
        sound.setparams((1, 2, _SAMPLES_PER_SECOND, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"<{len(samples)}h", *samples))
    return stream.getvalue()


class Sounder(QObject):
    """Plays tones with the system's player, or else its bell. PySide6-Essentials has no audio."""

    sounded = Signal(str)
    _unplayed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._unplayed.connect(self._ring_bell)

    def sound(self, severity: Severity = Severity.URGENT) -> None:
        """Plays a tone unless one is playing. An emergency's plays at once all the same."""
        self.sounded.emit(severity)
        if self._thread is None or not self._thread.is_alive() or severity is Severity.EMERGENCY:
            self._thread = threading.Thread(target=self._play, args=[severity], daemon=True)
            self._thread.start()

    def stop(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def _play(self, severity: Severity) -> None:
        try:
            played = _play(tone_of(severity))
        except (OSError, RuntimeError, subprocess.SubprocessError):
            played = False
        if not played:
            # The window may have closed meanwhile, and taken the signal with it.
            with suppress(RuntimeError):
                self._unplayed.emit()

    def _ring_bell(self) -> None:
        QApplication.beep()


def _play(tone: bytes) -> bool:
    if sys.platform == "win32":
        import winsound

        winsound.PlaySound(tone, winsound.SND_MEMORY)
        return True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tone.wav")
        path.write_bytes(tone)
        run = partial(subprocess.run, env=system_environment(), capture_output=True, timeout=3)
        players = filter(None, map(shutil.which, _PLAYERS))
        return any(run([player, path]).returncode == 0 for player in players)
