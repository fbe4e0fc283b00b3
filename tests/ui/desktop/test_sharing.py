"""Several positions, as the window shows them."""

from contextlib import ExitStack

import pypdfium2
import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import choose_job, own_position, revoke
from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.commands.interpreter import carry_out
from cadfallback.log.folder import DataFolder
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.network import Network, read_network
from sync.positions.status import (
    LastHeard,
    SharingStatus,
    Transfer,
    peer_statuses,
    read_status,
    write_status,
)
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.attached import attach, spoil
from tests.support.loopback import free_address
from tests.support.positions import exchange, joined, locations, type_at
from tests.ui.desktop.conftest import LAPTOP
from tests.ui.desktop.user import PATIENCE_MS, choose, click, click_button, focus, press, type_text
from ui.desktop.app.application import Launch
from ui.desktop.app.demo import Demo
from ui.desktop.app.window import MainWindow
from ui.desktop.console.printing import PrintWindow


@pytest.fixture
def add(session, tmp_path):
    with ExitStack() as stack:
        yield lambda code: stack.enter_context(joined(session, tmp_path / code, code))


def take_call(user, location):
    press("F2")
    type_text(f"{location}\nFALL")
    press("Ctrl+Return")


def lamps(user):
    return [lamp.text for line in user.workspace.top_bar.lamps.lines() for lamp in line]


def test_a_laptop_joins_in_the_window_and_calls_and_receipts_cross(
    qtbot, session, tmp_path, open_window
):
    user = open_window()
    section = user.open_section("Positions")
    section.new_code.setText("c")
    click_button(section, "Write its join file…")
    user.name_file(tmp_path / "c.cfjoin")
    code = section.join_code.text()
    user.window.close()

    ours, theirs = free_address(), free_address()
    dispatcher = MainWindow(session.new_connection(), False, Network(ours, discovery=False))
    network = Network(theirs, (ours,), discovery=False)
    launch = Launch(DataFolder(tmp_path / "new"), None, False, network)
    click_button(launch.entrance, "Join it instead")
    launch.entrance.activateWindow()
    qtbot.waitUntil(launch.entrance.isActiveWindow)
    choose(launch.entrance.job, "Call-taking")
    launch.entrance.activateWindow()
    launch.entrance.file.setFocus()
    qtbot.waitUntil(lambda: focus() is launch.entrance.file)
    type_text(f"{tmp_path / 'c.cfjoin'}\n{code}\n{OPERATOR}\n{PASSWORD}\n")

    taker = launch.window
    call = taker.console.carry_out(lambda context: carry_out(context, "NEW FALL; over there")).call
    delivery = taker.workspace.dispatch.calls.detail.delivery
    qtbot.waitUntil(lambda: "Received at B, not yet" in delivery.text(), timeout=PATIENCE_MS)
    dispatcher.show()
    dispatcher.console.selection.select(call.id)
    qtbot.waitUntil(lambda: delivery.text() == "✓ Seen at B by jdoe", timeout=PATIENCE_MS)
    shown = taker.workspace.top_bar.lamps
    qtbot.waitUntil(lambda: "B: in touch" in shown.accessibleDescription(), timeout=PATIENCE_MS)
    assert read_network(DataFolder(tmp_path / "new")) == network


def test_a_call_that_reaches_nobody_is_loud_until_it_is_passed_on(session, add, open_window):
    add("C")
    choose_job(session.agency, Job.CALL_TAKING)
    user = open_window()
    peers, alarms = user.console.peers, []
    peers.alarmed.connect(lambda: alarms.append(1))
    peers.steady_clock = lambda: 0
    take_call(user, "88 Sample St")
    typing_in = focus()
    peers.steady_clock = lambda: 5000
    peers.look()
    strip = user.workspace.strip
    assert "B-001 HAS REACHED NO DISPATCHER. Pass it by voice or print it" in strip.text.text()
    assert (alarms, focus(), strip.print.isVisible()) == ([1], typing_in, True)
    assert user.card.stamp.text() == "▲ Has reached no dispatcher"
    type_text("ran north")
    click(strip.print)
    (preview,) = user.window.findChildren(PrintWindow)
    user.finish_jobs()
    with pypdfium2.PdfDocument(preview.pdf) as pdf:
        assert "ran north" in pdf[0].get_textpage().get_text_range()
    preview.close()
    user.activate()
    press("F9", "Space")
    peers.look()
    assert "REACHED" in strip.text.text()
    press("Return")
    peers.look()
    assert "REACHED" not in strip.text.text()
    assert user.calls.detail.delivery.text() == "✓ Passed on by jdoe"


def test_the_top_bar_gives_silences_and_clocks_and_sums_up_a_crowd(add, open_window):
    add("C")
    user = open_window()
    user.console.live.poll()
    QApplication.processEvents()
    assert lamps(user) == ["○ C never heard"]
    positions = [Position(f"{n:02x}", code=f"DESK{n}") for n in range(27)]
    heard = {position.key: LastHeard(HOUR_MS) for position in positions}
    heard |= {"01": LastHeard(HOUR_MS, ahead_ms=-HOUR_MS + 900), "02": LastHeard(54 * MINUTE_MS)}
    bar = user.workspace.top_bar.lamps
    troubles = ["● DESK1 clock 1 h behind", "○ DESK2 unheard 6 min"]
    bar.show_neighbors(
        peer_statuses(positions[:3], SharingStatus(heard=heard), HOUR_MS), SharingStatus()
    )
    assert lamps(user) == ["● DESK0", *troubles]
    bar.show_neighbors(
        peer_statuses(positions, SharingStatus(heard=heard), HOUR_MS), SharingStatus()
    )
    assert lamps(user) == ["● 25 in touch", *troubles]
    only_one = SharingStatus(heard={"02": heard["02"]}, remaining=9)
    bar.show_neighbors(peer_statuses(positions, only_one, HOUR_MS), only_one)
    assert lamps(user) == ["▲ catching up", troubles[1], "○ 26 never heard"]


