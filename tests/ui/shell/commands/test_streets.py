import json

import psutil
import pytest

from cadfallback.log.verify import verify
from cadfallback.places.lookup.locate import locate
from tests.support.agency import OPERATOR
from tests.support.attached import files_of
from tests.support.gis_files import write_layer_file
from tests.support.loopback import wait_until
from tests.support.shared_files import shared_file
from tests.support.shell import cadfallback, start

FILES = {
    "msag.csv": "Street,Low,High,ESN\nMAIN ST,1,99,101\n,1,99,101\n",
    "newer.csv": "Street,Low,High,ESN\nOAK AVE,1,99,102\n",
    "odd.csv": "KA,KB,KC\n412,MAIN,5\n88,MILL,6\n",
}


@pytest.fixture
def shell(shell_among):
    return shell_among(FILES)


def verifies(session, text):
    return locate(session.atlas, text).status == "verified"


def test_an_import_says_what_it_chose_and_left_out_and_the_street_then_verifies(
    session, data, tmp_path
):
    (path := tmp_path / "msag.csv").write_text(FILES["msag.csv"])
    result = cadfallback(data, "import", "streets", path, "--town", "Galt")
    assert (result.returncode, result.stdout) == (
        0,
        "Imported streets as msag: 1 street segment.\n",
    )
    assert "zone: ESN" in result.stderr
    assert "Left out, no street: 1 row (row 3)." in result.stderr
    assert locate(session.atlas, "50 main, galt").place.zone_for() == "101"


@pytest.mark.parametrize(
    ("kind", "name", "contents", "location"),
    [
        ("addresses", "alameda_ca_points_stateplane.shp.zip", "2,849 address points", None),
        ("addresses", "sf_address_points_excerpt.shp.zip", "7,249 address points", None),
        ("streets", "cambridge_ma_centerlines.geojson", "2,643 street", "Broadway / Prospect"),
        ("streets", "sf_streets_and_intersections.csv", "16,230 street", "1000 Market St"),
        ("streets", "tiger_meagher_mt", "677 street segments", "Main St / Grant Ave"),
        ("zones", "cambridge_ma_fire_engine_districts.geojson", "8 zones", None),
        ("zones", "cambridge_ma_police_response_districts.geojson", "5 zones", None),
        ("zones", "sf_police_districts.geojson", "10 zones", None),
    ],
)
def test_each_public_sample_imports_with_no_option(shell, session, kind, name, contents, location):
    result = shell(f"import {kind}", shared_file(f"data/gis/{name}"))
    assert result.exit_code == 0 and contents in result.stdout
    assert location is None or verifies(session, location)


def test_a_preview_shows_the_rows_and_changes_nothing(shell):
    assert "1–99" in shell("import streets msag.csv --preview").stdout
    assert json.loads(shell("street-files --json").stdout) == []


def test_the_same_name_replaces_and_another_stands_beside(shell, session):
    shell("import streets msag.csv")
    assert "Nothing new" in shell("import streets msag.csv").stdout
    assert "stands beside the other streets: msag" in shell("import streets newer.csv").stderr
    assert verifies(session, "5 MAIN ST") and verifies(session, "5 OAK AVE")
    assert "replaces the edition" in shell("import streets newer.csv --name MSAG").stdout
    assert not verifies(session, "5 MAIN ST")


def test_a_failed_import_says_what_to_do_and_keeps_the_edition_in_use(shell, session, data):
    shell("import addresses odd.csv --map number=KA --map street=KB")
    before = sorted(path for path in data.rglob("*") if path.parent != data)
    result = shell("import addresses odd.csv")
    assert result.exit_code != 0 and "--map number=COLUMN" in str(result.exception) + result.stderr
    assert verifies(session, "412 MAIN")
    assert sorted(path for path in data.rglob("*") if path.parent != data) == before != []


def test_the_layer_projection_and_discipline_can_be_given(shell, session, tmp_path):
    square = (
        "POLYGON ((950000 1500000, 960000 1500000, 960000 1510000, 950000 1510000, 950000 1500000))"
    )
    for layer in ("old", "new"):
        write_layer_file(tmp_path / "z.gpkg", {"ZONE": [layer]}, [square], "EPSG:4326", layer)
    shell("import zones z.gpkg --layer new --crs EPSG:3435 --discipline Fire")
    assert locate(session.atlas, "40.80, -88.44").place.zones == (("fire", "NEW"),)
    second = shell("import zones z.gpkg --layer old --crs EPSG:3435 --discipline police")
    assert second.stdout == "Imported zones as z old: 1 zone.\n"


