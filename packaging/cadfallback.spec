"""Tells PyInstaller what to build. freeze.py runs it, and adds the licenses and checksums."""

import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from contents import UNUSED_HOOKS, UNUSED_MODULES, libraries_needed_by, trimmed
from layout import CONSOLE, IS_WINDOWS, PACKAGES, PACKAGING, PRODUCT, ROOT, modules_of, package_data
from windows_resources import version_resource, write_icon

work = Path(CONF["workpath"])
programs = {"console": CONSOLE, "windowed": PRODUCT}
# Commands and pages are imported by name, and compiled modules hide what they import.
modules = [*modules_of(*PACKAGES), "pyogrio._geometry", "pyogrio._vsi"]
modules += collect_submodules("rapidfuzz", lambda name: "__pyinstaller" not in name)
unused = set(UNUSED_MODULES)
if "--benchmarks" in sys.argv:
    programs["benchmarks"] = "benchmarks"
    modules += modules_of("tests/benchmarks")
    unused -= {"pygments", "pytest"}

data = [(str(path), str(path.parent.relative_to(ROOT))) for path in package_data()]
data += collect_data_files("pyogrio", includes=["gdal_data", "proj_data"])
data += collect_data_files("tzdata")
modules += collect_submodules("tzdata")

found = Analysis(
    [str(PACKAGING / "programs" / f"{script}.py") for script in programs],
    pathex=[str(ROOT)],
    datas=data,
    hiddenimports=modules,
    excludes=sorted(unused),
)
files = trimmed([*found.binaries, *found.datas], libraries_needed_by)
archive = PYZ(found.pure)
icon = write_icon(work / "icon.ico") if IS_WINDOWS else None


def program(script, name):
    others = {*UNUSED_HOOKS, *programs} - {script}
    return EXE(
        archive,
        [entry for entry in found.scripts if entry[0] not in others],
        name=name,
        exclude_binaries=True,
        console=script != "windowed",
        icon=icon,
        version=version_resource(name) if IS_WINDOWS else None,
        upx=False,
    )


COLLECT(*(program(*each) for each in programs.items()), files, name=PRODUCT, upx=False)
sources = {source for _, source, _ in (*files, *found.pure, *found.scripts) if source != "-"}
(work / "sources.txt").write_text("\n".join(sorted(sources)), encoding="utf-8")
