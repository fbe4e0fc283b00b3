"""Starts `window.py` and reads its figures. It is separate so that the window loads none of it."""

import json
import subprocess
import sys
import time

from cadfallback.log.folder import DataFolder
from sync.positions.network import remember_network
from tests.benchmarks.sharing import loopback
from tests.support.shell import ROOT

COMMANDS = 2000


def in_a_window(folder=None, *task):
    """Runs a task in a window and returns its figures. With no folder the window is empty."""
    command = [sys.executable, "-m", "tests.benchmarks.window"]
    if folder:
        # Left to itself, a window that has a peer would listen everywhere and multicast.
        remember_network(DataFolder(folder), loopback())
        command += map(str, (folder, *task))
    began = time.time()
    ran = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=ROOT)
    figures = json.loads(ran.stdout)
    return figures | {"launch": 1000 * (figures["shown_at"] - began)}
