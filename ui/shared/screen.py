"""Whether a window can be opened. It loads no Qt, which would end the program if not."""

import os
import sys


def has_screen() -> bool:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(map(os.environ.get, screens))
