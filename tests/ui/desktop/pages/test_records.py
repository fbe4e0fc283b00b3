import pytest

from tests.ui.desktop.user import click_button, pick, press, type_text


@pytest.fixture
def closed(user):
    user.elsewhere("ON P11", "NEW NOISE; 412 Main St; name=Nguyễn; phone=555-0142; note=Drums")
    call = user.elsewhere("D 1 P11", "CL P11; REPORT")
    user.elsewhere("NEW ALARM; 9 Oak Ave")
    press("Ctrl+F")
    return call


def test_a_closed_call_is_found_by_anything_on_it(user, closed):
    for words in (closed.number, "412 main", "555-0142", "nguyen", "P11", "drums"):
        press("Ctrl+F")
        type_text(words)
        assert user.workspace.page("Records").found.keys == [closed.id], words


def test_a_call_that_was_found_can_be_reopened(user, closed):
    type_text("drums\n")
    press("Return")
    pick("Reopen")
    assert closed.id in user.calls.pending.items


@pytest.mark.parametrize(
    ("item", "name", "mark"),
    [
        ("CSV, a row for each call", "calls.csv", "Nguyễn"),
        ("CSV, a row for each unit", "units.csv", "P11"),
        ("PDF", "cards.pdf", "%PDF"),
    ],
)
def test_each_format_is_exported(user, closed, tmp_path, item, name, mark):
    click_button(user.window, "Export all calls")
    pick(item)
    user.name_file(tmp_path / name)
    assert mark.encode() in (tmp_path / name).read_bytes()
    assert "not encrypted" in user.workspace.page("Records").job.message.text()


def test_an_export_that_fails_out_of_sight_is_reported_on_the_board(user, closed, data):
    user.workspace.page("Records").export("csv", data / "store.db")
    user.workspace.show_page("Dispatch")
    user.finish_jobs()
    assert user.said.startswith("✗")
