"""Runs CAD Fallback from a clone, after installing into .venv whatever is missing.

    python packaging/launch.py [ARGS]             runs `cadfallback ARGS`
    python packaging/launch.py test [ARGS]        runs pytest
    python packaging/launch.py check              runs ruff, mypy and import-linter
    python packaging/launch.py benchmark [ARGS]   runs the benchmarks
    python packaging/launch.py build [ARGS]       makes the programs that need no Python, in dist/
    python packaging/launch.py test-build [ARGS]  unpacks what was built, and tests it
    python packaging/launch.py windows-wheels     checks that each pin has a wheel for Windows
    python packaging/launch.py prepare            only installs, for all of the above

It needs only the standard library, and keeps to the syntax of Python 3.7 so that an old Python
gets as far as the message. Standard output and standard input belong to the command alone.
"""

from __future__ import annotations

import ctypes
import hashlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
INTERRUPTED = 130
STANDARD_ERROR = 2
LOG_LINES_SHOWN = 15
POLL_SECONDS = 0.2

EVERY_EXTRA = {"test", "check", "build"}
EXTRAS = {
    "test": {"test"},
    "check": EVERY_EXTRA,
    "benchmark": {"test"},
    "build": {"test", "build"},
    "test-build": {"test", "build"},
    "windows-wheels": {"build"},
    "prepare": EVERY_EXTRA,
}
# The arguments that Python is given for each task, which runs in the root.
TASKS = {
    "test": ("-m", "pytest"),
    "benchmark": ("-m", "tests.benchmarks.run"),
    "build": ("packaging/freeze.py",),
    "test-build": ("-m", "pytest", "tests/packaging/built"),
    "windows-wheels": ("packaging/windows_wheels.py",),
}
CHECKS = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",))
COMMANDS_WITH_A_WINDOW = {"", "demo", "test", "benchmark", "build", "test-build"}
OPTIONS_WITH_A_VALUE = {"--data", "--user", "--emergency", "--listen", "--connect"}

# The libraries that Qt and its xcb and offscreen platforms link to, with their Debian packages.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb.so.1": "libxcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libzstd.so.1": "libzstd1",
}


class LaunchFailed(Exception):
    """The program could not be installed. The message names the cause and the remedy."""


class Stamp(NamedTuple):
    """What the last installation that finished was made from."""

    root: str
    """An environment holds absolute paths, so it works only where it was made."""
    requirements: str
    extras: list[str]


class StatusLine:
    """Shows progress on one line of a terminal, or elsewhere on a new line at each change."""

    def __init__(self) -> None:
        self._shown = ""

    def show(self, text: str) -> None:
        if not sys.stderr.isatty():
            if text != self._shown:
                say(text)
        else:
            print(f"\r{text:{len(self._shown)}}", end="", file=sys.stderr, flush=True)
        self._shown = text

    def end(self) -> None:
        if self._shown and sys.stderr.isatty():
            say("")


