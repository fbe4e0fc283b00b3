"""The `cadfallback` command as a real process."""

import json
import os
import subprocess
import sys
from pathlib import Path

from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD

# The frozen benchmarks are run from the clone.
ROOT = Path.cwd() if hasattr(sys, "frozen") else Path(__file__).resolve().parents[2]
DEADLINE_SECONDS = 120


def start(data, *arguments, password=PASSWORD, join_code=None, host=None, **streams):
    """Starts the command. A `host` is a network namespace to run it in."""
    secrets = {"CADFALLBACK_PASSWORD": password, "CADFALLBACK_JOIN_CODE": join_code}
    environment = {k: v for k, v in (dict(os.environ) | secrets).items() if v is not None}
    # Buffered as it is for a user, so that a missing flush shows.
    environment.pop("PYTHONUNBUFFERED", None)
    words = [sys.executable, "-m", "ui.shell.main", "--data", data, *arguments]
    command = host.command(*words) if host else list(map(str, words))
    piped = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=ROOT, env=environment, **piped | streams)


def cadfallback(data, *arguments, typed="", **secrets):
    with start(data, *arguments, **secrets) as process:
        try:
            out, err = process.communicate(typed.encode(), DEADLINE_SECONDS)
        finally:
            process.kill()
    assert b"Traceback" not in err
    out, err = (said.decode().replace(os.linesep, "\n") for said in (out, err))
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def unsent_locations(data):
    """Returns the locations on the cards that are being typed, which no command lists."""
    with sign_in(data, OPERATOR, PASSWORD) as session:
        return [draft.card.location for draft in saved_drafts(session.context())]


def answers(output):
    return [json.loads(line) for line in output.splitlines()]


def failure(result):
    """Runs a command that must fail, and returns what it said."""
    assert (result.returncode != 0, result.stdout) == (True, "")
    return result.stderr
