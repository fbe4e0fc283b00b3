from sync.positions.status import SharingStatus
from ui.desktop.app.peer_indicators import PeerIndicators


def test_a_lamp_that_is_wider_than_its_place_takes_two_lines():
    lamps = PeerIndicators()
    lamps.show_neighbors([], SharingStatus(remaining=5))
    lamps.resize(lamps.fontMetrics().horizontalAdvance("▲ catching u"), 40)
    assert [[lamp.text for lamp in line] for line in lamps.lines()] == [["▲ catching"], ["up"]]
