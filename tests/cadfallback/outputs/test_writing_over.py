"""No command destroys a file that cannot be made again, and scheduled ones go on working."""

import ast
import shutil

import pytest
from click.testing import CliRunner
from msgspec.structs import replace
from reportlab.pdfgen.canvas import Canvas

from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.log.folder import DataFolder
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.exports import export, rows_of
from tests.support.shell import ROOT
from tests.test_manual import flags_of, shell_commands
from ui.shell.main import cli

REPEATABLE = {
    "backup": "backup",
    "bundle": "bundle write",
    "csv": "export --format csv --out",
    "unit-csv": "export --format unit-csv --out",
    "xlsx": "export --format xlsx --out",
    "cards": "export --format pdf --out",
    "snapshot": "snapshot --out",
    "shift": "shift-report --out",
    "after-action": "after-action --out",
    "reconciliation": "reconciliation-report --out",
    "go-kit": "go-kit --cards 0 --out",
    "audit": "audit --out",
    "support": "support-bundle --out",
    "checklists": "checklists export",
    "emergency": "seal emergency-code --out",
    "recovery": "seal recovery-key --out",
    "drill csv": "--drill export --format csv --out",
    "drill snapshot": "--drill snapshot --out",
}
WRITERS = REPEATABLE | {
    "join": "enroll --position {} --out",
    "blanks": "blanks --cards 1 --out",
}


class Shell:
    def __init__(self, data):
        self.data, self._codes = data, iter(f"X{n}" for n in range(99))

    def __call__(self, words, *more, typed=""):
        words = words.format(next(self._codes)) if "{}" in words else words
        arguments = ["--data", self.data, "--user", OPERATOR, *words.split(), *more]
        environment = {"CADFALLBACK_PASSWORD": PASSWORD}
        return CliRunner().invoke(cli, list(map(str, arguments)), input=typed, env=environment)

    def does(self, words, *more, typed=""):
        result = self(words, *more, typed=typed)
        assert result.exit_code == 0, result.output

    def refuses(self, words, path, *more):
        before = path.read_bytes()
        result = self(words, path, *more)
        assert (result.exit_code, path.read_bytes()) == (1, before), words
        return " ".join(result.stderr.split())

    def takes(self, call="fire; 1 Elm St"):
        self.does("run", typed=f"NEW {call}\n")


@pytest.fixture
def shell(data):
    (shell := Shell(data)).takes()
    return shell


@pytest.fixture
def stranger(tmp_path):
    """Another agency, with no calls."""
    other = Shell(tmp_path / "other")
    other.does("init --agency Elsewhere --position B --timezone America/Chicago")
    return other


def test_no_command_writes_over_a_backup_unless_told_to(shell, tmp_path):
    shell.does("backup", path := tmp_path / "file")
    for name, words in WRITERS.items():
        if name != "backup":
            assert "is a CAD Fallback backup" in shell.refuses(words, path)
            shell.does(words, shutil.copy(path, tmp_path / name), "--replace")
            assert (tmp_path / name).read_bytes() != path.read_bytes()


def test_each_file_is_refreshed_by_its_own_command_and_refused_to_the_next(shell, tmp_path):
    for name, words in REPEATABLE.items():
        shell.does(words, tmp_path / name)
    shell.takes("fall; 2 Oak St")
    names = list(REPEATABLE)
    for name, following in zip(names, [*names[1:], names[0]], strict=True):
        shell.refuses(REPEATABLE[following], tmp_path / name)
        shell.does(REPEATABLE[name], tmp_path / name)
    assert len(rows_of(tmp_path / "csv")) == 2


@pytest.mark.parametrize("name", ["csv", "snapshot"])
def test_a_drill_and_the_real_records_do_not_replace_each_other(shell, tmp_path, name):
    shell.does(WRITERS[name], real := tmp_path / "real")
    shell.does(WRITERS[f"drill {name}"], drill := tmp_path / "drill")
    assert "and not its drill" in shell.refuses(WRITERS[f"drill {name}"], real)
    assert "is this position's drill" in shell.refuses(WRITERS[name], drill)


