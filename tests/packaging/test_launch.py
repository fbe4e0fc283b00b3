import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import launch

ROOT = Path(__file__).parents[2]
LAUNCHER = ROOT / "packaging" / "launch.py"

# A project that builds itself and needs nothing, so that the real pip installs it offline.
TINY_PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
"""
TINY_BACKEND = r'''
import os, zipfile

PROGRAM = """
import json, os, sys
def main():
    print(json.dumps([sys.argv[1:], os.getcwd(), sys.stdin.read()]))
    return 7
"""

def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    name, info = "tiny-1-py3-none-any.whl", "tiny-1.dist-info/"
    with zipfile.ZipFile(os.path.join(wheel_directory, name), "w") as wheel:
        wheel.writestr("tiny.py", PROGRAM)
        wheel.writestr(info + "METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
        wheel.writestr(info + "WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(info + "entry_points.txt", "[console_scripts]\ncadfallback = tiny:main\n")
        wheel.writestr(info + "RECORD", "")
    return name
'''


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "a clone"
    (root / "packaging").mkdir(parents=True)
    (root / "pyproject.toml").write_text(TINY_PYPROJECT)
    (root / "backend.py").write_text(TINY_BACKEND)
    (root / "packaging" / "constraints.txt").write_text("")
    shutil.copy(LAUNCHER, root / "packaging")
    return root


class Installer:
    """Stands in for venv and pip, and notes what they were asked to do."""

    def __init__(self):
        self.steps = []
        self.online = True

    def __call__(self, command, cwd=None, **_):
        if "venv" in command:
            self.steps.append("venv")
            self._leave(Path(command[-1]).parent, "python")
        elif "install" in command:
            self.steps.append(command[-1])
            if not self.online:
                return False
            self._leave(cwd, "cadfallback")
        return "venv" in command or Path(command[0]).exists()

    def _leave(self, root, name):
        program = Path(launch.Environment(root).program(name))
        program.parent.mkdir(exist_ok=True)
        program.touch()

    def prepare(self, root, *extras):
        self.steps = []
        launch.Environment(root).prepare(set(extras))
        return self.steps


@pytest.fixture
def installer(monkeypatch):
    installer = Installer()
    monkeypatch.setattr(launch, "succeeds", installer)
    return installer


def test_the_command_gets_the_arguments_folder_and_streams_and_sets_the_status(project, tmp_path):
    def start():
        return subprocess.run(
            [sys.executable, project / "packaging" / "launch.py", "run", "two words"],
            cwd=tmp_path,
            # Nothing on the path, so that no system package is installed either.
            env=os.environ | {"PIP_NO_INDEX": "1", "PATH": str(tmp_path)},
            input="ON P12",
            capture_output=True,
            text=True,
        )

    first, second = start(), start()
    for result in (first, second):
        assert result.returncode == 7, result.stderr
        assert json.loads(result.stdout) == [["run", "two words"], str(tmp_path), "ON P12"]
    assert "Step 1 of 3" in first.stderr and "Step 2 of 3" in first.stderr
    assert "Successfully installed" not in first.stderr
    assert "Successfully installed tiny" in (project / ".venv" / "install.log").read_text()
    assert second.stderr == ""


def test_a_failure_shows_the_end_of_the_log_and_says_where_the_rest_is(project, tmp_path):
    noise = "for number in range(100): print('line', number)\nraise SystemExit('The disk is full')"
    (project / "backend.py").write_text(noise)
    result = subprocess.run(
        [sys.executable, project / "packaging" / "launch.py", "calls"],
        env=os.environ | {"PIP_NO_INDEX": "1", "PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    log = project / ".venv" / "install.log"
    assert (result.returncode, result.stdout) == (1, "")
    assert "The disk is full" in result.stderr and str(log) in result.stderr
    assert "line 5\n" in log.read_text() and "line 5\n" not in result.stderr


FETCHING = """Obtaining file:///clone
Collecting click>=8.5 (from cadfallback==1)
  Downloading click-8.5.1-py3-none-any.whl (108 kB)
