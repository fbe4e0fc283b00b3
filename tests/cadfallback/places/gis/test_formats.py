import json
import shutil
import socket
import sqlite3
import struct
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
import xlsxwriter

from cadfallback import limits
from cadfallback.errors import Refused
from cadfallback.places.street_files.features import Alias, Junction, Segment, Site
from tests.support.gis_files import read_features, write_layer_file, zipped
from tests.support.refusals import refused
from tests.support.shared_files import shared_file

COLUMNS = {"NUMBER": [412, 88], "STREET": ["N Main St", "Cañon Rd"]}
POINTS = ["POINT (-88.1 41.1)", "POINT (-88.2 41.2)"]
EXPECTED = [("412 N MAIN ST", 41.1, -88.1), ("88 CAÑON RD", 41.2, -88.2)]
ROAD = {"STREET": ["MAIN ST"]}, ["LINESTRING (-88.1 41.1, -88.2 41.1)"]
SQUARE = "MULTIPOLYGON (((-89 41, -88 41, -88 42, -89 42, -89 41)))"
SECRET = "NUMBER,STREET,LAT,LON\n1,SECRET ST,41,-88\n"


def sites_in(path, **options):
    sites, _ = read_features("addresses", path, **options)
    return [(f"{s.house} {s.street}", *(round(n, 6) for n in s.at or ())) for s in sites]


@pytest.fixture
def shapefile(tmp_path):
    (tmp_path / "parts").mkdir()
    return write_layer_file(tmp_path / "parts" / "points.shp", COLUMNS, POINTS)


