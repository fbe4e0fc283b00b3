"""What the window does for a command, on a long call, and when idle: counted, and not timed."""

from collections import Counter

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from cadfallback.agency.agency import Agency
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import Delivery
from cadfallback.dispatch.derived.call_rows import CallRows
from cadfallback.dispatch.recommendations.recommending import Recommender
from tests.support.rules import ROSTER
from tests.ui.desktop.user import enter_commands, press, settle, words_in_sight
from ui.desktop.app import command_bar
from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.pages.dispatch.board.row_proposals import RowProposals
from ui.desktop.pages.dispatch.board.timeline_list import TimelineList
from ui.desktop.pages.dispatch.board.unit_list import UnitList


@pytest.fixture
def counted(monkeypatch):
    """Counts the calls of methods, by `Class.method`."""
    counts = Counter()

    def count(kind, name):
        real = getattr(kind, name)

        def counting(*arguments, **named):
            counts[f"{kind.__name__}.{name}"] += 1
            return real(*arguments, **named)

        monkeypatch.setattr(kind, name, counting)

    def counted(*methods):
        for method in methods:
            count(*method)
        return counts

    return counted


class Layouts(QObject):
    def __init__(self, counts):
        super().__init__()
        self._counts = counts

    def eventFilter(self, watched, event):
        self._counts["layouts"] += event.type() == QEvent.Type.LayoutRequest
        return False


def until_painted(user, counts, command):
    """Gives what was counted from Enter until the board was painted."""
    found, layouts = Counter(), Layouts(counts)
    user.line.setText(command)
    settle()
    counts.clear()
    QApplication.instance().installEventFilter(layouts)
    user.console.live.after_paint.add(lambda: found.update(counts))
    press("Return")
    QApplication.instance().removeEventFilter(layouts)
    assert user.said.startswith("✓")
    return +found


@pytest.mark.parametrize("layout", ["Both", "Radio", "Call-taking"])
def test_a_command_draws_the_rows_that_it_changed_with_no_layout_or_recommendation(
    user, counted, layout
):
    user.choose_layout(layout)
    units = " ".join(f"P{number}" for number in range(1, 41))
    user.elsewhere(f"ON {units}", *(f"NEW PARKING; {number} Elm St" for number in range(20)))
    user.elsewhere(*(f"D {number} P{number + 20}" for number in range(1, 11)))
    user.console.live.ticked.disconnect()
    # They come by the clock, some time after a command.
    user.calls.pending.findChild(RowProposals).timeout.disconnect()
    enter_commands("NOTE 1; selects it")
    counts = counted((CallList, "paint_row"), (UnitList, "paint_row"), (Recommender, "recommend"))
    assert until_painted(user, counts, "NEW NOISE; 1 Oak Ave") == {"CallList.paint_row": 2}
    assert counts["Recommender.recommend"] > 0
    unit = Counter({"UnitList.paint_row": int(user.units.isVisible())})
    assert set(until_painted(user, counts, "D 21 P1")) == {"CallList.paint_row", *+unit}
    assert until_painted(user, counts, "ER P1") == Counter({"CallList.paint_row": 1}) + unit
    assert until_painted(user, counts, "NOTE 21; a dog") == {}


def test_a_long_call_is_shown_and_added_to_without_going_over_its_lines_or_units(
    user, session, counted
):
    units = " ".join(f"P{number}" for number in range(1, 31))
    call, context = user.elsewhere(f"ON {units}", "NEW NOISE", f"D 1 {units}"), session.context()
    with context.transaction():
        for number in range(200):
            carry_out(context, f"NOTE 1; {'word ' * (number % 40 + 1)}")
    user.console.live.refresh()
    counts = counted((TimelineList, "_measure"), (UnitList, "paint_row"), (Context, "find_unit"))
    user.select(call)
    timeline = user.calls.detail.timeline
    assert counts["TimelineList._measure"] < 30 < len(timeline.keys)
    counts.clear()
    user.elsewhere("NOTE 1; the newest")
    assert counts == {"TimelineList._measure": 1}
    assert timeline.in_view(timeline.keys[-1:])