Requirement already satisfied: pip in ./.venv
Collecting eclipse-zenoh>=1.10.2 (from cadfallback==1)
"""
INSTALLING = f"{FETCHING}Installing collected packages: eclipse-zenoh, click, cadfallback\n"


@pytest.mark.parametrize(
    ("log", "installed", "shown"),
    [
        ("", 0, "Step 2 of 3: finding what to fetch"),
        (FETCHING, 0, "Step 2 of 3: fetching eclipse-zenoh (2 of at most 70)"),
        (INSTALLING, 0, "Step 3 of 3: installing eclipse-zenoh (1 of 3)"),
        (INSTALLING, 1, "Step 3 of 3: installing click (2 of 3)"),
        (INSTALLING, 3, "Step 3 of 3: installing cadfallback (3 of 3)"),
    ],
)
def test_progress_names_the_step_and_the_package(log, installed, shown):
    assert launch.pip_progress(log, 70, installed) == shown


@pytest.mark.parametrize(
    ("is_terminal", "written"), [(True, "\rlonger\rlonger\rnext  \n"), (False, "longer\nnext\n")]
)
def test_progress_keeps_to_one_line_of_a_terminal(capsys, monkeypatch, is_terminal, written):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    status = launch.StatusLine()
    for text in ("longer", "longer", "next"):
        status.show(text)
    status.end()
    assert capsys.readouterr().err == written


def test_only_what_is_missing_is_installed(project, installer):
    assert installer.prepare(project) == ["venv", "."]
    assert installer.prepare(project) == []
    assert installer.prepare(project, "test", "check") == [".[check,test]"]
    assert installer.prepare(project, "test") == []
    assert installer.prepare(project) == []


@pytest.mark.parametrize("name", ["pyproject.toml", "packaging/constraints.txt"])
def test_changed_requirements_are_installed_with_the_extras_already_there(project, installer, name):
    installer.prepare(project, "test")
    (project / name).write_text("# changed")
    assert installer.prepare(project) == [".[test]"]


def test_a_half_made_environment_is_made_again(project, installer):
    installer.online = False
    with pytest.raises(launch.LaunchFailed, match="Check the network"):
        installer.prepare(project)
    (project / ".venv" / "debris").mkdir()
    installer.online = True
    assert installer.prepare(project) == ["venv", "."]
    assert not (project / ".venv" / "debris").exists()


def test_a_moved_environment_is_made_again(project, installer):
    installer.prepare(project)
    assert installer.prepare(project.rename(project.with_name("moved"))) == ["venv", "."]


def test_an_environment_that_lost_its_python_is_made_again(project, installer):
    installer.prepare(project)
    Path(launch.Environment(project).program("python")).unlink()
    assert installer.prepare(project) == ["venv", "."]


def test_failing_to_add_the_test_tools_leaves_the_program_ready(project, installer):
    installer.prepare(project)
    installer.online = False
    with pytest.raises(launch.LaunchFailed):
        installer.prepare(project, "test")
    assert installer.prepare(project) == []


def test_only_one_launcher_holds_the_lock(tmp_path):
    with (tmp_path / "lock").open("ab") as other:
        with launch.locked(tmp_path / "lock"):
            assert not launch.took_lock(other.fileno())
        assert launch.took_lock(other.fileno())


def test_an_old_python_is_told_which_one_it_needs(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 9, 2))
        status = launch.main(["demo"])
    assert status == 1
    assert "needs Python 3.11 or later, and this is Python 3.9" in capsys.readouterr().err


def test_every_check_runs_though_one_fails(project, monkeypatch, capsys):
    ran = []

    def call(command, cwd):
        ran.append(Path(command[0]).stem)
        return int("format" in command)

    monkeypatch.setattr(subprocess, "call", call)
    assert launch.run_checks(launch.Environment(project)) == 1
    assert ran == ["ruff", "ruff", "mypy", "lint-imports"]
    assert "Failed: ruff format --check ." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("verb", "module"), [("test", "pytest"), ("benchmark", "tests.benchmarks.run")]
)
def test_tests_and_benchmarks_run_in_the_root(project, installer, monkeypatch, verb, module):
    monkeypatch.chdir(project.parent)
    monkeypatch.setattr(launch, "missing_libraries", list)
    monkeypatch.setattr(launch, "hand_over", lambda command: (Path.cwd(), command[1:]))
    started = launch.launch([verb, "-x"], launch.Environment(project))
    assert started == (project, ["-m", module, "-x"])
    assert installer.steps == ["venv", ".[test]"]


def test_preparing_installs_for_every_other_verb_and_runs_nothing(project, installer, monkeypatch):
    monkeypatch.setattr(launch, "missing_libraries", list)
    assert launch.launch(["prepare"], launch.Environment(project)) == 0
    assert not any(installer.prepare(project, *extras) for extras in launch.EXTRAS.values())


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", True),
        ("demo", True),
        ("--drill --user calls", True),
        ("--emergency Pat", True),
        ("--data=here", True),
        ("--data demo calls --json", False),
        ("--help", False),
    ],
)
def test_qt_matters_only_to_commands_with_a_window(arguments, expected):
    assert launch.opens_a_window(arguments.split()) is expected


def provide_libraries(monkeypatch, *, root, tool):
    """Runs the step on a computer that lacks libEGL, and returns the commands that it ran."""
    ran = []
    monkeypatch.setattr(launch, "missing_libraries", lambda: [] if ran else ["libEGL.so.1"])
    monkeypatch.setattr(launch, "is_root", lambda: root)
    monkeypatch.setattr(launch, "succeeds", lambda command: ran.append(" ".join(command)))
    monkeypatch.setattr(shutil, "which", lambda name: name == tool)
    monkeypatch.setenv("DEBIAN_FRONTEND", "noninteractive")
    launch.provide_qt_libraries()
    return ran


def test_root_installs_the_libraries_that_qt_lacks(monkeypatch):
    assert provide_libraries(monkeypatch, root=True, tool="apt-get") == [
        "apt-get update",
        "apt-get install -y --no-install-recommends libegl1",
    ]


@pytest.mark.parametrize(
    ("tool", "advice"),
    [
        ("apt-get", "update && sudo apt-get install -y --no-install-recommends libegl1"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)'"),
        ("pacman", "with its package manager"),
    ],
)
def test_anyone_else_is_told_the_command(monkeypatch, capsys, tool, advice):
    assert provide_libraries(monkeypatch, root=False, tool=tool) == []
    output = capsys.readouterr()
    assert advice in output.err
    assert output.out == ""


def test_every_dependency_has_an_exact_pin():
    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    lines = (ROOT / "packaging" / "constraints.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert [pin for pin in pins if not re.fullmatch(r"[\w.-]+==[\w.]+", pin)] == []
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    assert {name(each) for group in groups for each in group} - set(map(name, pins)) == set()
