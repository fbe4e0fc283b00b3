from PySide6.QtWidgets import QFileDialog, QLabel, QLineEdit

from sync.backup.writing import back_up
from tests.ui.desktop.user import click_button


def warning_in(user):
    (dialog,) = (d for d in user.window.findChildren(QFileDialog) if d.isVisible())
    labels = [one.text() for one in dialog.findChildren(QLabel) if one.isVisible()]
    return dialog, "".join(text for text in labels if "▲" in text)


def test_a_file_is_replaced_only_after_being_named_for_what_it_is(user, session, tmp_path):
    backup = back_up(session, tmp_path / "stick.cfbundle").path
    before = backup.read_bytes()
    click_button(user.open_section("Positions"), "Write a bundle…")
    for _ in range(2):
        user.name_file(backup)
    dialog, warning = warning_in(user)
    assert "stick.cfbundle is a CAD Fallback backup" in warning
    assert backup.read_bytes() == before
    dialog.findChild(QLineEdit, "fileNameEdit").setText("another")
    assert warning_in(user)[1] == ""
    user.name_file(backup)
    click_button(dialog, "Replace it")
    user.finish_jobs()
    assert backup.read_bytes().startswith(b"CAD Fallback bundle")