class Environment:
    """The project's .venv."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self._constraints = Path("packaging", "constraints.txt")
        self._stamp_file = self.folder / "launch.json"
        self._lock_file = self.folder / "launch.lock"
        self._log_file = self.folder / "install.log"

    def program(self, name: str) -> str:
        if sys.platform == "win32":
            return str(self.folder / "Scripts" / f"{name}.exe")
        return str(self.folder / "bin" / name)

    def prepare(self, extras: set[str]) -> bool:
        """Installs the project unless that is done already, and says whether it had to."""
        if self._has(extras):
            return False
        self.folder.mkdir(exist_ok=True)
        with locked(self._lock_file):
            # Another launcher may have done the work while this one waited.
            if not self._has(extras):
                self._install(extras)
        return True

    def _has(self, extras: set[str]) -> bool:
        stamp = self._stamp()
        return (
            stamp is not None
            and stamp.requirements == self._requirements()
            and extras <= set(stamp.extras)
            and Path(self.program("cadfallback")).exists()
        )

    def _stamp(self) -> Stamp | None:
        """Reads the stamp, unless the environment is missing, half made, moved or has no Python."""
        try:
            stamp = Stamp(**json.loads(self._stamp_file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return None
        probe = [self.program("python"), "-I", "-c", "import pip"]
        is_sound = stamp.root == str(self.root) and succeeds(probe, output=subprocess.DEVNULL)
        return stamp if is_sound else None

    def _requirements(self) -> str:
        files = (self.root / "pyproject.toml", self.root / self._constraints)
        return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()

    def _install(self, extras: set[str]) -> None:
        # The old stamp stays until the new one is written: failing to add the test tools, with
        # no network, must not cost anyone a working program.
        stamp = self._stamp()
        say(f"Installing CAD Fallback into {self.folder}. This needs the network, once.")
        if stamp is None:
            say("Step 1 of 3: making a Python environment")
            self._create()
        wanted = sorted(extras.union(stamp.extras if stamp else ()))
        if not self._pip_installs(f".[{','.join(wanted)}]" if wanted else "."):
            ending = "\n".join(self._log().splitlines()[-LOG_LINES_SHOWN:])
            raise LaunchFailed(
                f"\n{ending}\n\nCAD Fallback could not be installed; pip gives the cause above, "
                f"and its whole log is in {self._log_file}. "
                "Check the network and the free disk space, then run this again."
            )
        done = Stamp(str(self.root), self._requirements(), wanted)
        self._stamp_file.write_text(json.dumps(done._asdict()), encoding="utf-8")
        say("Installed.")

    def _pip_installs(self, project: str) -> bool:
        """Runs pip with its output in the log, and shows how far it has come."""
        pip = [self.program("python"), "-I", "-m", "pip", "install", "--disable-pip-version-check"]
        pins = (self.root / self._constraints).read_text(encoding="utf-8").count("==")
        status, before = StatusLine(), self._installed()

        def show() -> None:
            status.show(pip_progress(self._log(), pins, len(self._installed() - before)))

        try:
            with self._log_file.open("wb") as log:
                command = [*pip, "-c", str(self._constraints), "-e", project]
                return succeeds(command, cwd=self.root, output=log, while_running=show)
        finally:
            status.end()

    def _log(self) -> str:
        return self._log_file.read_text(encoding="utf-8", errors="replace")

    def _installed(self) -> set[Path]:
        """Finds the file that pip writes as it finishes each package. Its log does not say."""
        library = "Lib" if sys.platform == "win32" else "lib/python*"
        return set(self.folder.glob(f"{library}/site-packages/*.dist-info/INSTALLER"))

    def _create(self) -> None:
        if self.folder.is_symlink():
            raise LaunchFailed(f"{self.folder} is a link to another folder. Remove the link.")
        # This program may be running in the very environment that is about to be emptied.
        python = getattr(sys, "_base_executable", sys.executable)
        for entry in set(self.folder.iterdir()) - {self._lock_file}:
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            else:
                entry.unlink()
        if not succeeds([python, "-I", "-m", "venv", str(self.folder)]):
            raise LaunchFailed(
                f"Python could not make an environment in {self.folder}. "
                "On Debian or Ubuntu, install python3-venv, then run this again."
            )


def pip_progress(log: str, pins: int, installed: int) -> str:
    """Says which step and package pip has reached, from its log and the number installed so far.

    Until it has fetched them all, pip does not know how many of the pinned packages it needs.
    """
    installing = re.search(r"^Installing collected packages: (.+)", log, re.MULTILINE)
    if installing:
        names = installing[1].split(", ")
        number = min(installed + 1, len(names))
        return f"Step 3 of 3: installing {names[number - 1]} ({number} of {len(names)})"
    fetched = re.findall(r"^Collecting ([\w.-]+)", log, re.MULTILINE)
    if fetched:
        return f"Step 2 of 3: fetching {fetched[-1]} ({len(fetched)} of at most {pins})"
    return "Step 2 of 3: finding what to fetch"


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Waits for other launchers. The system lets go of the lock if this one is killed."""
    with path.open("ab") as file:
        if not took_lock(file.fileno()):
            say("Waiting for another launcher to finish installing.")
            while not took_lock(file.fileno()):
                time.sleep(POLL_SECONDS)
        yield


