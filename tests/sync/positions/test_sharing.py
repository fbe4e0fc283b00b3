from cadfallback.agency.positions import enroll
from sync.positions.network import Network
from sync.positions.sharing import Sharing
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