def test_bundles_are_written_and_read_with_a_button_each(user, add, tmp_path):
    other = add("C")
    user.elsewhere("NEW FALL; here")
    section = user.open_section("Positions")
    click_button(section, "Write a bundle…")
    user.name_file(tmp_path / "out.cfbundle")
    type_at(other, "NEW FALL; there")
    read_bundle(other, tmp_path / "out.cfbundle")
    write_bundle(other, back := tmp_path / "back.cfbundle")
    (cut := tmp_path / "cut.cfbundle").write_bytes(back.read_bytes()[:-1])
    for file, said in ((cut, "cut.cfbundle is cut short"), (back, "✓ Read back.cfbundle")):
        click_button(section, "Read a bundle…")
        user.name_file(file)
        assert said in section.bundles.job.message.text()
    user.console.live.refresh()
    assert (len(user.calls.pending.items), locations(other)) == (2, ["here", "there"])


def test_set_up_says_which_file_is_coming_and_verifies_it_once_it_has_come(
    session, user, add, tmp_path
):
    other = add("C")
    file = attach(other, size=2 << 20)
    exchange(session, other)
    section = user.open_section("Positions")
    assert section.files.text().startswith("Waiting for the streets file County (2.0 MiB).")
    write_status(session.folder, SharingStatus(transfer=Transfer(file.key, 1 << 19)))
    user.console.peers.status = read_status(session.folder, 0)
    user.console.live.ticked.emit()
    assert section.files.text() == "Fetching the streets file County (25% of 2.0 MiB)."
    write_bundle(other, tmp_path / "in.cfbundle")
    click_button(section, "Read a bundle…")
    user.name_file(tmp_path / "in.cfbundle")
    user.console.live.ticked.emit()
    assert "Took 1 new file." in section.bundles.job.message.text()
    assert not section.files.isVisible()
    spoil(session, file)
    store = user.open_section("Agency and store")
    click_button(store, "Verify every record")
    user.finish_jobs()
    assert "The streets file County is damaged." in store.job.message.text()


def test_a_position_is_revoked_and_its_call_accepted_in_the_window(session, user, add):
    other = add("C")
    section = user.open_section("Positions")
    section.grid.selectRow(1)
    click_button(section, "Revoke…")
    click_button(user.workspace.question, "Revoke C")
    assert section.grid.rows[1][2] == "revoked"
    type_at(other, "NEW FALL; late")
    exchange(session, other)
    user.console.live.refresh()
    user.workspace.watch.refresh()
    assert "Held from revoked position C" in user.workspace.strip.text.text()
    press("F9")
    click_button(user.calls.conflicts, "Accept")
    assert [call.card.location for call in user.calls.pending.items.values()] == ["late"]


def test_a_call_stays_marked_and_its_card_open_when_its_position_is_revoked(session, user, add):
    stolen, third = add("C"), add("D")
    revoke(third.agency, "C")
    call = type_at(stolen, "NEW FALL; late").call
    exchange(session, stolen)
    user.console.live.refresh()
    user.card.edit_call(call.id)
    type_text("not breathing")
    exchange(session, third)
    user.console.live.refresh()
    user.workspace.watch.refresh()
    assert "From revoked position C, and kept" in user.workspace.strip.text.text()
    assert user.workspace.watch.call_ids == {call.id}
    press("Ctrl+Return")
    (own,) = user.calls.pending.items.values()
    assert (own.position, own.card.location, own.notes[0].text) == ("C", "late", "not breathing")


def test_choosing_a_job_puts_its_calls_in_view_and_counts_the_rest(session, user):
    user.elsewhere("NEW NOISE; police", "NEW STRUCTURE FIRE; fire")
    box = user.open_section("Positions").job_box
    choose(box.choice, "Dispatch")
    click(box.disciplines.buttons["fire"])
    assert own_position(session.agency).job_text == "Dispatch: Fire"
    assert [call.card.location for call in user.calls.pending.items.values()] == ["fire"]


def test_typed_addresses_are_checked_and_remembered(session, user):
    section = user.open_section("Network")
    section.editors["connect"].setText("127.0.0.1:99999")
    click_button(section, "Save")
    assert "A port is a number" in section.message.text()
    section.editors["connect"].setText("127.0.0.1; 127.0.0.2:9")
    click_button(section, "Save")
    assert read_network(session.folder).connect == ("127.0.0.1:17911", "127.0.0.2:9")


def test_the_demo_opens_a_second_position_that_the_first_hears(qtbot, tmp_path):
    demo = Demo(tmp_path)
    window = MainWindow(demo.session, True, demo.network)
    window.resize(LAPTOP)
    window.show()
    demo.play(window)
    try:
        click_button(window, "Open a second position")
        shown = window.workspace.top_bar.lamps
        qtbot.waitUntil(lambda: shown.accessibleDescription() == "B: in touch", timeout=60_000)
    finally:
        demo.close()