@pytest.mark.parametrize("name", ["join", "blanks"])
def test_a_file_that_is_like_no_other_is_never_replaced_and_nothing_is_spent(shell, tmp_path, name):
    shell.does(WRITERS[name], path := tmp_path / "file")
    before = shell("positions").stdout, shell("paper-runs").stdout
    shell.refuses(WRITERS[name], path)
    assert (shell("positions").stdout, shell("paper-runs").stdout) == before


def test_another_agency_replaces_none_of_our_files(shell, stranger, tmp_path):
    for name in ("backup", "bundle", "csv", "snapshot", "audit", "support", "emergency"):
        shell.does(WRITERS[name], tmp_path / name)
        stranger.does(WRITERS[name], tmp_path / f"their {name}")
        stranger.refuses(WRITERS[name], tmp_path / name)


def test_a_folder_put_back_from_an_older_copy_replaces_nothing_newer(shell, data, tmp_path):
    shutil.copytree(data, tmp_path / "older")
    shell.takes("fall; 2 Oak St")
    for name in ("backup", "bundle", "csv"):
        shell.does(WRITERS[name], tmp_path / name)
    shutil.rmtree(data)
    shutil.copytree(tmp_path / "older", data)
    for _ in range(3):
        shell.takes("noise; 3 Ash St")
    assert "would lack" in shell.refuses("backup", tmp_path / "backup")
    assert "would lack" in shell.refuses("bundle write", tmp_path / "bundle")
    shell.refuses(WRITERS["csv"], tmp_path / "csv")


def test_a_restored_laptop_replaces_only_what_it_has_all_of(shell, tmp_path):
    shell.does(WRITERS["csv"], tmp_path / "calls.csv")
    shell.does("backup", monday := tmp_path / "monday")
    shell.takes("fall; 2 Oak St")
    shell.does("backup", tuesday := tmp_path / "tuesday")
    (new := Shell(tmp_path / "new")).does("restore", monday)
    new.does("backup", monday)
    new.does(WRITERS["csv"], tmp_path / "calls.csv")
    assert "would lack" in new.refuses("backup", tuesday)


def test_a_narrower_export_is_refused_and_a_wider_one_is_not(shell, tmp_path):
    shell.takes("BURGLARY; 2 Oak St")
    narrow, path = "export --format csv --agency fire --out", tmp_path / "calls.csv"
    shell.does(narrow, path)
    shell.does(WRITERS["csv"], path)
    manifest = (tmp_path / "calls.csv.manifest.json").read_bytes()
    assert "would lack 1 of its calls" in shell.refuses(narrow, path)
    assert (tmp_path / "calls.csv.manifest.json").read_bytes() == manifest


def test_a_call_that_has_left_a_selection_does_not_stop_its_schedule(context, run, tmp_path):
    call = run("NEW ; 2 Oak St").call
    assert len(rows_of(export(context, "csv", tmp_path / "fire.csv", agency="fire"))) == 1
    edit_call(context, call.id, call.card, replace(call.card, disciplines=("police",)))
    assert rows_of(export(context, "csv", tmp_path / "fire.csv", agency="fire")) == []


def test_an_export_that_someone_has_edited_is_theirs(shell, tmp_path):
    shell.does(WRITERS["csv"], path := tmp_path / "calls.csv")
    path.write_bytes(path.read_bytes() + b"checked by the chief\r\n")
    shell.refuses(WRITERS["csv"], path)


def test_a_manifest_replaces_only_a_manifest(shell, tmp_path):
    shell.does("backup", beside := tmp_path / "calls.csv.manifest.json")
    path = tmp_path / "calls.csv"
    assert "is a CAD Fallback backup" in shell(WRITERS["csv"], path).stderr
    assert not path.exists()
    beside.unlink()
    shell.does(WRITERS["csv"], path)
    path.unlink()
    shell.does(WRITERS["csv"], path)
    beside.unlink()
    shell.does(WRITERS["csv"], path)


