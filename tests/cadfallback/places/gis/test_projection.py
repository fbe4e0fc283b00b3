"""Positions are checked by a formula, with no PROJ, and from a file's own bytes, with no GDAL."""

import struct
import zipfile
from math import cos, log, pi, radians, sin, tan

import pytest

from cadfallback.places.gis.importing import import_street_file, preview_street_file
from cadfallback.places.lookup.locate import locate
from cadfallback.progress import no_progress
from tests.support.gis_files import read_features, request_for, write_layer_file
from tests.support.refusals import refused
from tests.support.shared_files import shared_file

ALAMEDA = "data/gis/alameda_ca_points_stateplane.shp.zip"
COLUMNS = {"ADDRESS": ["1 ELM CT", "2 ELM CT", "3 ELM CT"]}
DEGREES = [(37.80, -122.25), (37.81, -122.26), (37.82, -122.27)]
METERS_A_FOOT = 1200 / 3937


def california_3_feet(lat, lon):
    """The Lambert conformal conic with two standard parallels, on the GRS 80 ellipsoid."""
    radius, flattening = 6_378_137, 1 / 298.257222101
    e = (flattening * (2 - flattening)) ** 0.5
    south, north, origin, meridian = map(radians, (37 + 4 / 60, 38 + 26 / 60, 36.5, -120.5))

    def m(phi):
        return cos(phi) / (1 - (e * sin(phi)) ** 2) ** 0.5

    def t(phi):
        return tan(pi / 4 - phi / 2) / ((1 - e * sin(phi)) / (1 + e * sin(phi))) ** (e / 2)

    n = log(m(south) / m(north)) / log(t(south) / t(north))
    rho, rho_0 = (radius * m(south) / n * (t(p) / t(south)) ** n for p in (radians(lat), origin))
    theta = n * (radians(lon) - meridian)
    east, up = 2_000_000 + rho * sin(theta), 500_000 + rho_0 - rho * cos(theta)
    return east / METERS_A_FOOT, up / METERS_A_FOOT


def alameda_rows():
    """Each row's cells, with its x and y."""
    with zipfile.ZipFile(shared_file(ALAMEDA)) as archive:
        parts = {name[-3:]: archive.read(name) for name in archive.namelist()}
    count, start, width = struct.unpack_from("<IHH", parts["dbf"], 4)
    columns = [*struct.iter_unpack("<11s5xB15x", parts["dbf"][32 : start - 1])]
    names = [name.rstrip(b"\0").decode() for name, _ in columns]
    layout = "x" + "".join(f"{size}s" for _, size in columns)
    for row in range(count):
        cells = struct.unpack_from(layout, parts["dbf"], start + row * width)
        (words,) = struct.unpack_from(">i", parts["shx"], 100 + 8 * row)
        texts = (cell.decode("latin-1").strip() for cell in cells)
        yield (
            dict(zip(names, texts, strict=True)),
            struct.unpack_from("<2d", parts["shp"], 2 * words + 12),
        )


def points(pairs):
    return [f"POINT ({x} {y})" for x, y in pairs]


def positions(path, **options):
    sites, report = read_features("addresses", path, **options)
    return [site.at and tuple(round(n, 6) for n in site.at) for site in sites], report


@pytest.fixture
def in_feet(tmp_path):
    feet = points(california_3_feet(*at) for at in DEGREES)
    return lambda ending: write_layer_file(tmp_path / f"p{ending}", COLUMNS, feet, "EPSG:2227")


def test_every_point_of_the_state_plane_file_is_where_the_formula_puts_it():
    sites, _ = read_features("addresses", shared_file(ALAMEDA))
    rows = list(alameda_rows())
    assert len(sites) == len(rows) == 2849
    for site, (_, feet) in zip(sites, rows, strict=True):
        assert california_3_feet(*site.at) == pytest.approx(feet, abs=0.1)


def test_a_typed_address_of_the_state_plane_file_is_placed_where_the_formula_puts_it(session):
    import_street_file(
        session.agency, request_for("addresses", shared_file(ALAMEDA)), "", no_progress
    )
    buildings = {}
    for cells, feet in alameda_rows():
        parts = (cells[name] for name in ("ST_NUM", "DIRPRE", "FEANME", "FEATYP", "DIRSUF"))
        buildings.setdefault(" ".join(parts), []).append(feet)
    for address, points_at in buildings.items():
        found = locate(session.atlas, address)
        # The file spells a few of its streets in two ways, and those are ambiguous.
        assert found.status != "unverified", address
        place = found.matches[0].place
        assert california_3_feet(*place.at) in [pytest.approx(at, abs=0.1) for at in points_at], (
            address
        )


@pytest.mark.parametrize("ending", [".shp", ".gpkg", ".gdb", ".geojson"])
def test_the_projection_that_a_file_states_is_used(in_feet, ending):
    assert positions(in_feet(ending))[0] == DEGREES


def test_feet_with_no_projection_are_refused_until_one_is_given(in_feet):
    with refused("projection-missing", r"does not say what projection.*--crs"):
        positions(path := in_feet(".csv"))
    assert positions(path, crs="2227")[0] == DEGREES
    with refused("unknown-projection"):
        positions(path, crs="state plane")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:26943", "EPSG:32610"])
def test_a_projection_that_cannot_be_the_file_s_is_refused(in_feet, crs):
    with refused("coordinates-do-not-fit"):
        positions(in_feet(".shp"), crs=crs)


def test_latitude_and_longitude_in_each_other_s_places_are_put_right(tmp_path):
    found, report = positions(write_layer_file(tmp_path / "p.csv", COLUMNS, points(DEGREES)))
    assert found == DEGREES
    assert any("swapped" in note for note in report.notes)


def test_a_point_at_zero_or_far_from_the_rest_keeps_its_address_and_loses_its_position(tmp_path):
    columns = {"ADDRESS": [f"{n} ELM CT" for n in range(1, 6)]}
    pairs = [*(at[::-1] for at in DEGREES), (0, 0), (122.25, 37.8)]
    found, report = positions(write_layer_file(tmp_path / "p.shp", columns, points(pairs)))
    assert found == [*DEGREES, None, None]
    assert "far from the rest: 2 rows (rows 4, 5)" in report.skipped[0]


def test_a_file_that_lands_far_from_the_agency_s_others_is_pointed_out(session, in_feet):
    import_street_file(session.agency, request_for("addresses", in_feet(".shp")), "", no_progress)
    wrong_zone = request_for("addresses", in_feet(".csv"), crs="EPSG:2229")
    report = preview_street_file(session.agency, wrong_zone, no_progress)
    assert "from the agency's other files" in report.notes[-1]
