"""The `cadfallback` command as a real process."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.agency import PASSWORD

ROOT = Path(__file__).resolve().parents[1]


def start(data, *arguments, password=PASSWORD, **streams):
    environment = {k: v for k, v in os.environ.items() if k != "CADFALLBACK_PASSWORD"}
    if password is not None:
        environment["CADFALLBACK_PASSWORD"] = password
    # Buffered as it is for a user, so that a missing flush shows.
    environment.pop("PYTHONUNBUFFERED", None)
    command = [sys.executable, "-m", "ui.shell.main", "--data", data, *arguments]
    piped = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(list(map(str, command)), cwd=ROOT, env=environment, **piped | streams)


def cadfallback(data, *arguments, typed="", password=PASSWORD):
    with start(data, *arguments, password=password) as process:
        out, err = process.communicate(typed.encode())
    assert b"Traceback" not in err
    return subprocess.CompletedProcess(process.args, process.returncode, out.decode(), err.decode())


def answers(output):
    return [json.loads(line) for line in output.splitlines()]