def test_a_folder_of_eidos_is_guarded_as_a_file_is(shell, tmp_path):
    eido, folder = "export --format eido --out", tmp_path / "eido"
    shell.does(eido, folder)
    shell.does(eido, folder)
    assert shell(f"--drill {eido}", folder).exit_code == 1
    (folder / "notes.txt").write_text("ours")
    assert shell(eido, folder, "--replace").exit_code == 1
    assert len(list(folder.iterdir())) == 2


def test_a_link_is_judged_by_what_it_leads_to_and_an_empty_file_by_nothing(shell, tmp_path):
    shell.does("backup", tmp_path / "backup")
    (link := tmp_path / "link").symlink_to(tmp_path / "backup")
    shell.refuses(WRITERS["snapshot"], link)
    (empty := tmp_path / "empty").touch()
    shell.does(WRITERS["snapshot"], empty)


def test_no_data_folder_loses_a_file_of_its_own_even_with_replace(shell, stranger, data):
    folder = DataFolder(data)
    places = [getattr(folder, name) for name in dir(folder) if name != "path"]
    assert all(folder.uses_name(one.name) for one in places if isinstance(one, type(data)))
    for path in (data / "Backup.JSON", data / "files" / "x", stranger.data / "keys.json"):
        assert "store's own files" in shell(WRITERS["snapshot"], path, "--replace").stderr
    shell.does(WRITERS["snapshot"], data / "snapshot.pdf")


def test_files_from_before_notes_were_kept_are_known_too(shell, data, tmp_path, monkeypatch):
    names = "csv", "cards", "snapshot", "drill snapshot", "shift", "after-action", "go-kit"
    names += "reconciliation", "audit", "checklists"
    with monkeypatch.context() as release:
        set_creator = Canvas.setCreator
        release.setattr(Canvas, "setCreator", lambda it, _: set_creator(it, "CAD Fallback"))
        for name in names:
            shell.does(WRITERS[name], tmp_path / name)
    shutil.rmtree(DataFolder(data).written)
    shell.takes("fall; 2 Oak St")
    for name, following in zip(names, [*names[1:], names[0]], strict=True):
        shell.refuses(WRITERS[following], tmp_path / name)
        shell.does(WRITERS[name], tmp_path / name)


def test_a_refused_export_is_not_audited_as_one(shell, data, tmp_path):
    (path := tmp_path / "letter.txt").write_text("Dear chief")
    shell.refuses(WRITERS["csv"], path)
    assert "letter.txt" not in shell("audit").stdout
    with sign_in(data, OPERATOR, PASSWORD) as session:
        assert not list(session.folder.written.glob("*"))


def test_every_command_that_names_a_file_to_write_takes_replace():
    writers = [flags_of(one) for _, one in shell_commands() if "--out" in flags_of(one)]
    assert writers and all("--replace" in flags for flags in writers)


def test_only_the_data_folders_own_files_are_written_without_the_guard():
    """A new writer of a file that someone names must use `Output`, and not join this list."""
    users = {
        path.relative_to(ROOT).as_posix()
        for package in ("cadfallback", "forms", "sync", "ui")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.alias) and node.name.endswith("written_whole")
    }
    assert users == {
        *("cadfallback/outputs/output.py", "cadfallback/outputs/written.py"),
        *("cadfallback/access/failures.py", "cadfallback/access/notice.py"),
        *("cadfallback/readiness/last_check.py", "cadfallback/log/keyring.py"),
        *("cadfallback/session/recovery/startup_file.py", "sync/backup/settings.py"),
        *("sync/positions/network.py", "ui/desktop/console/preferences.py"),
        "cadfallback/log/staging.py",
    }
