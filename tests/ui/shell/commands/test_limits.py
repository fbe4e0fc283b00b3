"""Every reader is given too much, through the real command and under a memory cap."""

import bz2
import json
import os
import shutil
import subprocess
import sys

import pytest

from cadfallback import limits
from cadfallback.log.folder import DataFolder
from cadfallback.tables.reader import read_table
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.bombs import MIB, archive, member, pdf, sparse, xls, xlsx
from tests.support.refusals import refused
from tests.support.shell import ROOT
from ui.desktop.console.preferences import Preferences, read_preferences

CAP = 900 * MIB
VAST = 1100 * MIB
UNPACKED = "1,073,741,824 bytes"
MEMORY = "needs more memory"
CELL = '<c t="s"><v>0</v></c>'
ROW = f"<row>{CELL}</row>"

# Elsewhere there is no cap on memory, or no file that is large and takes no disk.
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")


@pytest.fixture(scope="module")
def folder(founded, tmp_path_factory):
    return DataFolder(shutil.copytree(founded[0], tmp_path_factory.mktemp("capped") / "data"))


@pytest.fixture(scope="module")
def capped(folder):
    """One process for all, which must outlive each."""
    given = {"CADFALLBACK_PASSWORD": PASSWORD, "CADFALLBACK_JOIN_CODE": "0" * 25}
    # Each thread reserves address space, which would make the cap depend on the cores.
    few_threads = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    with subprocess.Popen(
        [sys.executable, "-m", "tests.support.capped", str(CAP)],
        cwd=ROOT,
        env=os.environ | given | few_threads,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def capped(line, *paths, typed="", data=folder.path):
            words = ["--data", data, "--user", OPERATOR, *line.split(), *paths]
            print(json.dumps([list(map(str, words)), str(typed)]), file=process.stdin, flush=True)
            code, output = json.loads(process.stdout.readline())
            assert "a fault in CAD Fallback" not in output
            return code, output

        yield capped


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


TABLES = {
    "too many rows": (lambda: "Unit\n" + "E\n" * 2_000_001, "2,000,000 rows"),
    "one endless row": (lambda: "Unit," * 9 + "," * (50 * MIB), "the limit is 16,384"),
    "one wide row among many": (lambda: "a" + "," * 16_000 + "\nE,1" * 9000, UNPACKED),
    "a field too long": (lambda: "Unit\n" + "E" * 501, "the limit is 500"),
    "a zip bomb": (lambda: xlsx(ROW, spaces_mib=1100), UNPACKED),
    "a zip bomb that lies": (lambda: xlsx(ROW, spaces_mib=4000, stated=True), "damaged"),
    "a bomb in a bomb": (lambda: archive(member("a.xlsx", xlsx(ROW, spaces_mib=1100))), "Unpack"),
    "a bzip2 bomb": (lambda: archive((b"a", 12, bz2.compress(bytes(MIB)), 9, 0)), UNPACKED),
    "too many members": (lambda: archive(*[member("a")] * 10_001), "archive is 10,000"),
    "a far cell": (lambda: xlsx(f'{ROW}<row><c r="XFD999999"><v>1</v></c></row>'), UNPACKED),
    "a far cell with no name": (lambda: xlsx(f"<row>{CELL * 9999}</row>{ROW * 99_999}"), MEMORY),
    "a nearer one": (lambda: xlsx(f"<row>{CELL * 9999}</row>{ROW * 9000}"), MEMORY),
    "one text in every cell": (lambda: xlsx(ROW * 9999, f"<si><t>{'x' * MIB}</t></si>"), MEMORY),
    "a far cell in an xls": (lambda: xls((0, 0), (65_535, 1400)), MEMORY),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_past_a_limit_is_refused_by_name_under_a_memory_cap(capped, tmp_path, name):
    content, named = TABLES[name]
    code, output = capped("import units", written(tmp_path / "units", content()))
    assert code == 1
    assert named in output


def test_a_sheet_that_only_claims_to_be_vast_is_read(capped, tmp_path):
    rows = f'{ROW}<row><c t="inlineStr"><is><t>E1</t></is></c></row>'
    content = xlsx(rows, before='<dimension ref="A1:XFD1048576"/>')
    assert capped("import units --preview", written(tmp_path / "units.xlsx", content))[0] == 0
    assert len(read_table(written(tmp_path / "units.xls", xls((0, 0), (1, 0)))).rows) > 0


def test_with_no_cap_a_reader_is_stopped_at_its_own_limit_of_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "READER_BYTES", 150 * MIB)
    path = written(tmp_path / "units.xlsx", xlsx(ROW * 500, f"<si><t>{'x' * MIB}</t></si>"))
    with refused("reader-stopped", "the limit of 150 MiB"):
        read_table(path)


STREET_FILES = {
    "a zip bomb": (lambda: archive(member("a.shp", spaces_mib=1100), member("a.dbf")), UNPACKED),
    "a zip bomb that lies": (lambda: archive(member("a.dbf", "x", 4000, stated=9)), "damaged"),
    "a bomb in a bomb": (lambda: archive(member("a.xlsx", xlsx(ROW, spaces_mib=1100))), UNPACKED),
    "a zip in a zip": (lambda: archive(member("a.zip", archive(member("b")))), "unpacked first"),
    "too many features": (lambda: '[{"a":1}' + ",{}" * 2_000_000 + "]", "2,000,000 rows"),
    "endless nesting": (lambda: '{"features":' + "[" * MIB, "not whole GeoJSON"),
}


@pytest.mark.parametrize("name", STREET_FILES)
def test_a_street_file_past_a_limit_is_refused_by_name_under_a_memory_cap(capped, tmp_path, name):
    content, named = STREET_FILES[name]
    code, output = capped("import addresses", written(tmp_path / "streets", content()))
    assert code == 1
    assert named in output


@pytest.mark.parametrize(
    ("command", "name", "start", "named"),
    [
        ("import units", "units.csv", b"Unit\n", UNPACKED),
        ("replay", "calls.csv", b"Type\n", UNPACKED),
        ("import addresses", "a.geojson", b'{"type"', UNPACKED),
        ("import-calls", "calls.csv", b"number\n", UNPACKED),
        ("import-calls", "call.json", b"{", "limit of 16 MiB"),
        ("checklists import", "lists.json", b"{", "the limit for checklists"),
        ("plan-documents --add", "plan.pdf", b"%PDF-1.4", "limit of 100 MiB"),
        ("plan-documents --add", "plan.txt", b"Plan " * MIB, "limit of 1.0 MiB"),
        ("bundle read", "a.cfbundle", b"CAD Fallback bundle\n\x40\0\0\0", "limit of 16 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_larger_than_the_memory_is_refused_by_its_limit(
    capped, tmp_path, command, name, start, named
):
    code, output = capped(command, sparse(tmp_path / name, start, VAST))
    assert code == 1
    assert named in output


def test_a_table_within_the_limits_that_the_memory_cannot_hold_is_refused(capped, tmp_path):
    assert MEMORY in capped("import units", sparse(tmp_path / "units.csv", b"Unit\n", CAP))[1]


def test_a_join_file_past_its_limit_is_refused(capped, tmp_path):
    file = sparse(tmp_path / "c.cfjoin", b"CAD Fallback join file\n", VAST)
    assert "limit of 256 MiB" in capped("join", file, data=tmp_path / "new")[1]


def test_a_pdf_that_unpacks_to_gigabytes_is_refused(capped, tmp_path):
    assert capped("plan-documents --add", written(tmp_path / "small.pdf", pdf(1)))[0] == 0
    assert MEMORY in capped("plan-documents --add", written(tmp_path / "plan.pdf", pdf(950)))[1]


@pytest.mark.parametrize("command", ["import-calls", "checklists import"])
def test_endless_nesting_in_json_is_refused(capped, tmp_path, command):
    assert capped(command, written(tmp_path / "a.json", '{"a":' + "[" * 500_000))[0] == 1


@pytest.mark.parametrize(("command", "codec"), [("run", "utf-16"), ("locate", "utf-8")])
def test_an_endless_line_is_refused_and_the_next_is_read(capped, tmp_path, command, codec):
    path = sparse(tmp_path / "lines", "NEW NOISE; ".encode(codec), CAP // 2)
    with path.open("ab") as stream:
        stream.write("\nON P1\n".encode(codec.replace("16", "16-le")))
    answers = [line for line in capped(command, typed=path)[1].splitlines() if line[0] == "{"]
    refusal, answer = answers
    assert ("limit of 1 MiB" in refusal, "limit" in answer) == (True, False)


def test_a_vast_file_of_settings_counts_as_none(capped, folder, tmp_path):
    ours = folder.network, folder.sharing_status, folder.readiness, folder.preferences
    for path in ours:
        sparse(path, b"{", VAST)
    assert capped("support-bundle --out", tmp_path / "support.txt")[0] == 0
    assert "Could not be read" not in (tmp_path / "support.txt").read_text(encoding="utf-8")
    assert read_preferences(folder) == Preferences()
    written(folder.preferences, '{"a":' + "[" * 500_000)
    assert read_preferences(folder) == Preferences()
