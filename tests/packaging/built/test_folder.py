"""The packaged folder as a whole: what is in it, its window, and carrying it on a stick."""

import hashlib
import re
from importlib import metadata

import psutil
import pytest
from PyInstaller.archive.readers import CArchiveReader

from layout import (
    ARCHIVE,
    CHECKSUMS,
    CONSOLE,
    DIST,
    IS_WINDOWS,
    PACKAGES,
    PRODUCT,
    ROOT,
    modules_of,
    package_data,
)
from tests.packaging.built.laptop import borrowed_by
from tests.packaging.built.screens import real_screen
from tests.support.agency import OPERATOR
from tests.support.loopback import free_address, wait_until


@pytest.fixture(scope="module")
def screen():
    with real_screen() as screen:
        yield screen


def shown(screen, pid, title):
    wait_until(lambda: screen.titles(pid) == [title], lambda: f"It shows {screen.titles(pid)}.")


def checked(folder):
    """Checks each file in the folder's list of checksums, and returns those files."""
    lines = (folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()
    listed = {folder / name: digest for digest, name in (line.split("  ", 1) for line in lines)}
    assert {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in listed} == listed
    return set(listed)


def test_the_checksums_cover_the_archive_and_every_file_in_it(folder):
    assert ARCHIVE in checked(DIST)
    files = {path for path in folder.rglob("*") if path.is_file()}
    assert files - checked(folder) == {folder / CHECKSUMS}


@pytest.mark.parametrize("program", [CONSOLE, PRODUCT])
def test_a_program_holds_every_module_of_ours_and_no_test(laptop, program):
    held = CArchiveReader(str(laptop.program(program))).open_embedded_archive("PYZ.pyz").toc
    assert set(modules_of(*PACKAGES)) - set(held) == set()
    assert not {"tests", "pytest"} & set(held)


def test_the_fonts_templates_and_standard_types_are_there(folder):
    assert package_data()
    for path in package_data():
        assert (folder / "_internal" / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


def test_the_users_manual_is_there_and_the_readme_names_its_pages(folder):
    manual, readme = folder / "docs" / "manual", (folder / "README.txt").read_text(encoding="utf-8")
    pages = {path.name for path in manual.iterdir()}
    assert pages == {path.name for path in (ROOT / "docs" / "manual").iterdir()}
    assert "docs/manual" in readme
    assert {"dispatcher.md", "installing.md"} <= set(re.findall(r"[\w-]+\.md", readme)) <= pages
    texts = (page.read_text(encoding="utf-8") for page in manual.glob("*.md"))
    links = {link for text in texts for link in re.findall(r"\]\(([\w./-]+)[#)]", text)}
    assert [link for link in links if not (manual / link).exists()] == []


def test_only_the_parts_of_qt_that_we_use_are_there(folder):
    parts = {re.search(r"Qt6([A-Za-z]+)", path.name)[1] for path in folder.rglob("*Qt6*")}
    assert parts - {"DBus", "XcbQpa"} == {"Core", "Gui", "PrintSupport", "Widgets"}


@pytest.mark.parametrize(
    ("component", "words"),
    [
        ("pyside6-essentials", "GNU LESSER GENERAL PUBLIC LICENSE"),
        ("pyogrio", "Frank Warmerdam"),
        ("pyproj", "Gerald Evenden"),
        ("shapely", "GNU LESSER GENERAL PUBLIC LICENSE"),
        ("sqlcipher3", "ZETETIC"),
        ("python", "PYTHON SOFTWARE FOUNDATION LICENSE"),
        ("arabic-reshaper", "Abdullah Diab"),
        ("dejavu-fonts", "Bitstream"),
        ("zxcvbn", "Daniel Wolf"),
    ],
)
def test_the_licenses_are_there(folder, component, words):
    texts = (folder / "licenses" / component).iterdir()
    assert any(words.encode() in text.read_bytes() for text in texts)


def test_on_a_stick_the_records_stay_beside_the_program(stick):
    (stick.folder / "data").mkdir()
    stick.set_up(data=None)
    stick.run("run", typed="NEW NOISE; 1 Elm St", data=None)
    assert list(stick.home.iterdir()) == []

    stick.folder = stick.folder.rename(stick.folder.with_name("another drive"))
    assert stick.locations(data=None) == ["1 Elm St"]
    stick.run("support-bundle", "--out", "support.txt", data=None)
    support = (stick.home / "support.txt").read_text(encoding="utf-8")
    assert "(packaged)" in support and "another drive" in support
    assert f"sqlcipher3 {metadata.version('sqlcipher3')}" in support


def test_the_window_opens_and_takes_a_call(laptop, screen):
    laptop.set_up()
    laptop.environment |= screen.environment
    network = ("--no-discovery", "--listen", free_address())
    window = laptop.start("--data", "A", "--user", OPERATOR, *network, program=PRODUCT)
    shown(screen, window.pid, "CAD Fallback – Position A")
    assert borrowed_by(window) == []
    if not IS_WINDOWS:
        screen.type(window.pid, "88 Sample St", "ctrl+Return")
        wait_until(lambda: laptop.locations() == ["88 Sample St"])
    assert not (laptop.home / "A" / "faults.log").exists()


def test_the_demo_opens_with_its_second_position(laptop, screen):
    laptop.environment |= screen.environment
    demo = psutil.Process(laptop.start("demo", "--second", program=PRODUCT).pid)
    shown(screen, demo.pid, "CAD Fallback – Position A – DRILL")

    def titles():
        return [title for child in demo.children() for title in screen.titles(child.pid)]

    wait_until(lambda: titles() == ["CAD Fallback – Position B – DRILL"])
    assert list(laptop.home.rglob("faults.log")) == []


def test_the_windowed_program_shows_why_it_cannot_start(laptop, screen):
    laptop.environment |= screen.environment
    refused = laptop.start("--no-such-option", program=PRODUCT)
    shown(screen, refused.pid, "CAD Fallback")