def test_an_option_of_another_kind_is_refused(shell):
    for line in ("streets msag.csv --discipline fire", "units msag.csv --crs 4326"):
        result = shell(f"import {line}")
        assert result.exit_code != 0 and "Leave it out" in str(result.exception) + result.stderr


def test_a_file_is_listed_and_removed(shell, session):
    shell("import streets msag.csv")
    (file,) = json.loads(shell("street-files --json").stdout)
    assert (file["name"], file["imported_by"], file["here"]) == ("msag", OPERATOR, True)
    assert "In use" in shell("street-files").stdout
    assert shell("street-files --remove zones msag").exit_code != 0
    assert shell("street-files --remove streets msag").exit_code == 0
    assert not verifies(session, "5 MAIN ST")


def points(tmp_path, town, streets=("MAIN ST", "OAK AVE"), numbers=(100, 102), lat=41.5):
    rows = (f"{n} {s},{town},{lat},{-88 + n / 1e5}" for s in streets for n in numbers)
    path = tmp_path / "AddressPoints.csv"
    path.write_text("\n".join(("Address,City,Latitude,Longitude", *rows)))
    return path


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ("Galt", {"town": "Lodi"}, "has Galt, which this one lacks"),
        ("", {"town": "", "lat": 41.6}, "covers an area"),
        ("", {"town": "", "streets": ("ELM CT",)}, "most of which this one lacks"),
    ],
)
def test_another_towns_file_of_the_same_name_replaces_nothing_unasked(
    shell, tmp_path, first, second, why
):
    shell("import addresses", points(tmp_path, first))
    before = shell("street-files --json").stdout
    refused = shell("import addresses", path := points(tmp_path, **second))
    assert (refused.exit_code, why in refused.stderr) == (1, True)
    assert shell("street-files --json").stdout == before
    shell("import addresses --name Second", path)
    assert len(json.loads(shell("street-files --json").stdout)) == 2
    assert "It replaces the edition" in shell("import addresses --replace", path).stdout


def test_a_towns_next_edition_replaces_its_last(shell, session, tmp_path):
    shell("import addresses", points(tmp_path, "Galt"))
    newer = points(tmp_path, "GALT", ("MAIN ST", "OAK AVE", "ELM CT"), (100, 104))
    assert "It replaces the edition" in shell("import addresses", newer).stdout
    assert verifies(session, "104 Elm Ct")


def test_a_street_import_that_is_killed_leaves_no_file_and_no_process(session, data, tmp_path):
    rows = "".join(f"STREET {n} RD,1,99\n" for n in range(20_000))
    (path := tmp_path / "msag.csv").write_text(f"Street,Low,High\n{rows}")
    with start(data, "import", "streets", path) as process:
        wait_until(lambda: list(files_of(session).folder.glob("*.new")))
        children = psutil.Process(process.pid).children()
        process.kill()
        # The pipes close when the last process that inherited them has ended.
        assert b"Traceback" not in process.communicate()[1]
    assert children and list(files_of(session).folder.iterdir()) == []
    assert (files_of(session).listed(), verify(session.log).findings) == ([], [])


def test_a_preview_of_a_long_table_claims_nothing_of_the_rest(shell, tmp_path):
    (tmp_path / "long.csv").write_text("Street,Low,High\n" + "MAIN ST,1,99\n" * 3000)
    said = shell("import streets --preview", tmp_path / "long.csv").stderr
    assert "Only the start of long.csv was read" in said
    assert "1,000 rows read, and the file has more" in said and "in all" not in said


def test_an_import_stops_where_the_whole_table_suggests_other_columns_than_its_start(
    shell, tmp_path
):
    rows = "5,MAIN,\n" * 1500 + "7,,OAK\n" * 1500 + "9,ELM,ELM\n" * 100
    (tmp_path / "long.csv").write_text("Number,St_Name,Street\n" + rows)
    assert "street: St_Name" in shell("import addresses --preview", tmp_path / "long.csv").stderr
    result = shell("import addresses", tmp_path / "long.csv")
    assert "the whole file suggests 'Street'" in str(result.exception) + result.stderr
