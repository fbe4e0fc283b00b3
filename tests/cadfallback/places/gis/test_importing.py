import multiprocessing
import subprocess
import sys
import tempfile

import pytest

from cadfallback.errors import Problem
from cadfallback.places.gis.importing import import_street_file
from cadfallback.places.lookup.locate import locate
from cadfallback.places.street_files.atlas import street_files
from cadfallback.progress import Canceled, no_progress
from tests.benchmarks import county
from tests.support.gis_files import request_for
from tests.support.shell import ROOT

POINTS = 600


@pytest.fixture
def files(tmp_path):
    return county.write_county(tmp_path / "county", POINTS)


def cancel():
    raise Canceled


def crash():
    for child in multiprocessing.active_children():
        child.kill()


@pytest.mark.parametrize(("mishap", "error"), [(cancel, Canceled), (crash, Problem)])
def test_an_import_that_is_canceled_or_crashes_leaves_nothing_behind(
    session, data, files, tmp_path, monkeypatch, mishap, error
):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def once_it_has_copied_the_file(done, total):
        if any(scratch.glob("*/*")):
            mishap()

    with pytest.raises(error):
        import_street_file(session.agency, request_for(*files[0]), "", once_it_has_copied_the_file)
    assert street_files(session.atlas) == multiprocessing.active_children() == []
    assert [*scratch.iterdir(), *data.glob("*/*")] == []


def test_the_process_that_asks_for_an_import_loads_no_gis_library():
    code = "import sys, cadfallback.places.gis.importing; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "cadfallback.places.gis.request" in loaded
    assert not {"numpy", "shapely", "pyogrio", "pyproj"} & {*loaded}


def test_a_call_can_be_taken_while_a_file_is_imported(session, files, run):
    calls = []
    with session.new_connection() as background:
        request = request_for(*files[0])
        import_street_file(
            background.agency, request, "", lambda *_: calls.append(run("NEW FALL; 1 A"))
        )
    assert calls and len(street_files(session.atlas)) == 1


def test_a_county_s_addresses_verify_with_their_zones_and_none_is_on_disk_in_the_clear(
    session, data, files
):
    for kind, path in files[:3]:
        import_street_file(session.agency, request_for(kind, path), "", no_progress)
    side = county.blocks_across(POINTS) * county.BLOCK_FEET / 12
    for address in county.addresses(POINTS):
        block = address.block
        place = locate(session.atlas, f"{address.number} {block.street}, {block.town}").place
        x, y = ((at - edge) / side for at, edge in zip(address.at, county.SOUTHWEST, strict=True))
        assert place.is_verified
        if min(abs(x - round(x)), abs(y - round(y))) > 0.01:
            # The far side of a street on the county line has the zone across from it.
            east, north = (min(max(int(at), 0), 11) + 1 for at in (x, y))
            is_off_a_corner = not (0 < x < 12 or 0 < y < 12)
            assert place.zone_of("police") == f"P{east}-{north}" or is_off_a_corner
    stored = b"".join(path.read_bytes() for path in data.rglob("*") if path.is_file())
    assert block.town.encode() not in stored
