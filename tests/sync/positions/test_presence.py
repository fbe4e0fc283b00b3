"""What a position makes of the others' beacons."""

import pytest

from cadfallback.agency.hearing import LastHeard
from cadfallback.agency.positions import active_positions
from cadfallback.clock import DAY_MS, HOUR_MS
from sync.positions.status import SharingStatus, peer_statuses
from tests.simulator.calm import calm_world, take_calls
from tests.simulator.healing import settle
from tests.support.positions import locations


def clock_warning(laptop, other):
    """Returns what `laptop` says of the other's clock."""
    now, ahead_ms = laptop.clock(), laptop.node.presence.contacts[other.position].ahead_ms
    status = SharingStatus(heard={other.position.hex(): LastHeard(now, ahead_ms)})
    positions = [p for p in active_positions(laptop.session.agency) if p.id == other.position]
    return peer_statuses(positions, status, now)[0].clock_text


@pytest.mark.parametrize(
    ("error_ms", "way"), [(-HOUR_MS, "behind"), (73 * 365 * DAY_MS, "ahead")], ids=["slow", "2099"]
)
def test_a_wrong_clock_is_warned_of_and_stops_no_call_and_no_sync(tmp_path, error_ms, way):
    with calm_world(tmp_path, 3) as world:
        right, wrong, third = world.laptops
        wrong.clock_error_ms = error_ms
        take_calls(world, wrong, "a")
        settle(world)
        take_calls(world, right, "b")
        settle(world)
        assert way in clock_warning(right, wrong)
        assert not clock_warning(right, third)
        wrong.clock_error_ms = 0
        take_calls(world, wrong, "c")
        settle(world)
        for laptop in world.laptops:
            assert locations(laptop.session) == ["1 Sample St", "a", "b", "c"]
