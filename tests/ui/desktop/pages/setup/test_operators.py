import pypdfium2
import pytest

from cadfallback.access.lockouts import record_failures
from cadfallback.agency.operators import add_operator, reset_password
from cadfallback.agency.people import Operator, Role
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import hire, strike_out
from tests.ui.desktop.user import click, click_button, pick, press, type_text
from ui.desktop.console.printing import PrintWindow

OWN = "seven quiet meadows"


def test_operators_are_managed_in_set_up(user, data):
    section = user.open_section("Operators")
    listed = section.list
    listed.user.setFocus()
    type_text("rlee\nRobin Lee\n")
    user.finish_jobs()
    ((name, first),) = section.passwords.grid.rows
    sign_in(data, name, first).close()

    listed.grid.selectRow(1)
    click_button(listed, "Change role")
    pick("Supervisor")
    user.activate()
    click_button(listed, "Change name…")
    type_text("Robin Q. Lee\n")
    click_button(listed, "Reset password…")
    press("Return")
    user.finish_jobs()
    ((_, second),) = section.passwords.grid.rows
    assert second != first
    sign_in(data, name, second).close()

    click_button(listed, "Disable…")
    press("Return")
    assert listed.grid.rows[1] == ("rlee", "Robin Q. Lee", "Supervisor", "Disabled")
    listed.grid.selectRow(0)
    click_button(listed, "Disable…")
    press("Return")
    assert "last administrator" in user.said


@pytest.mark.parametrize("remedy", ["Release the lock", "Reset password…"])
def test_a_locked_account_shows_in_the_list_and_is_freed_there(user, session, remedy):
    hire(session, "rlee", Role.DISPATCHER)
    strike_out(session, "rlee")
    record_failures(session.agency, session.folder)
    listed = user.open_section("Operators").list
    listed.grid.selectRow(1)
    assert listed.grid.rows[1][-1] == "Locked"
    click_button(listed, remedy)
    press("Return")
    user.finish_jobs()
    assert listed.grid.rows[1][-1] == "One-time password"


def test_a_refused_name_stays_to_be_corrected(user):
    listed = user.open_section("Operators").list
    listed.user.setFocus()
    type_text(f"{OPERATOR}\nSomeone Else\n")
    user.finish_jobs()
    assert "already an operator" in listed.job.message.text()
    assert listed.name.text() == "Someone Else"


def test_an_import_is_previewed_and_its_passwords_are_printed_and_forgotten(user, tmp_path):
    (file := tmp_path / "staff.csv").write_text("Name,Title\nRobin Lee,Lead\nKim Sample,TCO\n")
    section = user.open_section("Operators")
    importer = section.begin_import()
    importer.file.open(file)
    user.finish_jobs()
    assert (
        "1 new supervisor: rlee.\n1 new dispatcher: ksample." in importer.file.remarks.toPlainText()
    )
    click(importer.go)
    user.finish_jobs()
    assert len(section.list.grid.rows) == 3
    click_button(section, "Print slips…")
    user.finish_jobs()
    preview = user.window.findChild(PrintWindow)
    text = pypdfium2.PdfDocument(preview.pdf)[0].get_textpage().get_text_range()
    assert [password in text for _, password in section.passwords.grid.rows] == [True, True]
    preview.close()
    user.activate()
    click_button(section, "Done…")
    press("Return")
    assert (section.passwords.isVisible(), section.passwords.grid.rows) == (False, [])


def test_a_call_taker_changes_their_own_password_and_no_account(session, open_window, data):
    add_operator(session, "boss", Role.ADMINISTRATOR, "lantern over harbor")
    session.agency.save(Operator(OPERATOR, role=Role.CALL_TAKER), ["role"])
    user = open_window()
    assert not user.open_section("Operators").list.user.isVisible()
    form = user.open_section("My password")
    form.setFocus()
    type_text(f"{PASSWORD}\n{OWN}\n{OWN}x\n")
    assert "differ" in form.job.message.text()
    press("Backspace", "Return")
    user.finish_jobs()
    assert form.old.text() == form.new.text() == ""
    sign_in(data, OPERATOR, OWN).close()


def test_a_password_that_has_been_reset_elsewhere_gets_no_slip(user, session):
    section = user.open_section("Operators")
    for name in ("rlee", "sray"):
        section.list.user.setFocus()
        type_text(f"{name}\n\n")
        user.finish_jobs()
    reset_password(session, "rlee", OWN)
    click_button(section, "Print slips…")
    assert list(section.passwords.passwords) == ["sray"]
    assert "rlee" in user.said
