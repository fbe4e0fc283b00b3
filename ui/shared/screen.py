"""Tells whether a window can be opened, without Qt, which ends the process if one cannot."""

import os
import sys


def has_screen() -> bool:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(map(os.environ.get, screens))
