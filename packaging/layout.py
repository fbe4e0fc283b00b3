"""The names and places that the build's scripts share."""

import platform
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from cadfallback import __version__

ROOT: Final = Path(__file__).resolve().parents[1]
PACKAGING: Final = ROOT / "packaging"
WORK: Final = ROOT / "build"
DIST: Final = ROOT / "dist"
PACKAGES: Final = ("cadfallback", "forms", "sync", "ui")

IS_WINDOWS: Final = sys.platform == "win32"
PRODUCT: Final = "CAD Fallback"
CONSOLE: Final = "cadfallback"
RELEASE: Final = f"cadfallback-{__version__}-{platform.system()}-{platform.machine()}".lower()
ARCHIVE: Final = DIST / f"{RELEASE}.{'zip' if IS_WINDOWS else 'tar.gz'}"
INSTALLER: Final = DIST / f"{RELEASE}-setup.exe"
CHECKSUMS: Final = "SHA256SUMS.txt"


class BuildFailed(Exception):
    """The build could not be made. The message names the cause and the remedy."""


def modules_of(*folders: str) -> list[str]:
    paths = (path.relative_to(ROOT) for path in _files_of(folders) if path.suffix == ".py")
    return [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in paths]


def package_data() -> list[Path]:
    return [path for path in _files_of(PACKAGES) if path.suffix != ".py"]


def _files_of(folders: tuple[str, ...]) -> Iterator[Path]:
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("[!.]*")):
            if path.is_file() and path.parent.name != "__pycache__":
                yield path
