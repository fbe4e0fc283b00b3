"""Asks the package index whether every pin has a wheel for Windows. It runs on any system."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import Final

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from layout import PACKAGING

# pip's --platform chooses the wheels, but it judges a requirement's marker by this computer.
_WINDOWS: Final = {
    "extra": "",
    "os_name": "nt",
    "platform_machine": "AMD64",
    "platform_system": "Windows",
    "sys_platform": "win32",
}


def main() -> None:
    parser = argparse.ArgumentParser("launch.py windows-wheels", description=__doc__)
    parser.add_argument("--python", default="3.11", metavar="X.Y", help="3.11 unless given")
    python = parser.parse_args().python
    wheels = _wheels_for_windows(python)
    if lacking := list(unmet(wheels, python)):
        sys.exit("\n".join([*lacking, "Add or change the pin in packaging/constraints.txt."]))
    print(f"All {len(wheels)} pins have a wheel for 64-bit Windows and Python {python}.")


def _wheels_for_windows(python: str) -> dict[str, tuple[str, list[str]]]:
    """Returns each pin's version and requirements, from whichever index pip is set up to use."""
    with tempfile.TemporaryDirectory() as unused:
        asked = subprocess.run(
            [
                *(sys.executable, "-m", "pip", "install", "--disable-pip-version-check", "--quiet"),
                *("--dry-run", "--report=-", "--ignore-installed", "--no-deps", "--target", unused),
                *("--only-binary=:all:", "--platform=win_amd64", f"--python-version={python}"),
                *("--requirement", str(PACKAGING / "constraints.txt")),
            ],
            stdout=subprocess.PIPE,
        )
    if asked.returncode:
        sys.exit("A pin has no wheel for Windows, or the index is out of reach: see pip, above.")
    found = (each["metadata"] for each in json.loads(asked.stdout)["install"])
    return {
        canonicalize_name(each["name"]): (each["version"], each.get("requires_dist", []))
        for each in found
    }


def unmet(wheels: Mapping[str, tuple[str, Iterable[str]]], python: str) -> Iterator[str]:
    """Yields a line for each thing that a wheel needs on Windows and the pins do not give."""
    there = _WINDOWS | {"python_version": python, "python_full_version": f"{python}.0"}
    for name, (_, requirements) in wheels.items():
        for needed in map(Requirement, requirements):
            pinned = wheels.get(canonicalize_name(needed.name))
            # Every environment has pip already.
            if needed.name == "pip" or (needed.marker and not needed.marker.evaluate(there)):
                continue
            if not pinned or not needed.specifier.contains(pinned[0], prereleases=True):
                yield f"On Windows, {name} needs {needed.name}{needed.specifier}."


if __name__ == "__main__":
    main()
