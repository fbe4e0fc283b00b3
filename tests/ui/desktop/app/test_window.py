import gc
import io
import threading
import wave

import pytest
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLabel,
    QPushButton,
    QWidget,
)

from cadfallback.dispatch.declarations.alert import Severity
from cadfallback.dispatch.model.call import Call
from cadfallback.progress import Canceled
from tests.support.work import steps_of
from tests.ui.desktop.user import (
    choose,
    click,
    click_button,
    click_row,
    enter_commands,
    pick,
    press,
    take_call,
    type_text,
)
from ui.desktop.alerts.sound import tone_of
from ui.desktop.widgets.theme import apply_theme, text_percents

MARKUP = "<b>Oak</b> & Elm"


def tour(user):
    """Shows every page and every section in turn."""
    yield user.workspace.dispatch
    for name in ("Records", "Guide", "Set-up"):
        yield user.open_page(name)
    for name in user.workspace.page("Set-up").titles:
        yield user.open_section(name)
    yield user.open_section("Units").begin_import()
    desks = user.open_page("Desks")
    for place in range(desks.names.count()):
        desks.names.setCurrentRow(place)
        QApplication.processEvents()
        yield desks


@pytest.fixture
def tones(user):
    heard = []
    user.window.sounder.sounded.connect(lambda: heard.append(True))
    return heard


@pytest.fixture
def job(user):
    """One that runs until it is canceled, and then sets the event."""
    canceled = threading.Event()

    def work(worker):
        try:
            while not canceled.wait(0.005):
                worker.progress(0, 1)
        except Canceled:
            canceled.set()
            raise

    user.open_page("Records").job.start("Writing calls.csv…", work, print)
    return canceled


def test_only_a_new_priority_1_sounds(user, tones):
    user.elsewhere("NEW NOISE; 1 Elm St")
    assert not tones
    user.elsewhere("NEW FIGHT; 2 Oak Ave")
    assert len(tones) == 1
    user.elsewhere("NOTE 2; Three people")
    assert len(tones) == 1
    user.elsewhere("PRI 1 1")
    assert len(tones) == 2


def test_the_tone_can_be_tried_and_turned_off(user, tones):
    section = user.open_section("Display and sound")
    click_button(section, "Play the tone")
    choose(section.choices["sound"], "Off")
    user.elsewhere("NEW FIGHT; 2 Oak Ave")
    assert len(tones) == 1


def test_the_tone_is_a_short_sound_file():
    with wave.open(io.BytesIO(tone_of(Severity.URGENT))) as sound:
        assert 0.3 < sound.getnframes() / sound.getframerate() < 2


def test_drill_and_real_records_and_cards_stay_separate(user):
    call = user.elsewhere("NEW NOISE; 1 Elm St")
    type_text("2 Oak Ave")
    for item, calls, typed in (("the drill", [], ""), ("real calls", [call.id], "2 Oak Ave")):
        click(user.workspace.top_bar.state)
        pick(f"Switch to {item}")
        assert (user.calls.pending.keys, user.edits["location"].text()) == (calls, typed)
        assert ("DRILL" in user.workspace.band.text.text()) == (not calls)


def test_switching_records_asks_before_it_stops_a_job(user, job):
    click(user.workspace.top_bar.state)
    pick("Switch to")
    assert not job.is_set()
    click_button(user.window, "Stop and switch")
    assert job.is_set()
    assert user.console.context.drill


def test_no_change_of_look_stops_a_job(user, job):
    section = user.open_section("Display and sound")
    choose(section.choices["theme"], "Light")
    choose(section.choices["text_percent"], "110%")
    assert "calls.csv" in section.message.text()
    assert not job.is_set()


def test_closing_the_window_cancels_its_jobs(user, job):
    assert user.window.close()
    assert job.is_set()


@pytest.mark.parametrize("percent", [100, 125])
def test_everything_fits_a_laptop_at_the_usual_and_the_largest_size(open_window, qapp, percent):
    assert max(text_percents()) == 125
    apply_theme(qapp, "dark", percent)
    user = open_window()
    long = "W" * 500
    user.select(user.elsewhere("ON P11", f"NEW {long}; {long}; name={long}; note={long * 40}"))
    user.elsewhere("ROLLCALL")
    click_button(user.calls.selected, "Edit")
    press("Alt+I", "Alt+W", "Alt+N", "Alt+H", "Ctrl+Return", "F8", "F7")
    click_button(user.calls.selected, "Note")
    for page in tour(user):
        least = user.workspace.minimumSizeHint()
        assert least.width() <= 1366 and least.height() <= 728, page
        assert user.window.size().toTuple() == (1366, 728)


def test_every_control_has_a_name_and_no_window_is_modal(user):
    user.select(user.elsewhere("ON P11", "NEW NOISE; 1 Elm St"))
    press("F8")
    for _ in tour(user):
        assert QApplication.activeModalWidget() is None
    nameless = [
        widget
        for widget in user.window.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and widget.focusProxy() is None
        and widget.window() is user.window
        and not (widget.accessibleName() or (isinstance(widget, QPushButton) and widget.text()))
        and not (isinstance(widget, QAbstractButton) and not widget.isVisible())
    ]
    assert not nameless


def test_what_people_type_is_never_read_as_markup(user):
    user.select(user.elsewhere("ON P11", f"NEW FIGHT; {MARKUP}; name={MARKUP}; note={MARKUP}"))
    press("F2")
    type_text(MARKUP)
    assert "&&" in user.card.tabs.tabText(0)
    click_row(user.units.units, "P11")
    assert any("<b>Oak</b> && Elm" in a.text() for a in QApplication.activePopupWidget().actions())
    pick("Dispatch to")
    assert MARKUP in user.said

    list(tour(user))
    assert {label.textFormat() for label in user.window.findChildren(QLabel)} == {
        Qt.TextFormat.PlainText
    }
    tips = [w.toolTip() for w in user.window.findChildren(QWidget) if "Oak" in w.toolTip()]
    assert tips
    assert all(MARKUP in QTextDocumentFragment.fromHtml(tip).toPlainText() for tip in tips)


def test_after_weeks_the_window_holds_no_more_and_works_no_harder(user, clock):
    user.elsewhere("ON P1")

    def a_day():
        clock.advance(hours=24)
        for _ in range(2):
            user.select(user.elsewhere("NEW NOISE; 1 Elm St"))
            user.elsewhere("D LAST P1", "AR P1", "CL P1; GOA")
        take_call(user, "2 Oak Ave")
        enter_commands("D LAST P1", "CL P1; GOA")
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
