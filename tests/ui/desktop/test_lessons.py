"""Behaviors that only the whole window can show."""

import gc
import socket
import threading

import psutil
import pytest
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit

from cadfallback.agency.entries import CommandAlias
from cadfallback.commands.own_words import save_own_word
from cadfallback.dispatch.model.call import Call
from cadfallback.handback.handover import cad_number_of
from cadfallback.log.folder import DataFolder
from sync.positions.network import Network
from sync.positions.transport.zenoh_link import ZenohLink
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.exports import export
from tests.support.loopback import DEADLINE_SECONDS, address_held_by, free_address
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, joined, type_at
from tests.support.work import steps_of
from tests.ui.desktop.pages.handback.test_catch_up import Keyer
from tests.ui.desktop.user import PATIENCE_MS, User, focus, press, type_text
from ui.desktop.app.application import Launch
from ui.desktop.app.window import MainWindow


def take_call(user, location):
    press("F2")
    type_text(f"{location}\nNOISE")
    press("Ctrl+Return")
    return user.console.board.calls[user.card.draft.call_id]


def enter(*commands):
    press("F3")
    type_text("".join(f"{command}\n" for command in commands))


def test_calls_are_taken_and_dispatched_in_the_middle_of_keying_one_into_cad(user, context):
    old = user.elsewhere("ON P1", "NEW FALL; 1 Elm St", "CLOSE 1; GOA")
    keyer = Keyer(user).start()
    press("Space")
    user.activate()
    new = take_call(user, "2 Oak Ave")
    enter("D LAST P1")
    assert (user.status("P1"), keyer.location) == ("dispatched", "1 Elm St")
    keyer.key("26-100")
    assert cad_number_of(context, user.stored(old)) == "26-100"
    keyer.wait(lambda: keyer.location == new.card.location)


def test_signing_in_checking_an_address_and_dispatching_use_no_network_and_no_name(
    town, session, data, qtbot, monkeypatch
):
    asked, sockets_before = [], set(psutil.Process().net_connections("inet"))
    for name in ("getaddrinfo", "gethostbyname", "gethostbyaddr", "getfqdn"):
        monkeypatch.setattr(socket, name, lambda *given, **_: asked.append(given))
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: asked.append(address))
    launch = Launch(DataFolder(data), None, drill=False)
    launch.entrance.activateWindow()
    qtbot.waitUntil(launch.entrance.isActiveWindow)
    type_text(f"{OPERATOR}\n{PASSWORD}\n")
    qtbot.waitUntil(lambda: launch.window is not None, timeout=PATIENCE_MS)
    user = User(qtbot, launch.window, session)
    user.activate()

    call = take_call(user, "412 n main")
    enter("ON P1", "D LAST P1")
    assert (call.card.location_status, user.status("P1")) == ("verified", "dispatched")
    assert (asked, set(psutil.Process().net_connections("inet")) - sockets_before) == ([], set())


def test_after_weeks_the_window_holds_no_more_and_works_no_harder(user, clock):
    user.elsewhere("ON P1")

    def a_day():
        clock.advance(hours=24)
        for _ in range(2):
            user.select(user.elsewhere("NEW NOISE; 1 Elm St"))
            user.elsewhere("D LAST P1", "AR P1", "CL P1; GOA")
        take_call(user, "2 Oak Ave")
        enter("D LAST P1", "CL P1; GOA")
        user.console.live.ticked.emit()

    def after(days):
        for _ in range(days):
            a_day()
        press("F2")
        user.qtbot.wait(1)
        gc.collect()
        held = sum(type(each) is Call for each in gc.get_objects())
        store = user.console.session.store
        work = min(steps_of(store, a_day) for _ in range(2))
        return len(user.window.findChildren(QObject)), held, work

    (widgets, calls, work), later = after(7), after(7)
    assert later[0] <= widgets
    assert later[1] <= calls
    assert later[2] <= 1.1 * work


@pytest.mark.parametrize("keys", [["F2"], ["F2", *["Return"] * 4], ["F3"], ["F4"], ["F6"]], ids=str)
def test_nothing_that_arrives_moves_the_focus_or_the_selection(
    session, user, clock, tmp_path, keys
):
    with joined(session, tmp_path / "c", "C") as other:
        user.select(
            chosen := user.elsewhere("ON P1 P2", "NEW NOISE; 1 Elm St", "D 1 P1", "FREE P1")
        )
        exchange(session, other)
        press(*keys)
        field = focus()
        user.elsewhere("PRI B-1 3")
        for lines in (
            ["NEW CHEST PAIN; 9 Elm St"],
            ["PRI B-1 1"],
            ["MSG B; call me"],
            ["BOLO STOLEN; red truck; plate=ABC123", "STOP P2; Oak Ave; ABC123"],
            ["EMER P2"],
            ["PLAN CAD"],
            ["D B-1 P1"],
        ):
            type_at(other, *lines)
            exchange(session, other)
            clock.advance(minutes=11)
            user.console.live.poll()
            user.workspace.alerts.refresh()
            user.workspace.watch.refresh()
            QApplication.processEvents()
            assert (focus(), user.console.selection.call_id) == (field, chosen.id), lines
            assert QApplication.activePopupWidget() is None
        assert user.status("P1") == "dispatched"


def test_a_call_is_shown_and_printed_by_its_number_and_never_by_its_inner_id(
    user, context, tmp_path
):
    call = take_call(user, "1 Elm St")
    enter("ON P1", "D 1 P1")
    user.select(call)
    kinds = QLabel, QLineEdit, QAbstractButton
    widgets = [widget for kind in kinds for widget in user.window.findChildren(kind)]
    for words in (
        " ".join(f"{widget.text()} {widget.toolTip()}" for widget in widgets),
        " ".join(pages_of(export(context, "pdf", tmp_path / "cards.pdf"))),
        export(context, "unit-csv", tmp_path / "calls.csv").read_text(encoding="utf-8"),
    ):
        assert call.number in words
        assert call.id not in words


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
            enter("ON P1", "D LAST P1")
            assert user.status("P1") == "dispatched"
            assert threading.main_thread() not in senders
        finally:
            released.set()
            user.window.close()


def test_os_does_nothing_until_the_agency_chooses_and_the_line_says_what_it_will_do(user, context):

    user.elsewhere("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1")
    enter("OS P1")
    assert "Use AR or OUT" in user.said
    assert (user.status("P1"), user.line.text()) == ("dispatched", "OS P1")

    save_own_word(context.agency, CommandAlias("OS", command="AR"), None)
    user.console.live.refresh()
    type_text(" ")
    assert user.said.startswith("Enter: Mark P1 on scene")
    press("Return")
    assert user.status("P1") == "on_scene"
