from pathlib import Path

from cadfallback.agency.positions import enroll
from sync.positions.network import Network
from sync.positions.sharing import Sharing
from sync.positions.transport.certificates import credentials_of
from tests.support.loopback import free_address, wait_until


def test_a_fault_that_was_mended_while_sharing_was_stopped_is_not_told_again(session):
    enroll(session.agency, "C")
    (claim := session.folder.sharing_lock).mkdir()
    sharing = Sharing(session, repr, Network(free_address(), discovery=False))
    sharing.start()
    try:
        wait_until(lambda: "Sharing has failed" in sharing.status.trouble)
        sharing.stop()
        claim.rmdir()
        sharing.start()
        wait_until(lambda: sharing.status.at)
        assert sharing.status.trouble == ""
    finally:
        sharing.stop()


def test_the_certificates_are_made_once_and_are_not_on_disk_in_the_clear(session):
    credentials = credentials_of(session.log)
    with session.new_connection() as again:
        assert credentials_of(again.log) == credentials
    files = filter(Path.is_file, session.folder.path.rglob("*"))
    assert not any(credentials.private_key[40:80] in file.read_bytes() for file in files)
