"""A real bad night, on the screens that a center may have."""

import re
import shutil

import pytest
from PySide6.QtCore import QSize

from cadfallback.session.session import Session
from tests.conftest import StillClock
from tests.support.agency import OPERATOR
from tests.support.new_year import play_new_year
from tests.ui.desktop.user import rows_in_sight, settle
from ui.desktop.widgets import theme


@pytest.fixture(scope="session")
def night(founded, tmp_path_factory):
    """A folder with the night's calls, to copy, and the time that it has reached."""
    folder, clock = (
        shutil.copytree(founded[0], tmp_path_factory.mktemp("night") / "data"),
        StillClock(),
    )
    with Session(folder / "store.db", founded[1], OPERATOR, clock=clock) as session:
        play_new_year(session, clock)
    return folder, clock.now


@pytest.fixture
def data(night, clock, tmp_path):
    clock.now = night[1]
    return shutil.copytree(night[0], tmp_path / "data")


@pytest.fixture
def radio(open_window, qapp, monkeypatch):
    def radio(width, height, percent=100, colors="dark"):
        monkeypatch.setattr(theme, "screen_room", lambda: QSize(width, height))
        theme.apply_theme(qapp, colors, percent)
        user = open_window(drill=True)
        user.window.resize(width, height)
        user.choose_layout("Radio")
        largest = max(user.console.board.active(), key=lambda call: len(call.assignments))
        user.console.selection.select(largest.id)
        settle()
        return user

    return radio


def calls_in_sight(user):
    return rows_in_sight(user.calls.pending) + rows_in_sight(user.calls.active)


def test_a_laptop_shows_18_calls_and_120_units_and_counts_the_other_calls(radio):
    user = radio(1366, 768)
    assert len(calls_in_sight(user)) >= 18
    assert len(user.console.board.units.keys() & set(rows_in_sight(user.units.units))) >= 120
    assert user.calls.selected.height() >= 220 and user.workspace.strip.isVisible()
    hidden = len(user.calls.active.keys) - len(rows_in_sight(user.calls.active))
    counts = re.findall(r"(\d+) (?:above|below)", user.calls.active_count.text())
    assert hidden > 0 and hidden - sum(map(int, counts)) in (0, 1, 2)


@pytest.mark.parametrize("screen", [(1920, 1080, 100), (3840, 2160, 150)])
def test_a_larger_screen_shows_every_unit_and_more_calls(radio, screen):
    user = radio(*screen)
    assert len(calls_in_sight(user)) >= min(28, len(user.console.board.calls))
    assert user.console.board.units.keys() <= set(rows_in_sight(user.units.units))
