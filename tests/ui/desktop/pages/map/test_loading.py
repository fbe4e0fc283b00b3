import subprocess
import sys
import threading

import pytest

from cadfallback.errors import StoreFault
from cadfallback.places.street_files.features import Parity, Segment, Span
from tests.support.attached import attach, files_of
from tests.support.shell import ROOT
from tests.ui.desktop.pages.map.map_user import MapUser, add, road
from tests.ui.desktop.user import press
from ui.desktop.pages.map import map_data

ELM, OAK = road("ELM ST", (0, 0), (900, 0)), road("OAK ST", (0, 300), (900, 300))


@pytest.fixture
def there(user):
    return MapUser(user)


def says(there, words):
    there.until(lambda: there.panel.notice.isVisible() and words in there.panel.notice.text())


def test_the_window_loads_nothing_of_the_map_until_it_is_opened():
    check = """import sys, ui.desktop.app.window
heavy = "numpy", "shapely", "ui.desktop.pages.map"
print([name for name in sys.modules if name.startswith(heavy)])
import ui.desktop.pages.map.page
print("numpy" in sys.modules)"""
    ran = subprocess.run([sys.executable, "-c", check], cwd=ROOT, capture_output=True, text=True)
    assert ran.stdout.split() == ["[]", "False"]


def test_with_no_file_it_says_where_to_import_one_and_draws_one_that_comes(there, session):
    says(there.open(), "under Streets and zones")
    press("Return", "+", "Home", "PgDown")
    add(session, "streets", ELM)
    there.tick()
    assert "ELM ST" in there.names and not there.panel.notice.isVisible()


def test_a_table_of_ranges_has_nothing_to_draw(there, session):
    add(session, "streets", Segment("ELM ST", Span(1, 99, Parity.BOTH)))
    says(there.open(), "no coordinates")


def test_a_file_on_its_way_shows_its_progress_and_is_drawn_when_here(there, session):
    file, files = add(session, "streets", ELM), files_of(session)
    content = files.path(file).read_bytes()
    files.path(file).unlink()
    files.part(file).write_bytes(content[: len(content) // 4])
    says(there.open(), "from another position")
    assert there.panel.faults.text() == "The streets file County has not arrived yet: 25% is here."
    files.path(file).write_bytes(content)
    there.tick()
    assert "ELM ST" in there.names and not there.panel.faults.isVisible()


def test_a_damaged_file_is_named_and_the_others_are_drawn(there, session):
    attach(session, "Spoiled")
    says(there.open(), "named above")
    add(session, "streets", ELM)
    there.tick()
    assert "ELM ST" in there.names
    assert "Spoiled is not in use. It is damaged" in there.panel.faults.text()


def test_a_new_edition_replaces_the_old_and_a_removed_file_goes(there, session):
    add(session, "streets", ELM)
    assert there.open().names == {"ELM ST"}
    add(session, "streets", OAK)
    there.tick()
    assert there.names == {"OAK ST"}
    files_of(session).remove("streets", "County")
    there.tick()
    says(there, "no map yet")


def test_a_call_can_be_taken_while_the_map_is_being_read(there, session, monkeypatch):
    go_on, read = threading.Event(), map_data.MapData

    def slowly(*arguments):
        go_on.wait(20)
        return read(*arguments)

    monkeypatch.setattr(map_data, "MapData", slowly)
    add(session, "streets", ELM)
    says(there.open(), "Drawing the map")
    press("F3")
    there.user.line.setText("NEW NOISE; ELM ST")
    press("Return")
    assert there.user.said.startswith("✓") and there.panel.loader.is_loading
    go_on.set()
    assert "ELM ST" in there.names


def test_a_failure_to_read_is_told_in_place_of_the_map(there, session, monkeypatch):
    def fail(*_):
        raise StoreFault("The disk is gone.")

    monkeypatch.setattr(map_data, "MapData", fail)
    add(session, "streets", ELM)
    says(there.open(), "The disk is gone.")
