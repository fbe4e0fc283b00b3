"""The wheel, which is also what pip makes from a git URL."""

import shutil
import subprocess
import sys
import zipfile

from layout import PACKAGES, ROOT


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    # It is built from a copy, so that nothing left by an earlier build can get in.
    clone = tmp_path / "clone"
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, clone / package, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
    ours = {path.relative_to(clone).as_posix() for path in clone.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, clone)

    build = "from setuptools import build_meta; build_meta.build_wheel('.')"
    subprocess.run([sys.executable, "-c", build], cwd=clone, check=True, stdout=subprocess.DEVNULL)
    [wheel] = clone.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == ours
