import sys

import pytest

from ui.shared.packaged import begin, system_environment
from ui.shell.invocation import default_folder


@pytest.fixture
def stick(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "cadfallback"))
    return tmp_path


def test_a_data_folder_beside_the_program_keeps_the_records_there(stick):
    assert not default_folder().is_relative_to(stick)
    (stick / "data").mkdir()
    assert default_folder() == stick / "data"


def test_a_data_folder_beside_python_means_nothing(stick, monkeypatch):
    (stick / "data").mkdir()
    monkeypatch.delattr(sys, "frozen")
    assert not default_folder().is_relative_to(stick)


@pytest.mark.parametrize("before", [None, "/opt/sound"])
def test_the_systems_programs_do_not_get_our_libraries(stick, monkeypatch, before):
    monkeypatch.setenv("LD_LIBRARY_PATH", str(stick / "_internal"))
    monkeypatch.setenv("LD_LIBRARY_PATH_ORIG", before or "")
    assert system_environment().get("LD_LIBRARY_PATH") == before


def test_no_code_is_taken_from_the_command_line(monkeypatch, capsys):
    code = "from multiprocessing.resource_tracker import main;print('ran')"
    monkeypatch.setattr(sys, "argv", ["cadfallback", "-c", code])
    begin()
    assert capsys.readouterr().out == ""
