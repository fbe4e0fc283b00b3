from pathlib import Path

from sync.cad.exports.manifest import check_replaceable
from tests.support.refusals import refused


def test_a_folder_is_told_from_a_whole_drive_where_paths_cannot_say(tmp_path, monkeypatch):
    """As on Windows with Python 3.11."""

    def unsupported(path):
        raise NotImplementedError

    monkeypatch.setattr(Path, "is_mount", unsupported)
    check_replaceable(tmp_path)
    with refused("folder-not-replaceable"):
        check_replaceable(Path(tmp_path.anchor))
