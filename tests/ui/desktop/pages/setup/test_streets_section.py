import pytest

from cadfallback.places.lookup.locate import locate
from cadfallback.places.street_files.atlas import street_files
from tests.support.gis_files import write_layer_file
from tests.ui.desktop.user import choose, click, click_button, press, type_text

MSAG = {"Street": ["MAIN ST", ""], "Low": [1, 1], "High": [99, 99], "Spare": ["OAK AVE", ""]}


@pytest.fixture
def section(user):
    return user.open_section("Streets and zones")


@pytest.fixture
def bring(user, section):
    def bring(path):
        click_button(section, "Import from a file…")
        click_button(section.importer, "Choose a file…")
        user.name_file(path)
        return section.importer.file

    return bring


def finish(user, section):
    click(section.importer.go)
    user.finish_jobs()


def test_a_file_is_previewed_corrected_imported_and_removed(
    user, section, bring, session, tmp_path
):
    assert section.empty.isVisible()
    file = bring(write_layer_file(tmp_path / "msag.csv", MSAG))
    assert file.preview.rows == [["MAIN ST", "1–99"]]
    assert "Left out, no street: 1 row" in file.remarks.toPlainText()

    choose(file.choices["street"], "Spare")
    user.finish_jobs()
    assert (file.preview.rows, street_files(session.atlas)) == ([["OAK AVE", "1–99"]], [])

    finish(user, section)
    assert [row[:3] for row in section.grid.rows] == [("streets", "msag", "In use")]
    assert locate(session.atlas, "5 OAK AVE").status == "verified"

    user.activate()
    section.grid.selectRow(0)
    click_button(section, "Remove selected…")
    press("Return")
    assert section.empty.isVisible() and street_files(session.atlas) == []


def test_the_kind_follows_the_file_until_someone_chooses_it(user, section, bring, tmp_path):
    square = "POLYGON ((-88 41, -87 41, -87 42, -88 41))"
    file = bring(write_layer_file(tmp_path / "beats.shp", {"BEAT": ["North"] * 2}, [square] * 2))
    assert len(file.preview.rows) == 1
    assert (file.kind.currentData(), file.preview.rows[0][:2]) == ("zones", ["NORTH", "Police"])
    choose(file.kind, "Streets: centerlines or ranges")
    user.finish_jobs()
    assert "looks like zones" in file.job.message.text() and not section.importer.go.isEnabled()


def test_a_missing_projection_is_asked_for_in_the_window_s_words(user, section, bring, tmp_path):
    columns = {"Address": ["1 ELM CT"], "X": [950_000], "Y": [1_500_000]}
    file = bring(write_layer_file(tmp_path / "points.csv", columns))
    assert "under Projection" in file.job.message.text() and not section.importer.go.isEnabled()
    user.activate()
    click(file.crs)
    type_text("EPSG:3435\n")
    user.finish_jobs()
    assert file.preview.rows[0][-1].startswith("40.78") and section.importer.go.isEnabled()


def test_a_canceled_import_changes_nothing_and_can_be_started_again(
    user, section, bring, session, tmp_path
):
    file = bring(write_layer_file(tmp_path / "msag.csv", MSAG))
    click(section.importer.go)
    assert not (file.kind.isEnabled() or file.crs.isEnabled() or section.importer.go.isEnabled())
    click_button(file.job, "Cancel")
    user.finish_jobs()
    assert street_files(session.atlas) == []
    finish(user, section)
    assert len(street_files(session.atlas)) == 1


def test_a_new_edition_replaces_the_file_that_is_chosen(user, section, bring, tmp_path):
    bring(write_layer_file(tmp_path / "2025.csv", MSAG))
    finish(user, section)
    file = bring(write_layer_file(tmp_path / "2026.csv", MSAG | {"Street": ["A ST", "B ST"]}))
    choose(file.replaces, "2025")
    finish(user, section)
    assert [(row[1], row[-1]) for row in section.grid.rows] == [("2025", "2 street segments")]


def test_another_file_with_the_same_name_replaces_the_first_only_once_that_is_chosen(
    user, section, bring, session, tmp_path
):
    for street in ("MAIN ST", "OAK AVE"):
        columns = {"Street": [street], "Low": [1], "High": [99]}
        (folder := tmp_path / street).mkdir()
        file = bring(write_layer_file(folder / "msag.csv", columns))
        finish(user, section)
    assert "type another Name" in file.job.message.text()
    assert locate(session.atlas, "5 MAIN ST").status == "verified"
    choose(file.replaces, "msag")
    finish(user, section)
    assert locate(session.atlas, "5 OAK AVE").status == "verified"
