"""Disks that really fail, for this process or for one that it starts."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

_ROOMY = "size=512m"

moves_open_files = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows lets no open file be moved or deleted."
)


@contextmanager
def size_limit(size):
    """Lets no file be written past that many bytes. Output that pytest keeps in a file is lost."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def taken_away(folder):
    aside = folder.rename(folder.with_name(f"{folder.name}-away"))
    try:
        yield aside
    finally:
        aside.rename(folder)


def mount(*words):
    subprocess.run(["mount", *map(str, words)], check=True, capture_output=True)


class SmallDisk:
    def __init__(self, path):
        self.path = path

    @contextmanager
    def full(self, but=0):
        """Shrinks the disk to what it holds, and that many bytes more."""
        # A size of 0 would mean no limit.
        size = max(shutil.disk_usage(self.path).used + but, 1)
        mount("-o", f"remount,size={size}", self.path)
        try:
            yield
        finally:
            mount("-o", f"remount,{_ROOMY}", self.path)

    @contextmanager
    def read_only(self):
        """Makes the disk read-only, which works only while no file on it is open for writing."""
        mount("-o", "remount,ro", self.path)
        try:
            yield
        finally:
            mount("-o", "remount,rw", self.path)


def enter_own_mounts():
    """Hides from everyone else what this thread and its children mount from here on."""
    import ctypes

    new_mount_namespace = 0x20000
    if not Path("/proc/self/ns/mnt").exists() or ctypes.CDLL(None).unshare(new_mount_namespace):
        pytest.skip("A small disk needs Linux, and the right to make a mount namespace.")
    mount("--make-rprivate", "/")


@pytest.fixture
def small_disk(tmp_path):
    enter_own_mounts()
    (path := tmp_path / "disk").mkdir()
    mount("-t", "tmpfs", "-o", _ROOMY, "none", path)
    yield SmallDisk(path)
    subprocess.run(["umount", "--lazy", path], check=True)
