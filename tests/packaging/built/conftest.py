"""The archive that `launch.py build` made, unpacked as a user might."""

import os
import shutil
import stat

import pytest

from layout import ARCHIVE, PRODUCT
from tests.packaging.built.laptop import Laptop


def _states(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Unpacks it read-only under an awkward name, and compares it afterward, as root may write."""
    assert ARCHIVE.exists(), "Run `python packaging/launch.py build` first."
    place = tmp_path_factory.mktemp("built") / "Peña County 911 – 予備"
    shutil.unpack_archive(ARCHIVE, place)
    before = _states(place)
    modes = {path: path.stat().st_mode for path in place.rglob("*")}
    for path, mode in modes.items():
        path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    yield place / PRODUCT
    for path, mode in modes.items():
        path.chmod(mode)
    after = _states(place)
    shutil.rmtree(place, ignore_errors=True)
    assert after == before


@pytest.fixture
def laptop(folder, tmp_path):
    with Laptop(folder, tmp_path / "Zoë's laptop") as laptop:
        yield laptop


@pytest.fixture
def stick(folder, tmp_path):
    """Makes a copy that can be written to. Its files are hard links, which are quick to make."""
    copy = shutil.copytree(folder, tmp_path / "stick", copy_function=os.link)
    copy.chmod(0o755)
    with Laptop(copy, tmp_path / "borrowed laptop") as laptop:
        yield laptop
