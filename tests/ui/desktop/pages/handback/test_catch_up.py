"""Keying calls into CAD, and closing the outage, through the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from cadfallback.handback.handover import cad_number_of
from sync.positions.network import Network
from tests.support.loopback import free_address
from tests.support.positions import exchange, joined
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.user import (
    PATIENCE_MS,
    User,
    choose,
    click,
    click_button,
    enter_commands,
    press,
    take_call,
    type_text,
)
from ui.desktop.app.window import MainWindow
from ui.desktop.console.printing import PrintWindow


class Keyer:
    """Drives the Hand-back tab as a user would."""

    def __init__(self, user):
        self.user, self.page = user, user.open_page("Hand-back")
        self.queue = self.page.show_section("Catch-up queue")
        self.wait(lambda: self.page.hand_back.ledger is not None)

    window = property(lambda self: self.queue.keying)
    location = property(lambda self: self.window.call and self.window.call.card.location)

    def wait(self, condition):
        self.user.qtbot.waitUntil(condition, timeout=PATIENCE_MS)

    def start(self):
        click(self.queue.start)
        return self.turn_to()

    def turn_to(self):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        return self

    def copy_all(self):
        """Gives what each press of the space bar would let CAD paste."""
        pasted = []
        while True:
            press("Space")
            if self.window.number.hasFocus():
                return pasted
            pasted.append(QApplication.clipboard().text())

    def key(self, number, ending="Return"):
        pasted = self.turn_to().copy_all()
        type_text(number)
        press(ending)
        return pasted


@pytest.fixture
def keyer(user):
    user.elsewhere("ON P1", "@-9 NEW NOISE; 1 Elm St; name=Pat", "CLOSE 1; GOA")
    user.elsewhere("NEW FALL; 2 Oak Ave", "D 2 P1", "AR P1")
    return Keyer(user).start()


def test_one_key_copies_each_field_in_turn_and_the_clipboard_is_then_cleared(keyer):
    assert keyer.window.windowFlags() & Qt.WindowType.WindowStaysOnTopHint
    assert keyer.window.left.text() == "2 left, 1 of them open"
    fields = [field.text for field in keyer.window.fields.fields]
    assert keyer.copy_all() == fields
    assert {"2 Oak Ave", "FALL", "on scene"} <= {*fields, *map(str.lower, fields)}
    assert QApplication.clipboard().text() == ""


@pytest.mark.parametrize("leave", ["skip", "close", "wait"])
def test_the_clipboard_is_cleared_however_the_call_is_left(keyer, leave):
    press("Space")
    assert QApplication.clipboard().text()
    {
        "skip": lambda: click_button(keyer.window, "Skip"),
        "close": keyer.user.window.close,
        "wait": keyer.window.clipboard.expiry.timeout.emit,
    }[leave]()
    assert QApplication.clipboard().text() == ""


def test_what_was_copied_from_cad_is_left_on_the_clipboard(keyer):
    press("Space")
    QApplication.clipboard().setText("26-100")
    keyer.window.close()
    assert QApplication.clipboard().text() == "26-100"


def test_a_number_used_twice_is_refused_and_the_call_stays(keyer):
    keyer.key("26-100")
    keyer.key("26-100")
    assert "already the CAD number of B-261221-002" in keyer.window.message.text()
    assert (keyer.location, keyer.window.number.text()) == ("1 Elm St", "26-100")


def test_a_changed_call_comes_back_by_itself_with_just_the_change(keyer):
    keyer.key("26-100")
    keyer.key("26-101")
    assert keyer.window.title.text() == "✓ All done"
    keyer.user.elsewhere("SET 2; plate=ABC123")
    keyer.wait(lambda: keyer.location == "2 Oak Ave")
    assert keyer.turn_to().copy_all() == ["ABC123"]
    press("Return")
    assert keyer.window.title.text() == "✓ All done"


def test_closing_a_call_here_is_chosen_for_each_call(keyer):
    keyer.user.elsewhere("NEW FIRE; 3 Ash Ct")
    keyer.wait(lambda: keyer.window.left.text().startswith("3 left"))
    keyer.key("26-100", "Shift+Return")
    keyer.key("26-101")
    assert [c.card.location for c in keyer.page.hand_back.console.context.calls.open(False)] == [
        "3 Ash Ct"
    ]


def test_fields_do_not_change_under_someone_who_is_keying_them(keyer):
    fields = keyer.window.fields.fields
    keyer.user.elsewhere("LOC 2; 3 Ash Ct")
    keyer.wait(lambda: "will come back" in keyer.window.warning.text())
    assert keyer.window.fields.fields == fields


def test_calls_are_waived_and_returned_to_the_queue_from_the_list(keyer):
    keyer.window.close()
    user, queue = keyer.user, keyer.queue
    user.activate()
    queue.grid.selectAll()
    click_button(queue, "Waive…")
    type_text("Phone test\n")
    keyer.wait(lambda: queue.lead.text() == "✓ Nothing is left to enter.")
    choose(queue.view, "Every call of this outage")
    assert [row[-1] for row in queue.grid.rows] == ["Phone test · by jdoe"] * 2
    queue.grid.selectRow(0)
    click_button(queue, "Return to the queue")
    keyer.wait(lambda: "1 waiting" in queue.lead.text())


def test_many_calls_are_waived_as_a_job(keyer):
    keyer.window.close()
    user, queue = keyer.user, keyer.queue
    user.elsewhere(*(f"NEW NOISE; {number} Pine Rd" for number in range(1, 50)))
    keyer.wait(lambda: len(queue.grid.rows) == 51)
    user.activate()
    queue.grid.selectAll()
    click_button(queue, "Waive…")
    type_text("Phone test\n")
    assert queue.job.busy
    keyer.wait(lambda: queue.lead.text() == "✓ Nothing is left to enter.")


@pytest.mark.parametrize("report", ["Reconciliation report…", "After-action report…"])
def test_the_closing_section_prints_both_reports(keyer, report):
    keyer.window.close()
    click_button(keyer.page.show_section("Close the outage"), report)
    printing = keyer.user.window.findChild(PrintWindow)
    keyer.wait(lambda: printing.pdf.startswith(b"%PDF"))
    keyer.user.finish_jobs()


def test_the_keyboard_goes_from_the_fields_to_the_number_and_from_ending_to_closing(keyer):
    for number in ("26-100", "26-101"):
        keyer.window.fields.setFocus()
        press("Tab")
        type_text(f"{number}\n")
    keyer.window.close()
    keyer.user.activate()
    section = keyer.page.show_section("Close the outage")
    section.end.setFocus()
    press("Return", "Return")
    keyer.wait(section.close_button.hasFocus)


def test_an_outage_is_handed_back_from_two_positions_at_once(qtbot, session, run, tmp_path, clock):
    run("ON P1", *(f"@-{9 - n} NEW NOISE; {n} Elm St" for n in range(1, 7)), "D 6 P1")
    run(*(f"CLOSE {n}; GOA" for n in range(1, 6)))
    ours, theirs = free_address(), free_address()
    with joined(session, tmp_path / "c", "C") as other:
        exchange(session, other)
        users = []
        for position, listen, connect in ((session, ours, ()), (other, theirs, (ours,))):
            window = MainWindow(
                position.new_connection(), False, Network(listen, connect, discovery=False)
            )
            window.resize(LAPTOP)
            window.show()
            users.append(User(qtbot, window, position))
        one, two = keyers = [Keyer(user) for user in users]
        one.wait(
            lambda: "in touch" in users[0].workspace.top_bar.peer_indicators.accessibleDescription()
        )
        for keyer in keyers:
            click(keyer.queue.start)
        keyed = []
        while len(keyed) < 6:
            keyer = keyers[len(keyed) % 2]
            keyer.wait(lambda: one.location != two.location)
            keyer = keyer if keyer.location else keyers[1 - len(keyed) % 2]
            keyed.append(keyer.location)
            assert keyed[-1] in keyer.key(f"26-{100 + len(keyed)}", "Shift+Return")
            keyer.wait(lambda: len({len(k.page.hand_back.ledger.queue()) for k in keyers}) == 1)
        assert sorted(keyed) == [f"{n} Elm St" for n in range(1, 7)]
        assert "6 Elm St" in keyed[:2]

        users[0].activate()
        closing = one.page.show_section("Close the outage")
        assert not closing.close_button.isEnabled()
        click(closing.end)
        press("Return")
        one.wait(closing.close_button.isEnabled)
        click(closing.close_button)
        two.wait(lambda: two.page.summary.text() == "Closed · 6 entered")
        context = other.context()
        assert (
            len({cad_number_of(context, call) for call in context.calls.every(False)} - {""}) == 6
        )
        for user in users:
            user.window.close()


def test_calls_are_taken_and_dispatched_in_the_middle_of_keying_one_into_cad(user, context):
    old = user.elsewhere("ON P1", "NEW FALL; 1 Elm St", "CLOSE 1; GOA")
    keyer = Keyer(user).start()
    press("Space")
    user.activate()
    new = take_call(user, "2 Oak Ave")
    enter_commands("D LAST P1")
    assert (user.status("P1"), keyer.location) == ("dispatched", "1 Elm St")
    keyer.key("26-100")
    assert cad_number_of(context, user.stored(old)) == "26-100"
    keyer.wait(lambda: keyer.location == new.card.location)


def test_a_refused_closing_does_not_leave_the_box_ticked(keyer):
    keyer.user.elsewhere("NEW FIRE; 3 Ash Ct")
    keyer.wait(lambda: keyer.window.left.text().startswith("3 left"))
    keyer.key(keyer.location, "Shift+Return")
    assert "from the card" in keyer.window.message.text()
    assert not keyer.window.closes.isChecked()
