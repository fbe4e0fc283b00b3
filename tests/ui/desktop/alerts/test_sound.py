import threading

import shiboken6
from PySide6.QtCore import QObject

from ui.desktop.alerts import sound


def test_a_tone_that_fails_after_the_window_has_closed_ends_quietly(monkeypatch):
    closed, strays, window = threading.Event(), [], QObject()
    monkeypatch.setattr(sound, "_play", lambda tone: not closed.wait())
    monkeypatch.setattr(threading, "excepthook", strays.append)
    sounder = sound.Sounder(window)
    sounder.sound()
    shiboken6.delete(window)
    closed.set()
    sounder.stop()
    assert strays == []
