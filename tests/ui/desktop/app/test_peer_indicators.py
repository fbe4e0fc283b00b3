from itertools import count

from PySide6.QtWidgets import QApplication

from cadfallback.agency.hearing import LastHeard
from cadfallback.agency.people import Position
from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.log.completeness import expect, note_board_arrived
from sync.positions.board_first import outline_of
from sync.positions.status import (
    SharingStatus,
    peer_statuses,
)
from tests.support.positions import exchange, type_at
from ui.desktop.app.peer_indicators import PeerIndicators


def test_an_indicator_that_is_wider_than_its_place_takes_two_lines():
    bar = PeerIndicators()
    bar.show_neighbors([], SharingStatus(remaining=5))
    bar.resize(bar.fontMetrics().horizontalAdvance("▲ catching u"), 40)
    assert [[one.text for one in line] for line in bar.lines()] == [["▲ catching"], ["up"]]


def indicators(user):
    return [one.text for line in user.workspace.top_bar.peer_indicators.lines() for one in line]


def test_the_top_bar_gives_silences_and_clocks_and_sums_up_a_crowd(add_position, open_window):
    add_position("C")
    user = open_window()
    user.console.live.poll()
    QApplication.processEvents()
    assert indicators(user) == ["○ C never heard"]
    positions = [Position(f"{n:02x}", code=f"DESK{n}") for n in range(27)]
    heard = {position.key: LastHeard(HOUR_MS) for position in positions}
    heard |= {"01": LastHeard(HOUR_MS, ahead_ms=-HOUR_MS + 900), "02": LastHeard(54 * MINUTE_MS)}
    bar = user.workspace.top_bar.peer_indicators
    troubles = ["● DESK1 clock 1 h behind", "○ DESK2 unheard 6 min"]
    bar.show_neighbors(
        peer_statuses(positions[:3], SharingStatus(heard=heard), HOUR_MS), SharingStatus()
    )
    assert indicators(user) == ["● DESK0", *troubles]
    bar.show_neighbors(
        peer_statuses(positions, SharingStatus(heard=heard), HOUR_MS), SharingStatus()
    )
    assert indicators(user) == ["● 25 in touch", *troubles]
    only_one = SharingStatus(heard={"02": heard["02"]}, remaining=9)
    bar.show_neighbors(peer_statuses(positions, only_one, HOUR_MS), only_one)
    assert indicators(user) == ["▲ catching up", troubles[1], "○ 26 never heard"]


def test_a_board_that_lacks_entries_says_so_with_no_peer_in_reach(
    session, add_position, open_window
):
    other = add_position("C")
    type_at(other, "NEW NOISE; 1 Elm St", "NEW NOISE; 2 Elm St")
    expect(session.log, outline := outline_of(other))
    user = open_window()
    user.console.peers.steady_clock = count(MINUTE_MS, MINUTE_MS).__next__

    def shown():
        user.console.peers.refresh()
        QApplication.processEvents()
        return " ".join(indicators(user)).removesuffix("○ C never heard").strip()

    assert shown() == "▲ BOARD INCOMPLETE"
    note_board_arrived(session.log, outline)
    assert shown() == "older entries to come"
    exchange(session, other)
    assert shown() == ""
