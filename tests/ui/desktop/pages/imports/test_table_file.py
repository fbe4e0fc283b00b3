import pytest

from tests.ui.desktop.user import click, click_button
from ui.desktop.pages.imports import table_file

CALLS = "Call Number,Received,Call Type,Address\n" + "".join(
    f"{7000 + n},2016-12-31 23:50:00,FIGHT,{n} Elm St\n" for n in range(1200)
)


@pytest.fixture
def opened(user, tmp_path):
    def opened():
        section = user.open_section("Replay a CAD export")
        (tmp_path / "calls.csv").write_text(CALLS, encoding="utf-8")
        click_button(section, "Choose a file…")
        user.name_file(tmp_path / "calls.csv")
        user.finish_jobs()
        return section

    return opened


def test_a_small_file_is_read_to_its_end_unasked(opened):
    section = opened()
    assert section.file.remarks.toPlainText().startswith("1,200 calls")
    assert section.go.isEnabled() and not section.file.read_all.isVisible()


def test_a_large_file_cannot_be_used_until_all_of_it_has_been_read(opened, user, monkeypatch):
    monkeypatch.setattr(table_file, "_READ_UNASKED_BYTES", 1000)
    section = opened()
    assert section.file.remarks.toPlainText().startswith("Only the start of calls.csv was read")
    assert section.file.preview.rows and not section.go.isEnabled()
    click(section.file.read_all)
    user.finish_jobs()
    assert section.go.isEnabled() and len(section.file.result[0].calls) == 1200
    assert "Only the start" not in section.file.remarks.toPlainText()
