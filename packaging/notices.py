"""Gathers the licenses of what was bundled. A file with no known license fails the build."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Final, NamedTuple

import msgspec
from packaging.utils import canonicalize_name

from layout import IS_WINDOWS, PACKAGES, PACKAGING, ROOT, BuildFailed

TEXTS: Final = PACKAGING / "licenses"

_LICENSE: Final = re.compile(r"licen[sc]e|copying|copyright|notice", re.IGNORECASE)
_MICROSOFT_RUNTIME: Final = re.compile(r"(concrt|msvcp|vccorlib|vcomp|vcruntime)140", re.IGNORECASE)
_FONTS: Final = ROOT / "forms" / "fonts"


class Embedded(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A table of embedded.toml."""

    holds: str = ""
    texts: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()


class Component(NamedTuple):
    name: str
    version: str
    texts: tuple[Path, ...]
    remark: str = ""
    metadata: Path | None = None
    """A Python package's METADATA file, from which the support bundle reads its version."""


def components_of(sources: Iterable[Path]) -> list[Component]:
    found = {component for source in sources if (component := _component_of(source))}
    if lacking := [
        one.name for one in found if not one.texts or not all(map(_has_text, one.texts))
    ]:
        raise BuildFailed(
            f"There is no license text for {', '.join(sorted(lacking))}. "
            f"Put it in {TEXTS}, and name it in embedded.toml there."
        )
    return sorted(found, key=lambda component: component.name)


def write_notices(components: Iterable[Component], folder: Path) -> None:
    listing = ["CAD Fallback includes this software. Each has its license in a folder here.", ""]
    for component in components:
        listing.append(f"{component.name} {component.version}".strip())
        listing += textwrap.wrap(
            component.remark,
            96,
            initial_indent="    ",
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
        (folder / component.name).mkdir(parents=True)
        for text in component.texts:
            shutil.copyfile(text, _free_name(folder / component.name, text))
    (folder / "README.txt").write_text("\n".join(listing) + "\n", encoding="utf-8")


def _free_name(folder: Path, text: Path) -> Path:
    """Returns an unused name for a text. Many are called LICENSE, so it may add a folder's."""
    names = ("-".join(text.parts[-count:]) for count in range(1, len(text.parts)))
    taken = {path.name.lower() for path in folder.iterdir()}
    return folder / next(name for name in names if name.lower() not in taken)


def _has_text(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _component_of(source: Path) -> Component | None:
    """Returns the component that a bundled file belongs to, or None for the project's own work."""
    if package := _packages_by_file().get(os.path.normcase(source)):
        _check_is_reviewed(source, package.name)
        return package
    if source.parent == _FONTS:
        return Component("dejavu-fonts", "", (_FONTS / "LICENSE.txt",))
    if any(source.is_relative_to(ROOT / folder) for folder in (*PACKAGES, "packaging")):
        return None
    if _is_pythons(source):
        return _python()
    if component := _debian_package(source):
        return component
    raise BuildFailed(
        f"{source} was bundled, and its license is unknown. Leave it out in contents.py, "
        "or build on Debian or Ubuntu, or on Windows with a Python from python.org."
    )


@cache
def _embedded() -> dict[str, Embedded]:
    tables = tomllib.loads((TEXTS / "embedded.toml").read_text(encoding="utf-8"))
    return msgspec.convert(tables, dict[str, Embedded])


@cache
def _packages_by_file() -> dict[str, Component]:
    owners: dict[str, Component] = {}
    for distribution in metadata.distributions(path=[sysconfig.get_path("platlib")]):
        files = [Path(str(file.locate())) for file in distribution.files or ()]
        owners |= dict.fromkeys(map(os.path.normcase, files), _package(distribution, files))
    return owners


def _package(distribution: metadata.Distribution, files: list[Path]) -> Component:
    name = canonicalize_name(distribution.name)
    embedded = _embedded().get(name, Embedded())
    texts = [*_licenses_among(files), *(TEXTS / f"{text}.txt" for text in embedded.texts)]
    if texts:
        texts += (file for file in files if file.match("sboms/*.cyclonedx.json"))
    described = next((file for file in files if file.match("*.dist-info/METADATA")), None)
    return Component(name, distribution.version, tuple(texts), embedded.holds, described)


def _licenses_among(files: list[Path]) -> Iterator[Path]:
    site = sysconfig.get_path("platlib")
    for file in files:
        place = Path(os.path.relpath(file, site))
        # ReportLab's fonts are left out of the build, and so are their licenses.
        is_other = place.suffix in (".py", ".pyc") or place.match("reportlab/fonts/*")
        if _LICENSE.search(str(place)) and not is_other:
            yield file


def _check_is_reviewed(source: Path, package: str) -> None:
    if source.parent.suffix != ".libs" or _MICROSOFT_RUNTIME.match(source.name):
        return
    library = re.sub(r"^lib|-[0-9a-f]{8}.*|\..*", "", source.name)
    if library not in _embedded().get(package, Embedded()).libraries:
        raise BuildFailed(
            f"{package} brings {source.name}, whose license has not been looked up. "
            f'Do that, and add "{library}" to its libraries in {TEXTS / "embedded.toml"}.'
        )


def _is_pythons(source: Path) -> bool:
    if IS_WINDOWS and source.is_relative_to(sys.base_prefix):
        # Its license there also covers the libraries that come with it, and Microsoft's runtime.
        return True
    if _MICROSOFT_RUNTIME.match(source.name):
        return True
    is_standard = source.is_relative_to(sysconfig.get_path("stdlib"))
    return is_standard or source.name.startswith(("libpython", "base_library.zip"))


@cache
def _python() -> Component:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = tuple(text for folder in folders for text in folder.glob("LICENSE*.txt"))
    return Component("python", platform.python_version(), texts)


def _debian_package(library: Path) -> Component | None:
    real = library.resolve()
    # Debian lists some under /lib, which is a link to /usr/lib.
    found = _output_of("dpkg-query", "--search", f"*/{real.parent.name}/{real.name}")
    owner = found.partition(": ")[0]
    if not owner:
        return None
    name = owner.partition(":")[0]
    notice = Path("/usr/share/doc", name, "copyright")
    words = notice.read_text(encoding="utf-8", errors="replace") if notice.exists() else ""
    cited = map(Path, sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", words))))
    version = _output_of("dpkg-query", "--show", "--showformat=${Version}", owner)
    return Component(name, version, (notice, *filter(Path.exists, cited)))


def _output_of(*command: str) -> str:
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    return ""
