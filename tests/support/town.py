"""A small fictional street file with one of each thing that makes addresses hard."""

from functools import partial

from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.geometry import LatLon, moved
from cadfallback.places.place import District
from cadfallback.places.street_files.adding import add_layer
from cadfallback.places.street_files.features import (
    Alias,
    Area,
    Junction,
    Parity,
    Segment,
    Site,
    Span,
)
from cadfallback.places.street_files.layer_writer import write_layer

MIDDLE = LatLon(40.0, -100.0)
ELMTON, OAKTON = District("ELMTON", "55501"), District("OAKTON", "55502")


def point(east, north):
    """Returns the point at these meters from the middle of town."""
    return moved(MIDDLE, east, north)


def block(street, hundred, start, end, between=("", ""), district=ELMTON):
    left = Span(hundred + 1, hundred + 99, Parity.ODD, district)
    right = Span(hundred, hundred + 98, Parity.EVEN, district)
    ends = ([name] if name else [] for name in between)
    return Segment(street, left, right, [point(*start), point(*end)], *ends)


def _box(name, discipline, west, east):
    corners = ((west, -3000), (east, -3000), (east, 3000), (west, 3000))
    return Area(name, discipline, [[point(*corner) for corner in corners]])


STREETS = (
    block("N MAIN ST", 400, (0, 400), (0, 500), ("4TH ST", "OAK AVE")),
    block("N MAIN ST", 600, (0, 600), (0, 700)),
    block("N MAIN ST", 2300, (0, 2300), (0, 2400)),
    block("S MAIN ST", 400, (0, -400), (0, -500)),
    block("CEDAR ST", 100, (500, 0), (600, 0)),
    block("CEDAR AVE", 100, (500, 900), (600, 900)),
    block("CHURCH ST", 100, (-500, 0), (-600, 0)),
    block("CHURCH ST", 100, (-9000, 0), (-9100, 0), district=OAKTON),
    block("4TH ST", 100, (0, 400), (100, 400)),
    block("05TH AVE", 100, (900, 100), (900, 200)),
    block("E 500 N", 300, (1300, 500), (1400, 500)),
    block("HAIGHT ST", 100, (1500, 0), (1600, 0)),
    block("LEWIS AND CLARK RD", 100, (1500, -900), (1600, -900)),
    block("SAINT JOHNS PL", 100, (1500, -1200), (1600, -1200)),
    block("US HIGHWAY 12", 9000, (2000, -2000), (2100, -2000)),
    block("US HIGHWAY 12 E", 4000, (3000, -2000), (3100, -2000)),
    block("HWY 7", 100, (-2000, 2000), (-2100, 2000)),
    block("STATE HWY 7", 100, (-2000, 2000), (-2100, 2000)),
    block("MILL ST", 200, (-700, -700), (-800, -700)),
    block("N MILL ST", 200, (-9000, 500), (-9000, 600), district=OAKTON),
    block("PINE ST", 100, (-1500, 0), (-1600, 0)),
    block("PINE ST", 100, (-1500, -2500), (-1600, -2500)),
    Junction("N MILL ST", "CHURCH ST", point(-9000, 500), OAKTON),
    Junction("N MAIN ST", "4TH ST", point(0, 400), ELMTON),
    Junction("N MAIN ST", "OAK AVE", point(0, 500), ELMTON),
    Alias("OLD STAGE RD", "US HIGHWAY 12"),
)
ADDRESSES = (
    Site(HouseNumber(412), "N MAIN ST", point(20, 412), district=ELMTON),
    Site(HouseNumber(7), "PRIVATE LN", point(800, -800), district=ELMTON),
    Site(HouseNumber(9, suffix="1/2"), "PRIVATE LN", point(820, -800), district=ELMTON),
    Site(HouseNumber(450), "N MAIN ST", point(20, 450), name="TOWN HALL", district=ELMTON),
    Site(at=point(-900, 900), name="RIVERSIDE PARK", district=ELMTON),
)
ZONES = (
    _box("1", "police", -3000, 0),
    _box("2", "police", 0, 3000),
    _box("North", "fire", -3000, 3000),
)


def add_file(session, kind, features, name="Town"):
    return add_layer(session.agency, kind, name, partial(write_layer, features=features)).file


def add_town(session):
    for kind, features in (("streets", STREETS), ("addresses", ADDRESSES), ("zones", ZONES)):
        add_file(session, kind, features)
    session.atlas.refresh()
    return session.atlas
