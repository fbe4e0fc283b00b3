"""The window on a laptop that is failing: its disk, its clock, or a part of the program."""

import shutil
import sys
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest
import sqlcipher3
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from cadfallback import files
from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.log.folder import DataFolder
from cadfallback.log.log import Log
from cadfallback.log.store import Store
from sync.cad.exports.sent import past_exports
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.disks import size_limit, taken_away
from tests.support.pdfs import pages_of
from tests.ui.desktop.user import User, click, click_button, press, type_text
from ui.desktop.alerts.strip import AlertStrip
from ui.desktop.app.application import Launch
from ui.desktop.app.top_bar import TopBar
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.printing import PrintWindow
from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.pages.dispatch.board.unit_list import UnitList
from ui.desktop.pages.dispatch.card.notices import Notices
from ui.desktop.pages.setup.positions_section import BundleBox
from ui.desktop.pages.side_desks import page as desks

pytestmark = pytest.mark.qt_no_exception_capture


def tell_exceptions(user):
    """As the program does."""
    sys.excepthook = lambda _, error, __: user.workspace.faults.on_exception(error)
    return user


@pytest.fixture
def user(open_window):
    return tell_exceptions(open_window())


@contextmanager
def unreadable(user):
    """A drive that has been pulled fails reads as well as writes."""

    def fail(store, *_):
        raise store._fault(sqlcipher3.OperationalError("disk I/O error"))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Store, "_execute", fail)
        yield


DISK_FAULTS = {
    "no room": lambda user: size_limit(1),
    "folder gone": lambda user: taken_away(user.console.session.folder.path),
    "unreadable": unreadable,
}


def a_second_passes(user):
    user.card.save()
    user.console.live.refresh()
    user.console.live.ticked.emit()
    user.workspace.faults.refresh()
    QApplication.processEvents()


def shown(line):
    return line.text.text() if line.isVisible() else ""


def printed(user):
    press("Ctrl+P")
    user.finish_jobs()
    (preview,) = (w for w in user.window.findChildren(PrintWindow) if w.isVisible())
    text = pages_of(preview.pdf)[0]
    preview.close()
    user.activate()
    return text


def logged(user):
    log = user.console.session.folder.fault_log
    return log.read_text().count("ZeroDivisionError") if log.exists() else 0


def broken(*_, **__):
    return 1 / 0


def assert_calls_can_be_taken(user):
    press("F2")
    type_text("7 Birch Ln")
    press("Ctrl+Return", "F3")
    type_text("note last; still here\n")
    assert user.said.startswith("✓")
    assert user.stored(user.console.board.calls[user.card.draft.call_id]).notes


@pytest.mark.parametrize("fault", DISK_FAULTS)
def test_a_failing_disk_is_told_the_card_prints_and_work_resumes(user, context, fault):
    user.select(user.elsewhere("ON P1", "NEW FIGHT; 1 Oak Ave"))
    band = user.workspace.fault_band
    press("F2")
    with DISK_FAULTS[fault](user):
        type_text("12 Elm St\nfall")
        a_second_passes(user)
        type_text("\n555")
        assert "NOT SAVED" in user.card.stamp.text()
        press("Ctrl+Return")
        assert "Not sent" in user.card.message.text()
        press("F3")
        type_text("d 1 p1\n")
        assert (user.said[:10], user.line.text()) == ("✗ Not done", "d 1 p1")
        user.open_page("Guide")
        a_second_passes(user)
        assert shown(band.disk).startswith("NOT SAVING")
        assert {"elm", "fall", "555"} <= set(printed(user).lower().split())
        assert not user.window.close()
    a_second_passes(user)
    assert not band.isVisible() and "draft saved" in user.card.stamp.text()
    assert [draft.card.location for draft in saved_drafts(context)] == ["12 Elm St"]
    user.open_page("Dispatch")
    press("Ctrl+Return")
    assert user.stored(user.console.board.calls[user.card.draft.call_id]).card.type == "FALL"
    assert not user.console.session.folder.fault_log.exists()


