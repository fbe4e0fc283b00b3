"""Spoiling files as disks do, failing writes in turn, and opening what is left."""

import errno
import os
import shutil
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from cadfallback.log.folder import DataFolder
from cadfallback.session.opening import open_store
from sync.backup.refill import refill
from tests.support.agency import OPERATOR

PAGE = 4096


def spoil(path, at, length=1):
    with path.open("r+b") as file:
        file.seek(at)
        spoiled = bytes(byte ^ 0xFF for byte in file.read(length))
        file.seek(at)
        file.write(spoiled)


def opened(path, keys, clock):
    return open_store(DataFolder(path), keys, OPERATOR, clock)


@contextmanager
def refilled(path, keys, clock):
    with opened(path, keys, clock) as session:
        refill(session)
        yield session


def put_back(copy, path):
    """Puts a saved folder back at the same path, so that it is the same laptop."""
    shutil.rmtree(path, ignore_errors=True)
    shutil.copytree(copy, path)


def events_of(session):
    return set(session.log.journal.signed_events())


class PowerCut(BaseException):
    """Stops the product at a write. Nothing in the product catches it."""


def each_write_failing(error=None):
    """Gives a context for each flush or rename in turn, until none is left to fail."""
    for failing in count(1):
        done = []

        @contextmanager
        def disk(failing=failing, done=done):
            def step(real):
                def perhaps(*arguments, **options):
                    done.append(real)
                    if len(done) == failing:
                        raise error or OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                    return real(*arguments, **options)

                return perhaps

            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(os, "fsync", step(os.fsync))
                for name in ("rename", "replace"):
                    patch.setattr(Path, name, step(getattr(Path, name)))
                yield

        yield disk()
        if len(done) < failing:
            assert failing > 2
            return