def test_scrolling_up_a_timeline_moves_it_by_just_so_much(user):
    notes = (f"NOTE 1; {'word ' * (number * 7 % 40 + 1)}" for number in range(30))
    user.select(user.elsewhere("NEW NOISE", *notes))
    timeline = user.calls.detail.timeline
    bar = timeline.verticalScrollBar()
    while bar.value() > 20:
        index = timeline.model().index(timeline.rows_in_view()[0])
        top = timeline.visualRect(index).top()
        bar.setValue(bar.value() - 20)
        assert timeline.visualRect(index).top() == top + 20
    user.elsewhere("NOTE 1; one more")
    assert 0 in timeline.rows_in_view()


def test_an_idle_window_asks_for_no_role_and_goes_over_no_calls(user, add_position, counted):
    add_position("C")
    user.elsewhere("NEW NOISE; 1 Elm St", "NEW NOISE; 2 Elm St")
    user.console.live.poll()
    counts = counted((Agency, "has_role"), (Delivery, "unreached"), (Delivery, "is_owed"))
    for _ in range(5):
        user.console.live.poll()
    assert counts == {}


@pytest.mark.parametrize("discipline", ["", "fire"])
def test_the_lists_follow_each_command_as_if_they_were_filled_afresh(user, session, discipline):
    for unit in ROSTER:
        session.agency.save(unit)
    user.calls.show_only(discipline)
    board, lists = user.console.board, (user.calls.pending, user.calls.active, user.units.units)
    for command in (
        *("ON P11 P12 E1", "NEW NOISE; 1 Elm St", "NEW FALL; 2 Elm St", "D 1 P11", "D 1 E1"),
        *("AR E1", "NOTE 1; a dog", "NOTE 2; a cat", "PRI 2 1", "LOC 1; 3 Oak Ave", "CL E1"),
        *("UNDO", "D! 2 E1", "OUT P12", "ON E2", "MERGE 2 1", "ROLLCALL", "CLOSE 1; GOA"),
    ):
        user.elsewhere(command)
        fresh = Board(user.console.context)
        units = fresh.units_for(discipline)
        expected = [fresh.pending(discipline), fresh.active(discipline), units]
        assert [list(rows.items.values()) for rows in lists] == expected, command
        free = sum(unit.status == "available" for unit in units)
        counted = f"{free} free of {len(units)}", f"{free}/{len(units)}", f"{len(units)} not heard"
        assert any(words in words_in_sight() for words in counted), command
        for call in fresh.calls.values():
            assert board.recommendation(call) == fresh.recommendation(call), command


def test_the_board_takes_its_own_command_from_memory_but_never_what_another_has_changed(
    user, session, counted
):
    call = user.elsewhere("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1")
    board, counts = user.console.board, counted((CallRows, "_read_row"))
    carry_out(user.console.context, "ER P1")
    counts.clear()
    board.refresh()
    assert counts == {} and board.units["P1"].status == "enroute"
    carry_out(user.console.context, "NOTE 1; here")
    carry_out(session.context(), "AR P1")
    board.refresh()
    assert board.calls[call.id] == user.stored(call) and board.units["P1"].status == "on_scene"


def test_a_command_for_a_whole_large_roster_is_previewed_once_typing_pauses(user, counted):
    user.elsewhere(f"ON {' '.join(f'P{n}' for n in range(60))}")
    counts = counted((command_bar, "preview"))
    for typed in ("OUT ALL", "OUT ALL;", "OUT ALL; x"):
        user.line.setText(typed)
    assert counts == {} and user.said == "…"
    user.qtbot.waitUntil(lambda: user.said.startswith(("Enter", "▲")))
    user.line.setText("OUT P1; all day")
    assert "P1" in user.said
