"""The Windows installer. It replaces the user's own copy, so it is tested only on request."""

import os
import subprocess
from pathlib import Path

import pytest

from layout import INSTALLER, PRODUCT
from tests.packaging.built.laptop import Laptop
from tests.support.loopback import free_address, wait_until

pytestmark = pytest.mark.skipif(
    not os.environ.get("CADFALLBACK_TEST_INSTALLER"),
    reason="It is for a Windows that is thrown away.",
)


def test_records_outlast_an_update_and_the_uninstaller(tmp_path):
    folder = Path(os.environ["LOCALAPPDATA"], "Programs", PRODUCT)
    subprocess.run([INSTALLER, "/S"], check=True)
    # The records go beside the programs, where they are most at risk.
    (folder / "data").mkdir()
    with Laptop(folder, tmp_path / "home") as laptop:
        laptop.set_up(data=None)
        laptop.run("run", typed="NEW NOISE; 1 Elm St", data=None)
        laptop.start("serve", "--no-discovery", "--listen", free_address())
        assert subprocess.call([INSTALLER, "/S"]) == 2

    subprocess.run([INSTALLER, "/S"], check=True)
    with Laptop(folder, tmp_path / "later") as laptop:
        assert laptop.locations(data=None) == ["1 Elm St"]

    records = {path: path.read_bytes() for path in (folder / "data").iterdir() if path.is_file()}
    subprocess.run([folder / "Uninstall.exe", "/S"], check=True)
    wait_until(lambda: list(folder.iterdir()) == [folder / "data"])
    assert records and {path: path.read_bytes() for path in records} == records
