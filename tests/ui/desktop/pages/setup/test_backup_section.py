import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.access.records import CodeKind, sheets_of, uses_of
from cadfallback.agency.people import Role
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.log.folder import DataFolder
from sync.backup.writing import back_up
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.damage import spoil
from tests.support.disks import taken_away
from tests.support.getting_in import WORDS, sealed_code
from tests.support.positions import joined, locations, type_at
from tests.ui.desktop.user import PATIENCE_MS, click, click_button, focus, press, type_text
from ui.desktop.app.application import Launch


@pytest.fixture
def stick(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick"


def look(user):
    user.window.check_store()
    QApplication.processEvents()


def turn(user):
    user.console.backups.service.take_turn()
    look(user)


def test_a_pulled_stick_is_in_the_alert_strip_until_it_is_back(user, stick):
    section, strip = user.open_section("Backup"), user.workspace.strip
    assert "They are off" in section.state.text()
    click_button(section, "Choose a folder…")
    user.name_file(stick)
    turn(user)
    assert "Last backed up" in section.state.text()
    with taken_away(stick):
        turn(user)
        assert "Plug the stick back in" in strip.text.text()
    turn(user)
    assert "stick" not in strip.text.text()


def test_a_backup_by_hand_and_another_positions_restored(user, session, stick, tmp_path):
    section = user.open_section("Backup")
    click_button(section, "Back up to a file…")
    user.name_file(stick / "b.cfbackup")
    assert "read it back" in section.job.message.text()
    with joined(session, tmp_path / "c", "C") as other:
        other.update_key_file()
        type_at(other, "NEW NOISE; 2 Oak St")
        file = back_up(other, stick / "c.cfbackup").path
    spoil(file, file.stat().st_size - 1)
    click_button(section, "Restore a backup…")
    user.name_file(file)
    section.user.setText(OPERATOR)
    section.password.setText(PASSWORD)
    click_button(section, "Restore")
    user.finish_jobs()
    assert "damaged" in section.job.message.text() and locations(session) == []
    click(section.partly)
    user.finish_jobs()
    assert locations(session) == ["2 Oak St"]


def test_damage_in_mid_shift_leaves_the_card_and_the_focus_where_they_are(user, session):
    user.elsewhere("NEW NOISE; 1 Elm St")
    session.close()
    type_text("2 Oak")
    session.folder.mark_damage()
    look(user)
    assert saved_drafts(user.console.context)[0].card.location == "2 Oak"
    assert focus() is user.edits["location"]
    type_text(" St")
    press("Ctrl+Return")
    ours = user.console.session
    user.qtbot.waitUntil(lambda: locations(ours) == ["1 Elm St", "2 Oak St"], timeout=PATIENCE_MS)
    user.qtbot.waitUntil(
        lambda: look(user) or "known to be missing" in user.console.backups.status.loss
    )
    line = user.workspace.fault_band.loss
    assert line.isVisible() and "set aside" in line.text.text()
    click_button(line, "See Backup")
    section = user.open_section("Backup")
    assert "set-aside" in section.loss.text()
    click(section.noted)
    user.qtbot.waitUntil(lambda: look(user) or not line.isVisible())


@pytest.fixture
def new_laptop(qtbot, session, run, stick, tmp_path):
    """Backs up, and gives a new laptop's Restore window with the file's name typed."""

    def new_laptop(harm=lambda file: None):
        run("NEW NOISE; 1 Elm St")
        harm(file := back_up(session, stick / "b.cfbackup").path)
        launched = Launch(DataFolder(tmp_path / "new"), None, drill=False)
        click_button(launched.start_window, "Restore a backup")
        launched.start_window.activateWindow()
        qtbot.waitUntil(launched.start_window.isActiveWindow)
        type_text(f"{file}\n")
        return launched

    return new_laptop


def refilled_agency(qtbot, launched):
    qtbot.waitUntil(lambda: len(launched.window.console.board.calls) == 1, timeout=PATIENCE_MS)
    return launched.window.console.context.agency


def test_the_first_run_restores_a_backup(qtbot, new_laptop):
    launched = new_laptop()
    type_text(f"{OPERATOR}\nnot the one\n")
    assert "passwords of its day" in launched.start_window.message.text()
    type_text(f"{PASSWORD}\n")
    assert refilled_agency(qtbot, launched).operator == OPERATOR


def test_the_emergency_code_restores_a_backup_and_its_use_is_announced(qtbot, session, new_laptop):
    code = sealed_code(session, CodeKind.EMERGENCY)
    launched = new_laptop()
    click_button(launched.start_window, "Use the emergency code")
    type_text(f"Pat Example\n{code}\n")
    agency = refilled_agency(qtbot, launched)
    (use,) = uses_of(agency, *sheets_of(agency, CodeKind.EMERGENCY))
    assert (use.name, agency.operator) == ("Pat Example", "Pat Example (emergency code)")


def test_the_recovery_key_restores_a_backup_even_after_a_wrong_name(qtbot, session, new_laptop):
    key = sealed_code(session, CodeKind.RECOVERY)
    launched = new_laptop()
    click_button(launched.start_window, "Use the recovery key")
    type_text(f"{key}\nnobody\n{WORDS}\n{WORDS}\n")
    assert f"only an administrator: {OPERATOR}" in launched.start_window.message.text()
    launched.start_window.user.setText(OPERATOR)
    type_text(f"{WORDS}\n{WORDS}\n")
    assert refilled_agency(qtbot, launched).has_role(Role.ADMINISTRATOR)


def test_what_is_sound_of_a_backup_is_used_without_typing_the_password_again(new_laptop):
    launched = new_laptop(lambda file: spoil(file, file.stat().st_size - 200))
    type_text(f"{OPERATOR}\n{PASSWORD}\n")
    assert launched.window is None
    click_button(launched.start_window, "Use what is sound of it")
    assert launched.window.console.context.agency.operator == OPERATOR
