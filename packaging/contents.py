"""Says what is left out of the build, since PyInstaller gathers all that might be used."""

import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from pathlib import Path, PurePath
from typing import Final

from layout import IS_WINDOWS

# PyInstaller lists a file by its place in the build, where it comes from, and its kind.
Entry = tuple[str, str, str]

UNUSED_MODULES: Final = (
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtOpenGL", "PySide6.QtSvg"),
    # ReportLab imports Pillow, and no form has a picture.
    *("PIL._avif", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk", "PIL._webp"),
    *("PIL.ImageQt", "PIL.ImageTk"),
    *("numpy.f2py", "numpy.testing", "pyogrio.tests", "shapely.tests"),
    *("_distutils_hack", "distutils", "pip", "pkg_resources", "setuptools"),
    *("curses", "doctest", "lib2to3", "pdb", "pydoc_data", "readline", "tkinter", "unittest"),
    # Some library imports each of these if it happens to be installed.
    *("attr", "attrs", "fontTools", "hypothesis", "mypy", "pygments", "pytest", "rich", "yaml"),
)
# For what they import, each of these would cost every start some tens of milliseconds.
UNUSED_HOOKS: Final = (
    "pyi_rth_inspect",
    "pyi_rth_multiprocessing",
    "pyi_rth_pkgutil",
    "pyi_rth_pyside6",
)

_QT_PLUGINS: Final = (
    *("platforms/*qoffscreen.*", "platforms/qwindows.*", "platforms/libqxcb.*"),
    *("platforminputcontexts/libcompose*", "printsupport/*"),
)
_UNUSED_FILES: Final = (
    *("PySide6/*translations/*", "PySide6/opengl32sw.dll", "reportlab/fonts/*"),
    *("*.c", "*.cmake", "*.h", "*.pxd", "*.pxi", "*.pyi", "*.pyx", "*/py.typed", "*.dist-info/*"),
    # These are part of Windows 10 and later.
    *("api-ms-win-*", "ucrtbase.dll"),
)
# Every Linux desktop has its own, which match its fonts, drivers and printers.
_OF_THE_DESKTOP: Final = re.compile(
    r"lib(X11|X11-xcb|cups|dbus-1|fontconfig|freetype|gcc_s|glib-2\.0|gthread-2\.0|stdc\+\+)\.so"
)
_QT_LIBRARY: Final = re.compile(r"(lib)?(Qt6|pyside6qml)", re.IGNORECASE)


def trimmed(entries: Iterable[Entry], needs: Callable[[str], set[str]]) -> list[Entry]:
    """Drops the unused files, and then the libraries that only those needed."""
    kept: list[Entry] = []
    on_demand: dict[str, list[Entry]] = {}
    for entry in filter(_is_used, entries):
        if _is_only_on_demand(entry):
            on_demand.setdefault(PurePath(entry[0]).name.lower(), []).append(entry)
        else:
            kept.append(entry)
    # The list grows as it is read.
    for _, source, kind in kept:
        if kind in ("BINARY", "EXTENSION"):
            for name in sorted(needs(source)):
                kept.extend(on_demand.pop(name.lower(), ()))
    return kept


def libraries_needed_by(binary: str) -> set[str]:
    """Returns the libraries that a binary links to directly, and not through another."""
    if IS_WINDOWS:
        from PyInstaller.depend.bindepend import get_imports

        return {name for name, _ in get_imports(binary)}
    headers = subprocess.check_output(["objdump", "-p", binary], text=True, errors="replace")
    return set(re.findall(r"^\s+NEEDED\s+(\S+)", headers, re.MULTILINE))


def _is_used(entry: Entry) -> bool:
    place = PurePath(entry[0]).as_posix()
    # FAT and exFAT have no links, and each library finds its neighbors without them.
    if entry[2] == "SYMLINK" or _OF_THE_DESKTOP.match(place):
        return False
    if place.startswith("PySide6/") and "/plugins/" in place:
        return _fits(place.partition("/plugins/")[2], _QT_PLUGINS)
    return not _fits(place, _UNUSED_FILES)


def _is_only_on_demand(entry: Entry) -> bool:
    """Says whether it is a library that nothing opens by name, and so is kept only if linked to."""
    place = Path(entry[0])
    if entry[2] != "BINARY":
        return False
    if _QT_LIBRARY.match(place.name) or place.parent.name == "pillow.libs":
        return True
    return sys.platform == "linux" and place.parent == Path() and "libpython" not in place.name


def _fits(place: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(place, pattern) for pattern in patterns)
