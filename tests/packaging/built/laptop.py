"""A computer that has the packaged programs, and no Python on its path."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from layout import CONSOLE, IS_WINDOWS, ROOT
from tests.support.agency import OPERATOR, PASSWORD, ZONE

DEADLINE_SECONDS = 120


class Laptop(ExitStack):
    """Runs the packaged programs in a home of their own, and ends them when it is left."""

    def __init__(self, folder, home):
        super().__init__()
        self.folder, self.home = folder, home
        home.mkdir()
        places = ("PATH", "HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP")
        self.environment = dict.fromkeys(places, str(home)) | {"CADFALLBACK_PASSWORD": PASSWORD}
        if IS_WINDOWS:
            self.environment["SYSTEMROOT"] = os.environ["SYSTEMROOT"]

    def program(self, name=CONSOLE):
        return self.folder / f"{name}{'.exe' * IS_WINDOWS}"

    def start(self, *arguments, program=CONSOLE, **streams):
        command = [self.program(program), *arguments]
        process = self.enter_context(
            subprocess.Popen(command, cwd=self.home, env=self.environment, **streams)
        )
        self.callback(_end, process)
        return process

    def attempt(self, *arguments, typed=""):
        piped = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = self.start(*arguments, **piped, encoding="utf-8")
        out, err = process.communicate(typed, DEADLINE_SECONDS)
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def run(self, *arguments, data="A", typed=""):
        """Runs a command that must succeed, and returns what it printed."""
        folder = ("--data", data) if data else ()
        ran = self.attempt(*folder, "--user", OPERATOR, *arguments, typed=typed)
        faults = (log.read_text(encoding="utf-8") for log in self.home.glob("*/faults.log"))
        assert ran.returncode == 0, "\n".join([ran.stdout, ran.stderr, *faults])
        return ran.stdout

    def set_up(self, data="A"):
        agency = ("--agency", "Peña County 911", "--position", "A", "--timezone", ZONE)
        self.run("init", *agency, data=data)

    def locations(self, data="A"):
        return [call["location"] for call in json.loads(self.run("calls", "--json", data=data))]


def _end(process):
    if process.poll() is None:
        for one in (*psutil.Process(process.pid).children(recursive=True), process):
            with suppress(psutil.NoSuchProcess):
                one.kill()


def borrowed_by(process):
    """Lists what a process has loaded from this computer's Python, or from the clone."""
    loaded = (Path(part.path) for part in psutil.Process(process.pid).memory_maps())
    ours = (Path(os.__file__).parent, Path(sys.prefix), ROOT)
    return [
        path
        for path in loaded
        if any(map(path.is_relative_to, ours))
        or ("python3" in path.name and "_internal" not in path.parts)
    ]
