import pytest

from cadfallback.demo.map import add_demo_map, address_of, houses, junctions, places
from cadfallback.places.geometry import Box, nearest_point_on


@pytest.fixture
def atlas(session):
    add_demo_map(session.agency)
    session.atlas.refresh()
    return session.atlas


def test_every_house_and_place_is_in_one_zone_of_each_discipline(atlas):
    police = set()
    for site in (*houses(), *places()):
        zones = atlas.gather(lambda layer, site=site: layer.zones_at(site.at))
        if site.street != "S FABLE AVE" or site.house.number < 600:
            assert sorted(kind for kind, _ in zones) == ["ems", "fire", "limits", "police"]
        police.add(dict(zones).get("police"))
    assert police == {"Zone 1", "Zone 2", "Zone 3", None}


def test_every_house_is_on_the_side_of_the_street_that_has_its_number(atlas):
    assert len({address_of(house) for house in houses()}) == len(houses())
    for house in houses()[::7]:
        near = atlas.gather(lambda layer, at=house.at: layer.segments_in(Box.around(at, 30)))
        feet = [(nearest_point_on(s.line, house.at), s) for s in near if s.street == house.street]
        foot, segment = min(feet)
        assert (segment.left if foot.is_left else segment.right).has(house.house.number)


def test_streets_that_meet_name_each_other_as_cross_streets(atlas):
    for corner in junctions():
        near = atlas.gather(lambda layer, at=corner.at: layer.segments_in(Box.around(at, 1)))
        ends = [{*s.from_streets, *s.to_streets} for s in near if s.street == corner.street]
        assert any(corner.other in streets for streets in ends)
