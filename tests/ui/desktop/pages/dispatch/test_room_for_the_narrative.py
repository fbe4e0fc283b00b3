"""How a laptop's height is shared between the lists and a busy call."""

import pytest

from cadfallback.agency.entries import CallType
from tests.ui.desktop.user import rows_in_sight, settle
from ui.desktop.widgets.row_pen import RowPen


def work_a_robbery(user, other_calls):
    user.window.resize(1366, 748)
    user.choose_layout("Radio")
    user.elsewhere("ON P11 P12 P13 P14 M1")
    call = user.elsewhere("NEW ROBBERY; 412 Main St", "D 1 P11")
    user.elsewhere(
        *(f"PERSON 1; suspect; tall, red cap number {n}, black hoodie" for n in range(5))
    )
    user.elsewhere(*(f"NOTE 1; line {n}" for n in range(9)), "ACK 1", "SET 1; safety=weapon")
    user.elsewhere(*(f"NEW NOISE; {n} Elm St" for n in range(other_calls)))
    user.select(call)
    settle()
    detail = user.calls.detail
    assert detail.proposal.go.isVisible() and detail.notices.change_box.isVisible()
    calls = rows_in_sight(user.calls.pending) + rows_in_sight(user.calls.active)
    return len(calls), detail.timeline.height() // detail.timeline.row_height()


def test_the_selected_call_gets_what_nine_calls_leave(user):
    calls, lines = work_a_robbery(user, 8)
    assert calls == 9 and lines >= 4


def test_a_full_board_keeps_18_calls_and_three_lines_of_narrative(user):
    calls, lines = work_a_robbery(user, 30)
    assert calls >= 18 and lines >= 3
    proposal = user.calls.detail.proposal
    assert all(name in proposal.line.text() for name in proposal.shown.names)


@pytest.mark.parametrize("layout", ["Both", "Radio"])
def test_a_row_shows_the_words_that_its_type_was_typed_as(user, session, layout, monkeypatch):
    written, write = [], RowPen.text
    user.choose_layout(layout)
    for typed in ("water rescue", "building collapse", "RESCUE"):
        user.elsewhere(f"NEW {typed}; 1 Elm St")
    monkeypatch.setattr(RowPen, "text", lambda *a, **k: written.append(a[2]) or write(*a, **k))
    user.calls.pending.redraw()
    settle()
    assert {"water rescue", "building collapse"} <= set(written)
    assert session.agency.listed(CallType, "RESCUE").description not in " ".join(written)
