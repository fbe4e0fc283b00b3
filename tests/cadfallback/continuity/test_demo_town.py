import random

from cadfallback.continuity.demo_town import DemoTown
from cadfallback.dispatch.board import Board
from cadfallback.log.verify import verify


def test_the_demo_opens_on_a_working_board_that_never_floods(station):
    desk = station.desk(drill=True)
    town = DemoTown(desk, random.Random(1))
    town.set_the_scene()
    board = Board(desk)
    assert (len(board.pending()), len(board.active())) == (4, 3)
    assert [u.name for u in board.units.values() if u.status == "unknown"] == ["M1", "P32"]
    for _ in range(20):
        town.ring()
    assert (len(Board(desk).pending()), desk.calls.count(False)) == (8, 0)
    assert verify(station.log).findings == []
