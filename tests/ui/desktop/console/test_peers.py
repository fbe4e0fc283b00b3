"""Several positions, as the window shows them."""

import socket
import threading

import pypdfium2

from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job, revoke
from cadfallback.commands.interpreter import carry_out
from cadfallback.log.folder import DataFolder
from sync.positions.network import Network, read_network
from sync.positions.transport.zenoh_link import ZenohLink
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.loopback import DEADLINE_SECONDS, address_held_by, free_address
from tests.support.positions import exchange, joined, type_at
from tests.ui.desktop.user import (
    PATIENCE_MS,
    User,
    choose,
    click,
    click_button,
    enter_commands,
    focus,
    press,
    take_call,
    type_text,
)
from ui.desktop.app.application import Launch
from ui.desktop.app.window import MainWindow
from ui.desktop.console.printing import PrintWindow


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
    click_button(launch.start_window, "Join it instead")
    launch.start_window.activateWindow()
    qtbot.waitUntil(launch.start_window.isActiveWindow)
    choose(launch.start_window.job, "Call-taking")
    launch.start_window.activateWindow()
    launch.start_window.file.setFocus()
    qtbot.waitUntil(lambda: focus() is launch.start_window.file)
    type_text(f"{tmp_path / 'c.cfjoin'}\n{code}\n{OPERATOR}\n{PASSWORD}\n")

    taker = launch.window
    call = taker.console.carry_out(lambda context: carry_out(context, "NEW FALL; over there")).call
    delivery = taker.workspace.dispatch.calls.detail.facts.delivery
    qtbot.waitUntil(lambda: "Received at B, not yet" in delivery.text(), timeout=PATIENCE_MS)
    dispatcher.show()
    dispatcher.console.selection.select(call.id)
    qtbot.waitUntil(lambda: delivery.text() == "✓ Seen at B by jdoe", timeout=PATIENCE_MS)
    shown = taker.workspace.top_bar.peer_indicators
    qtbot.waitUntil(lambda: "B: in touch" in shown.accessibleDescription(), timeout=PATIENCE_MS)
    assert read_network(DataFolder(tmp_path / "new")) == network


def test_a_call_that_reaches_nobody_is_loud_until_it_is_passed_on(
    session, add_position, open_window
):
    add_position("C")
    choose_job(session.agency, Job.CALL_TAKING)
    user = open_window()
    peers, alarms = user.console.peers, []
    peers.alarmed.connect(lambda: alarms.append(1))
    peers.steady_clock = lambda: 0
    take_call(user, "88 Sample St", "FALL")
    typing_in = focus()
    peers.steady_clock = lambda: 5000
    peers.refresh()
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
    peers.refresh()
    assert "REACHED" in strip.text.text()
    press("Return")
    peers.refresh()
    assert "REACHED" not in strip.text.text()
    assert user.calls.detail.facts.delivery.text() == "✓ Passed on by jdoe"


def test_a_call_stays_marked_and_its_card_open_when_its_position_is_revoked(
    session, user, add_position
):
    stolen, third = add_position("C"), add_position("D")
    revoke(third.agency, "C")
    call = type_at(stolen, "NEW FALL; late").call
    exchange(session, stolen)
    user.console.live.refresh()
    user.card.edit_call(call.id)
    type_text("not breathing")
    exchange(session, third)
    user.console.live.refresh()
    user.workspace.conflicts.refresh()
    assert "From revoked position C, and kept" in user.workspace.strip.text.text()
    assert user.workspace.conflicts.call_ids == {call.id}
    press("Ctrl+Return")
    (own,) = user.calls.pending.items.values()
    assert (own.position, own.card.location, own.notes[0].text) == ("C", "late", "not breathing")


def test_a_link_that_swallows_everything_holds_up_no_call(session, qtbot, tmp_path, monkeypatch):
    senders, released = set(), threading.Event()

    def stuck(*_, **__):
        senders.add(threading.current_thread())
        released.wait(DEADLINE_SECONDS)

    monkeypatch.setattr(ZenohLink, "send", stuck)
    joined(session, tmp_path / "c", "C").close()
    with socket.create_server(("127.0.0.1", 0)) as never_answers:
        network = Network(free_address(), (address_held_by(never_answers),), discovery=False)
        user = User(qtbot, MainWindow(session.new_connection(), False, network), session)
        try:
            user.window.show()
            user.activate()
            qtbot.waitUntil(lambda: bool(senders), timeout=PATIENCE_MS)
            take_call(user, "1 Elm St")
            enter_commands("ON P1", "D LAST P1")
            assert user.status("P1") == "dispatched"
            assert threading.main_thread() not in senders
        finally:
            released.set()
            user.window.close()