def took_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def provide_qt_libraries() -> None:
    """Installs what Qt lacks on Linux, or says how. It never stops the command from running."""
    missing = missing_libraries()
    if not missing:
        return
    commands = library_commands(missing)
    if commands and is_root():
        say(f"Installing libraries that the window needs: {', '.join(missing)}.")
        os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
        # One unreachable source fails an update, and the installation may work all the same.
        for command in commands:
            succeeds(command)
        if not missing_libraries():
            return
    prefix = "" if is_root() else "sudo "
    remedy = " && ".join(prefix + shlex.join(command) for command in commands)
    say(f"The window needs libraries that this computer lacks: {', '.join(missing)}.")
    say(f"Install them with:\n  {remedy}" if remedy else "Install them with its package manager.")


def missing_libraries() -> list[str]:
    if sys.platform != "linux":
        return []
    return [library for library in QT_LIBRARIES if not loads(library)]


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def library_commands(libraries: Sequence[str]) -> list[list[str]]:
    if shutil.which("apt-get"):
        packages = [QT_LIBRARIES[library] for library in libraries]
        install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
        return [["apt-get", "update"], install]
    if shutil.which("dnf"):
        # dnf finds a package by the library that it provides.
        return [["dnf", "install", "-y", *(f"{library}()(64bit)" for library in libraries)]]
    return []


def opens_a_window(arguments: Sequence[str]) -> bool:
    words = iter(arguments)
    for word in words:
        if word in OPTIONS_WITH_A_VALUE:
            next(words, None)
        elif word in ("-h", "--help", "--version") or not word.startswith("-"):
            return word in COMMANDS_WITH_A_WINDOW
    return True


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(
    command: Sequence[str],
    cwd: Path | None = None,
    output: int | IO[bytes] = STANDARD_ERROR,
    while_running: Callable[[], None] = lambda: None,
) -> bool:
    """Runs a step of the installation, away from the command's input and output."""
    try:
        step = subprocess.Popen(
            command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    except OSError:
        return False
    try:
        while True:
            while_running()
            with suppress(subprocess.TimeoutExpired):
                return step.wait(POLL_SECONDS) == 0
    finally:
        # If this program is interrupted, pip must not go on after the lock is released.
        step.kill()
        step.wait()


def hand_over(command: Sequence[str]) -> int:
    """Lets the command take this program's place, with its signals and its exit status."""
    if sys.platform != "win32":
        os.execv(command[0], list(command))
    # Windows has no true exec. Ctrl+C reaches the command too, which decides what it means.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def run_checks(environment: Environment) -> int:
    failed = []
    for name, *arguments in CHECKS:
        title = " ".join([name, *arguments])
        say(f"== {title}")
        if subprocess.call([environment.program(name), *arguments], cwd=environment.root):
            failed.append(title)
    say(f"Failed: {'; '.join(failed)}" if failed else "All checks passed.")
    return 1 if failed else 0


def launch(arguments: Sequence[str], environment: Environment) -> int:
    verb = arguments[0] if arguments else ""
    installed = environment.prepare(EXTRAS.get(verb, set()))
    # An installation provides them too, since the network may not be there during an outage.
    if installed or opens_a_window(arguments):
        provide_qt_libraries()
    if verb == "check":
        return run_checks(environment)
    if verb == "prepare":
        return 0
    if verb in TASKS:
        os.chdir(environment.root)
        return hand_over([environment.program("python"), *TASKS[verb], *arguments[1:]])
    return hand_over([environment.program("cadfallback"), *arguments])


def main(arguments: Sequence[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        needed, found = (".".join(map(str, each[:2])) for each in (OLDEST_PYTHON, sys.version_info))
        say(f"CAD Fallback needs Python {needed} or later, and this is Python {found}.")
        say("Install a newer one from python.org, then run this again with it.")
        return 1
    environment = Environment(ROOT)
    try:
        return launch(arguments, environment)
    except LaunchFailed as failure:
        say(str(failure))
    except OSError as error:
        say(f"CAD Fallback could not be started: {error}.")
        say(f"Check that {ROOT} can be written to, delete {environment.folder} and run this again.")
    except KeyboardInterrupt:
        return INTERRUPTED
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
