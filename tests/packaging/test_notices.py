from pathlib import Path

import pytest
import shapely
import sqlcipher3

import notices
from layout import ROOT, BuildFailed
from notices import Component, Embedded, components_of, write_notices


def test_a_package_is_given_the_licenses_that_its_wheel_lacks(tmp_path):
    ours, font = ROOT / "cadfallback" / "errors.py", ROOT / "forms" / "fonts" / "DejaVuSans.ttf"
    write_notices(components_of([ours, font, Path(sqlcipher3.__file__)]), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "README.txt",
        "dejavu-fonts",
        "sqlcipher3",
    }
    assert "ZETETIC" in (tmp_path / "sqlcipher3" / "sqlcipher.txt").read_text()


def test_a_file_of_nobodys_fails_the_build(tmp_path):
    with pytest.raises(BuildFailed, match="its license is unknown"):
        components_of([tmp_path / "libstray.so"])


def test_a_package_with_no_text_fails_the_build(monkeypatch, tmp_path):
    monkeypatch.setattr(notices, "_component_of", lambda _: Component("mute", "1", ()))
    with pytest.raises(BuildFailed, match="no license text for mute"):
        components_of([tmp_path])


def test_a_library_that_is_new_in_a_wheel_fails_the_build(monkeypatch):
    libraries = list(Path(shapely.__file__).parents[1].glob("shapely.libs/*geos*"))
    if not libraries:
        pytest.skip("This system's wheel keeps its libraries elsewhere.")
    assert [component.name for component in components_of(libraries)] == ["shapely"]
    monkeypatch.setattr(notices, "_embedded", lambda: {"shapely": Embedded(libraries=("geos",))})
    with pytest.raises(BuildFailed, match='add "geos_c"'):
        components_of(libraries)


def test_texts_of_one_name_are_all_kept(tmp_path):
    texts = tuple(tmp_path / part / "LICENSE" for part in ("fft", "random"))
    for text in texts:
        text.parent.mkdir()
        text.write_text(text.parent.name)
    write_notices([Component("numpy", "2", texts)], tmp_path / "out")
    assert {path.read_text() for path in (tmp_path / "out" / "numpy").iterdir()} == {
        "fft",
        "random",
    }


def test_each_text_that_we_keep_is_named_and_each_named_is_kept():
    named = {text for table in notices._embedded().values() for text in table.texts}
    assert named == {path.stem for path in notices.TEXTS.glob("*.txt")}