@pytest.fixture
def listener():
    """An address on loopback that nobody must come to."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}/data"
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("ending", [".shp", ".gpkg", ".gdb", ".geojson", ".csv"])
@pytest.mark.parametrize("is_zipped", [False, True])
def test_each_format_gives_the_same_places_zipped_or_not(tmp_path, ending, is_zipped):
    path = write_layer_file(tmp_path / f"points{ending}", COLUMNS, POINTS)
    if is_zipped:
        folder = path if path.is_dir() else tmp_path
        path = zipped(tmp_path / "all.zip", [*folder.iterdir()], f"export/{folder.name}/")
    assert sites_in(path) == EXPECTED


def test_a_workbook_with_a_title_and_coordinates_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "points.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "County address list")
        for at, row in enumerate([("Address", "Latitude", "Longitude"), *EXPECTED], 2):
            sheet.write_row(at, 0, row)
    assert sites_in(tmp_path / "points.xlsx") == EXPECTED


def test_geojson_may_have_a_feature_on_each_line(tmp_path):
    path = write_layer_file(tmp_path / "points.geojson", COLUMNS, POINTS)
    path.write_text("\n".join(map(json.dumps, json.loads(path.read_bytes())["features"])))
    assert sites_in(path) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_may_have_been_saved_by_a_windows_editor(tmp_path, encoding):
    path = write_layer_file(tmp_path / "points.geojson", COLUMNS, POINTS)
    path.write_text(path.read_text("utf-8"), encoding)
    assert sites_in(path) == EXPECTED


def test_a_shapefile_is_found_from_any_of_its_files_or_its_folder(shapefile):
    for path in (shapefile.with_suffix(".dbf"), shapefile.with_suffix(".prj"), shapefile.parent):
        assert sites_in(path) == EXPECTED


def test_a_shapefile_needs_no_index_and_nothing_is_written_beside_it(shapefile):
    shapefile.with_suffix(".shx").unlink()
    before = sorted(shapefile.parent.iterdir())
    assert sites_in(shapefile) == EXPECTED
    assert sorted(shapefile.parent.iterdir()) == before


def test_a_shapefile_in_a_code_page_that_it_does_not_state_keeps_its_accents(tmp_path):
    path = write_layer_file(tmp_path / "points.shp", COLUMNS, POINTS, encoding="cp1252")
    path.with_suffix(".cpg").unlink(missing_ok=True)
    assert sites_in(path) == EXPECTED


def test_a_shapefile_without_its_table_is_refused_by_name(shapefile):
    shapefile.with_suffix(".dbf").unlink()
    with refused("dbf-missing", r"no points\.dbf beside it"):
        sites_in(shapefile)


def test_a_deleted_record_of_a_shapefile_is_not_read(shapefile):
    table = bytearray(shapefile.with_suffix(".dbf").read_bytes())
    table[struct.unpack_from("<H", table, 8)[0]] = ord("*")
    shapefile.with_suffix(".dbf").write_bytes(table)
    assert sites_in(shapefile) == EXPECTED[1:]


@pytest.mark.parametrize(
    ("ending", "code"),
    [
        *((ending, "damaged-file") for ending in (".shp", ".dbf", ".gpkg")),
        (".geojson", "damaged-geojson"),
        (".zip", "damaged-archive"),
    ],
)
def test_a_file_that_was_cut_short_is_refused(tmp_path, shapefile, ending, code):
    if ending == ".zip":
        path = zipped(tmp_path / "points.zip", [*shapefile.parent.iterdir()])
    elif not (path := shapefile.with_suffix(ending)).exists():
        write_layer_file(path, COLUMNS, POINTS)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 5 // 6])
    with refused(code):
        sites_in(path)


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, shapefile, monkeypatch):
    path = zipped(tmp_path / "points.zip", [*shapefile.parent.iterdir()])
    monkeypatch.setattr(limits, "TABLE_BYTES", 500)
    with refused("file-too-large"):
        sites_in(path)


def test_of_several_layers_the_one_that_fits_is_read_and_the_others_are_named(tmp_path):
    path = write_layer_file(tmp_path / "county.gpkg", *ROAD, layer="one")
    write_layer_file(path, COLUMNS, POINTS, layer="two")
    assert sites_in(path) == EXPECTED
    (segment,), report = read_features("streets", path)
    assert segment.street == "MAIN ST"
    assert "Read: one. Not read: two." in report.notes[0]


def test_between_two_layers_that_fit_it_asks(tmp_path):
    path = write_layer_file(tmp_path / "county.gdb", COLUMNS, POINTS, layer="east")
    write_layer_file(path, COLUMNS | {"NUMBER": [1, 2]}, POINTS, layer="west")
    with refused("which-layer", "--layer: east, west"):
        sites_in(path)
    assert sites_in(path, layer="WEST")[0][0] == "1 N MAIN ST"
    with refused("no-such-layer", r"no layer 'north'\. Its layers are: east, west"):
        sites_in(path, layer="north")


def test_a_file_of_another_kind_is_refused_with_the_kind_that_it_is(tmp_path, shapefile):
    with refused("wrong-kind", "looks like addresses, not zones"):
        read_features("zones", shapefile)


def fill_template(path, layer, geometries, **columns):
    """The fields that the template requires get the least that it accepts."""
    with closing(sqlite3.connect(path)) as database:
        table = database.execute(f"PRAGMA table_info({layer})").fetchall()
    least = {"TEXT": "", "DATE": "2026-01-01T00:00:00Z", "MEDI": 0}
    for _, name, kind, is_required, _, _ in table:
        if is_required and kind[:4] in least:
            columns.setdefault(name, [least[kind[:4]]] * len(geometries))
    columns["NGUID"] = [f"{layer}:{n}" for n in range(len(geometries))]
    write_layer_file(path, columns, geometries, layer=layer, append=True)


def test_nena_s_template_is_refused_while_empty_and_read_once_it_is_filled(tmp_path):
    path = tmp_path / "county.gpkg"
    shutil.copyfile(shared_file("data/gis/nena_v3_EMPTY_template.gpkg"), path)
    with refused("no-features", "19 layers are all empty"):
        sites_in(path)

    fill = partial(fill_template, path)
    names = {"St_PreDir": ["North", ""], "St_Name": ["Main", "Mill"]}
    names |= {"St_PosTyp": ["Street", "Road"]}
    points = ["POINT Z (-88.1 41.1 0)", "POINT Z (-88.2 41.2 0)"]
    fill("SiteStructureAddressPoint", points, Add_Number=[412, 88], **names)
    lines = [f"MULTILINESTRING Z ((-88.1 41.1 0, {end} 0))" for end in ("-88.1 41.2", "-88 41.1")]
    fill("RoadCenterLine", lines, FromAddr_L=[401, 1], ToAddr_L=[499, 99], **names)
    for layer, service in (
        ("Police", "police"),
        ("Fire", "fire"),
        ("Ems", "ems"),
        ("Psap", "psap"),
    ):
        urn = f"urn:emergency:service:responder.{service}"
        fill(f"{layer}Polygon", [SQUARE], DsplayName=[f"Galt {layer}"], ServiceURN=[urn])
    fill("ProvisioningPolygon", [SQUARE])
    fill("HydrologyPolygon", [SQUARE], HP_Name=["Mill Pond"])

    assert sites_in(path) == [("412 NORTH MAIN STREET", 41.1, -88.1), ("88 MILL ROAD", 41.2, -88.2)]
    main, _, corner = read_features("streets", path)[0]
    assert (type(main), main.left.has(413), type(corner)) == (Segment, True, Junction)
    zones = {(area.discipline, area.name) for area in read_features("zones", path)[0]}
    assert zones == {
        ("police", "GALT POLICE"),
        ("fire", "GALT FIRE"),
        ("ems", "GALT EMS"),
        ("limits", "GALT PSAP"),
        ("limits", "LIMITS"),
    }


def test_nena_s_alias_table_finds_its_streets_among_the_centerlines(tmp_path):
    road = {"RCL_NGUID": ["RCL1@example"], "St_Name": ["Main"], "St_PosTyp": ["Street"]}
    path = write_layer_file(tmp_path / "county.gpkg", road, ROAD[1], layer="RoadCenterLine")
    alias = {"RCL_NGUID": ["RCL1@example"], "ASt_Name": ["12"], "ASt_PreTyp": ["Highway"]}
    write_layer_file(path, alias, layer="StreetNameAliasTable")
    assert read_features("aliases", path)[0] == [Alias("HIGHWAY 12", "MAIN STREET")]


@pytest.mark.parametrize("name", ["curves.gpkg", "curves.gdb"])
def test_a_true_curve_becomes_a_line(tmp_path, name):
    arc = struct.pack("<BII6d", 1, 8, 3, -88.002, 41, -88.001, 41.001, -88, 41)
    curves, streets = (np.array([one], dtype=object) for one in (arc, "ELM CIR"))
    kind = "Unknown" if name.endswith(".gpkg") else "MultiLineString"
    pyogrio.raw.write(
        tmp_path / name, curves, [streets], ["STREET"], geometry_type=kind, crs="EPSG:4326"
    )
    (segment,), _ = read_features("streets", tmp_path / name)
    assert len(segment.line) > 10
    assert max(point.lat for point in segment.line) == pytest.approx(41.001, abs=1e-5)


def test_parcels_stand_for_a_point_inside_each(tmp_path):
    horseshoe = "POLYGON ((1 1, 4 1, 4 4, 3 4, 3 2, 2 2, 2 4, 1 4, 1 1))"
    path = write_layer_file(tmp_path / "parcels.shp", {"SITUS": ["1 ELM ST"]}, [horseshoe])
    (site,), _ = read_features("addresses", path)
    assert isinstance(site, Site)
    assert shapely.from_wkt(horseshoe).contains(shapely.Point(site.at.lon, site.at.lat))


@pytest.mark.parametrize("name", ["link.vrt", "link.shp", "link.gpkg", "link.geojson", "link.csv"])
def test_a_virtual_layer_leads_to_no_other_file_and_no_network(tmp_path, listener, name):
    (other := tmp_path / "secret.txt").write_text(SECRET)
    (folder := tmp_path / "given").mkdir()
    for target in (f"CSV:{other}", f"/vsicurl/{listener}"):
        layer = f'<OGRVRTLayer name="secret"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        for path in {folder / name, folder / name.replace(".shp", ".dbf")}:
            path.write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        for path in (folder / name, zipped(tmp_path / "given.zip", [*folder.iterdir()])):
            with pytest.raises(Refused):
                sites_in(path)


def test_a_web_address_is_not_a_file(listener):
    for name in (f"/vsicurl/{listener}.geojson", f"{listener}.shp"):
        with pytest.raises(Refused):
            sites_in(Path(name))


def test_a_projection_that_geojson_links_to_is_not_fetched(tmp_path, listener):
    path = write_layer_file(tmp_path / "points.geojson", COLUMNS, POINTS)
    link = {"type": "link", "properties": {"href": listener, "type": "proj4"}}
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"crs": link}))
    assert sites_in(path) == EXPECTED


def test_a_projection_that_names_a_grid_file_is_refused(shapefile, listener):
    shapefile.with_suffix(".prj").write_text(f"+proj=longlat +ellps=clrk66 +nadgrids={listener}")
    with refused("linked-projection"):
        sites_in(shapefile)
    assert not pyproj.network.is_network_enabled()


def test_a_geopackage_with_a_table_that_links_to_a_file_is_refused(tmp_path):
    path = write_layer_file(tmp_path / "points.gpkg", COLUMNS, POINTS)
    sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{tmp_path / 'secret.csv'}')"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", (sql,))
    with refused("linked-table"):
        sites_in(path)


def test_a_name_in_an_archive_cannot_place_a_file(tmp_path, shapefile):
    path = zipped(tmp_path / "points.zip", [*shapefile.parent.iterdir()], f"../../..{tmp_path}/")
    assert sites_in(path) == EXPECTED
    assert sorted(one.name for one in tmp_path.iterdir()) == ["parts", "points.zip"]
