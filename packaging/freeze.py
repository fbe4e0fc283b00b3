"""Makes the programs that need no Python: a folder, its archive, and on request an installer."""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Final

import PyInstaller.__main__

from cadfallback import __version__
from cadfallback.log.hashing import file_hash
from layout import (
    ARCHIVE,
    CHECKSUMS,
    DIST,
    INSTALLER,
    IS_WINDOWS,
    PACKAGING,
    PRODUCT,
    ROOT,
    WORK,
    BuildFailed,
)
from notices import Component, components_of, write_notices
from windows_resources import version_numbers, write_icon

_NOT_ON_FAT: Final = frozenset('"*:<>?\\|')
# Level 6 takes over twice as long, for an archive a tenth smaller.
_QUICK_COMPRESSION: Final = 2
_LINUX_TOOLS: Final = ("objdump", "strip")


def main() -> None:
    parser = argparse.ArgumentParser("launch.py build", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--installer", action="store_true", help="on Windows, with NSIS")
    choice.add_argument("--benchmarks", action="store_true", help="only a copy to measure")
    options = parser.parse_args()
    try:
        _check_tools(options.installer)
        if options.benchmarks:
            folder = freeze(WORK / "benchmarks", "--benchmarks")
            print(f"To measure, and not to ship: {folder / 'benchmarks'}")
        else:
            release(options.installer)
    except BuildFailed as failure:
        sys.exit(str(failure))


def release(with_installer: bool) -> None:
    # An older archive must not pass for the result of a build that fails.
    for stale in (ARCHIVE, INSTALLER, DIST / CHECKSUMS):
        stale.unlink(missing_ok=True)
    folder = freeze(DIST)
    sources = (WORK / "cadfallback" / "sources.txt").read_text(encoding="utf-8").splitlines()
    components = components_of(map(Path, sources))
    write_notices(components, folder / "licenses")
    _add_versions(components, folder / "_internal")
    # The developers' pages go too, since the users' manual links to some.
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copyfile(PACKAGING / "README.txt", folder / "README.txt")
    check_fits_a_stick(folder)
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    write_checksums(files, folder)
    made = [_archive(folder), *([_installer(folder)] if with_installer else [])]
    write_checksums(made, DIST)
    print(f"{_mebibytes(files)}  {folder}, in {len(files):,} files")
    for path in made:
        print(f"{_mebibytes([path])}  {path}")


def _check_tools(with_installer: bool) -> None:
    if sys.platform not in ("linux", "win32"):
        raise BuildFailed("The build is made on Windows or Linux. Here, run from the clone.")
    if with_installer and not (IS_WINDOWS and _makensis()):
        raise BuildFailed("The installer is made on Windows, with NSIS 3. Install that first.")
    if not IS_WINDOWS and not all(map(shutil.which, _LINUX_TOOLS)):
        raise BuildFailed("The build needs objdump and strip. Install binutils.")


def freeze(into: Path, *for_the_spec: str) -> Path:
    folder = into / PRODUCT
    if (folder / "data").exists():
        raise BuildFailed(f"{folder / 'data'} may hold records. Move it away, and build again.")
    path = os.environ["PATH"]
    if IS_WINDOWS:
        # PyInstaller takes a library from any folder on the path, whoever's it is.
        os.environ["PATH"] = str(Path(os.environ["SYSTEMROOT"], "System32"))
    options = [
        "--noconfirm",
        "--clean",
        "--log-level=WARN",
        f"--distpath={into}",
        f"--workpath={WORK}",
    ]
    print("Freezing. This takes a minute or two.", file=sys.stderr)
    PyInstaller.__main__.run([*options, str(PACKAGING / "cadfallback.spec"), "--", *for_the_spec])
    os.environ["PATH"] = path
    if not IS_WINDOWS:
        _strip(folder / "_internal")
    return folder


def _strip(internal: Path) -> None:
    """Strips the few libraries that shrink much. `strip` can break one that auditwheel patched."""
    patterns = ("libpython*", "python3*/lib-dynload/*.so", "sqlcipher3/*.so")
    libraries = [path for pattern in patterns for path in internal.glob(pattern)]
    subprocess.run(["strip", "--strip-debug", *libraries], check=True)


def _add_versions(components: Iterable[Component], internal: Path) -> None:
    for described in filter(None, (component.metadata for component in components)):
        (internal / described.parent.name).mkdir()
        shutil.copy(described, internal / described.parent.name)


def check_fits_a_stick(folder: Path) -> None:
    """Refuses a folder that FAT or exFAT cannot hold: they lack links, some characters and case."""
    paths = list(folder.rglob("*"))
    spellings = Counter(str(path).lower() for path in paths)
    for path in paths:
        if path.is_symlink() or _NOT_ON_FAT & set(path.name) or spellings[str(path).lower()] > 1:
            raise BuildFailed(
                f"{path} cannot be copied to a USB stick. Leave it out in contents.py."
            )


def write_checksums(files: Iterable[Path], folder: Path) -> None:
    """Lists the files' checksums in the form that `sha256sum --check` reads."""
    with (folder / CHECKSUMS).open("w", encoding="utf-8", newline="\n") as listing:
        for path in files:
            listing.write(f"{file_hash(path)}  {path.relative_to(folder).as_posix()}\n")


def _archive(folder: Path) -> Path:
    if IS_WINDOWS:
        shutil.make_archive(str(ARCHIVE.with_suffix("")), "zip", folder.parent, folder.name)
    else:
        with tarfile.open(ARCHIVE, "w:gz", compresslevel=_QUICK_COMPRESSION) as archive:
            archive.add(folder, folder.name, filter=_without_owner)
    return ARCHIVE


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def _makensis() -> str | None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def _installer(folder: Path) -> Path:
    settings = {
        "FOLDER": folder,
        "ICON": write_icon(WORK / "icon.ico"),
        "OUT": INSTALLER,
        "VERSION": __version__,
        "VERSION_NUMBERS": ".".join(map(str, version_numbers())),
    }
    defined = [f"-D{name}={value}" for name, value in settings.items()]
    if subprocess.call([str(_makensis()), "-V2", "-WX", *defined, PACKAGING / "installer.nsi"]):
        raise BuildFailed("The installer could not be made. NSIS gives the cause above.")
    return INSTALLER


def _mebibytes(files: Iterable[Path]) -> str:
    return f"{sum(path.stat().st_size for path in files) / 2**20:4.0f} MiB"


if __name__ == "__main__":
    main()