@pytest.mark.parametrize("fault", DISK_FAULTS)
def test_what_is_added_to_a_sent_card_on_a_failing_disk_looks_unsaved_and_prints(user, fault):
    type_text("12 Elm St")
    press("Ctrl+Return")
    with DISK_FAULTS[fault](user):
        type_text("has a knife")
        a_second_passes(user)
        assert "NOT SAVED" in user.card.stamp.text()
        assert "has a knife" in printed(user)
        press("F2")
        type_text("9 Oak Ave")
        press("Ctrl+Tab")
        assert user.card.fields.narrative.toPlainText() == "has a knife"
    a_second_passes(user)


@pytest.mark.parametrize("fault", DISK_FAULTS)
def test_the_screen_unlocks_on_a_failing_disk_with_the_unsaved_card_still_there(user, fault):
    with DISK_FAULTS[fault](user):
        type_text("12 Elm St")
        press("Ctrl+Shift+L")
        a_second_passes(user)
        assert user.window.lock.is_locked
        type_text(f"{PASSWORD}\n")
        assert "12 Elm St" in printed(user)
    a_second_passes(user)


@pytest.mark.parametrize("what", ["export", "bundle"])
def test_a_usb_stick_that_is_pulled_during_a_write_is_told_and_works_when_it_is_back(
    user, tmp_path, monkeypatch, what
):
    (stick := tmp_path / "stick").mkdir()
    user.elsewhere("NEW FIGHT; 1 Oak Ave")
    if what == "export":
        panel = user.open_page("Records")
        write = partial(panel.export, "csv", stick / "calls")
    else:
        panel = user.open_section("Positions").findChild(BundleBox)
        write = partial(panel.write, stick / "calls")
    with ExitStack() as pulled, monkeypatch.context() as patch:
        patch.setattr(
            files,
            "flush_file",
            lambda _: stick.exists() and pulled.enter_context(taken_away(stick)),
        )
        write()
        user.finish_jobs()
    assert "could not be written" in panel.job.message.text()
    assert (list(stick.glob("calls*")), past_exports(user.console.context)) == ([], [])
    write()
    user.finish_jobs()
    assert panel.job.message.text().startswith("✓") and (stick / "calls").exists()


def test_a_card_can_be_discarded_and_the_window_closed_on_a_full_disk(user):
    with size_limit(1):
        type_text("12 Elm St")
        press("Ctrl+W")
        click_button(user.workspace.question, "Discard")
        assert user.window.close()


@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_signing_in_on_a_full_or_read_only_disk_gives_a_board_and_a_card(
    qtbot, session, data, run, small_disk, fault
):
    run("NEW FIGHT; 1 Oak Ave")
    session.close()
    data = shutil.copytree(data, small_disk.path / "data")
    with getattr(small_disk, fault)():
        launch = Launch(DataFolder(data), OPERATOR, drill=False)
        launch.start_window.password.setText(PASSWORD)
        launch.start_window.submit()
        user = User(qtbot, launch.window, None)
        user.activate()
        assert len(user.calls.pending.items) == 1
        assert shown(user.workspace.fault_band.disk).startswith("NOT SAVING")
        type_text("12 Elm St")
        assert "12 Elm St" in printed(user)
    a_second_passes(user)
    press("Ctrl+Return")
    assert len(user.calls.pending.items) == 2 and not user.workspace.fault_band.isVisible()


@pytest.mark.parametrize(("hours", "words"), [(30, "forward 30 h"), (-30, "back 30 h")])
def test_a_clock_jump_is_told_until_the_clock_is_put_back_or_called_right(
    user, clock, hours, words
):
    faults, line = user.workspace.faults, user.workspace.fault_band.clock
    true_clock, first = faults.wall_clock, user.elsewhere("NEW FIGHT; 1 Oak Ave")

    def set_ahead(by_hours, from_hours):
        faults.wall_clock = lambda: true_clock() + by_hours * HOUR_MS
        clock.advance(hours=by_hours - from_hours)
        a_second_passes(user)

    set_ahead(hours, 0)
    assert words in shown(line)
    assert_calls_can_be_taken(user)
    set_ahead(0, hours)
    assert not shown(line)
    assert user.elsewhere("NEW NOISE").number == first.number.replace("001", "002")
    set_ahead(hours, 0)
    click_button(line, "The new time is right")
    a_second_passes(user)
    assert not shown(line)


