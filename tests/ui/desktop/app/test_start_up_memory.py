"""What starting the program leaves in memory."""

import subprocess
import sys

from tests.support.shell import ROOT

PROGRAM = """
import linecache, sys
from pathlib import Path
from cadfallback.log.folder import DataFolder
from ui.desktop.app.application import start_qt
application = start_qt(DataFolder(Path(sys.argv[1])))
import ui.desktop.app.window
print(len(linecache.cache))
"""


def test_the_source_of_the_modules_is_not_kept(tmp_path):
    ran = subprocess.run(
        [sys.executable, "-c", PROGRAM, tmp_path], capture_output=True, check=True, cwd=ROOT
    )
    assert int(ran.stdout) == 0
