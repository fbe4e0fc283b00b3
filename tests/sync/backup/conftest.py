import pytest

from sync.backup.settings import choose_backup_folder
from tests.support.disks import small_disk  # noqa: F401


@pytest.fixture
def stick(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick"


@pytest.fixture
def kept_in(session, stick):
    return choose_backup_folder(session, stick)