def test_a_clock_that_is_being_kept_right_is_no_jump(user):
    faults, true_clock = user.workspace.faults, user.workspace.faults.wall_clock
    for step in range(1, 10):
        faults.wall_clock = lambda step=step: true_clock() + step * MINUTE_MS // 4
        faults.refresh()
    assert not faults.clock


@pytest.mark.parametrize("where", ["paint", "timer", "slot"])
def test_a_broken_panel_is_told_and_logged_once_and_calls_go_on(open_window, monkeypatch, where):
    if where == "paint":
        monkeypatch.setattr(UnitList, "paintEvent", broken, raising=False)
    monkeypatch.setattr(sys, "excepthook", lambda *_: None)
    user = tell_exceptions(open_window())
    faults = user.workspace.faults
    timer = QTimer(user.units, interval=0)
    if where == "timer":
        timer.timeout.connect(broken)
        timer.start()
    elif where == "slot":
        user.console.live.changed.connect(lambda _: broken())
    for number in range(5):
        user.elsewhere(f"ON P{number}")
    assert_calls_can_be_taken(user)
    assert "has failed" in shown(user.workspace.fault_band.bug)
    assert logged(user) == 1
    timer.stop()
    later = faults.steady_clock() + 2 * MINUTE_MS
    faults.steady_clock = lambda: later
    faults.refresh()
    assert not faults.bug


@pytest.mark.parametrize(
    ("panel", "method"),
    [
        (CallList, "show_calls"),
        (UnitList, "show_units"),
        (Notices, "refresh"),
        (TopBar, "_show_lists"),
        (AlertStrip, "_notices"),
    ],
)
def test_a_panel_that_cannot_be_filled_does_not_keep_the_window_from_opening(
    open_window, monkeypatch, panel, method
):
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: raised.append(error))
    monkeypatch.setattr(panel, method, broken)
    assert_calls_can_be_taken(open_window())
    assert {type(error) for error in raised} == {ZeroDivisionError}


def test_a_bug_in_taking_a_call_leaves_the_card_and_the_line_as_typed(user, monkeypatch):
    monkeypatch.setattr(Log, "append", broken)
    type_text("12 Elm St")
    press("Ctrl+Return", "F3")
    type_text("on p1\n")
    assert user.card.message.text().startswith("Not sent")
    assert (user.said[:10], user.line.text()) == ("✗ Not done", "on p1")
    assert "12 Elm St" in printed(user)


def test_a_page_that_cannot_be_built_leaves_the_board_and_is_tried_again(user, monkeypatch):
    tabs = user.workspace.top_bar.tabs
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "_records_page", broken)
        click(tabs["Records"])
    assert "has failed" in shown(user.workspace.fault_band.bug)
    assert [name for name, tab in tabs.items() if tab.isChecked()] == ["Dispatch"]
    assert_calls_can_be_taken(user)
    assert user.open_page("Records").isVisible()


def test_a_section_that_cannot_be_built_leaves_the_others(user, monkeypatch):
    first, second, *_ = desks._MAKERS
    monkeypatch.setitem(desks._MAKERS, first, broken)
    page = user.open_page("Desks")
    assert "could not be opened" in page.show_section(first).text()
    assert page.show_section(second).isVisible()
    assert_calls_can_be_taken(user)
    assert "has failed" in shown(user.workspace.fault_band.bug)


def test_a_bug_on_a_jobs_thread_is_told_and_the_next_job_runs(user):
    job, results = user.open_page("Records").job, []
    for work in (broken, lambda _: "done"):
        job.start("Working…", work, results.append)
        user.finish_jobs()
        results.append(job.message.text()[:30])
    assert results == ["That failed because of a fault", "done", ""]
    assert logged(user) == 1
