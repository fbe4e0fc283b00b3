"""An object in a process of its own, which shares no interpreter with what it is measured with."""

import pickle
import subprocess
import sys
from contextlib import closing
from functools import partial

from tests.support.shell import DEADLINE_SECONDS, ROOT


class Remote:
    """A proxy for an object in another process. Each method call waits for the answer."""

    def __init__(self, kind, *arguments):
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=ROOT,
        )
        _send(self._process.stdin, (kind, arguments))

    def __getattr__(self, method):
        return partial(self._call, method)

    def _call(self, method, *arguments):
        _send(self._process.stdin, (method, arguments))
        return pickle.load(self._process.stdout)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """Ends the process's input, at which it closes its object and exits."""
        try:
            self._process.communicate(timeout=DEADLINE_SECONDS)
        finally:
            self._process.kill()


def _send(stream, value):
    pickle.dump(value, stream)
    stream.flush()


def _serve(requests, answers):
    kind, arguments = pickle.load(requests)
    with closing(kind(*arguments)) as target:
        while requests.peek():
            method, arguments = pickle.load(requests)
            _send(answers, getattr(target, method)(*arguments))


if __name__ == "__main__":
    _serve(sys.stdin.buffer, sys.stdout.buffer)
