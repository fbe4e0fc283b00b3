"""Copying out of the store what signing in needs before the store is open."""

from contextlib import suppress
from time import monotonic

from cadfallback.access.notice import post_notice
from cadfallback.access.records import AccessRules, CodeKind, SealedCode, sheets_of
from cadfallback.agency.agency import Agency, Settings
from cadfallback.agency.people import Operator
from cadfallback.errors import StoreFault
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Credential, Keys, credentials_in, read_keyring, update_keyring
from cadfallback.log.lock_waiting import lock_waited_for
from cadfallback.log.store import LOCK_WAIT_SECONDS


def write_key_file(folder: DataFolder, keys: Keys, agency: Agency) -> None:
    """Writes what the store now says, one process at a time, so that the newest is written last.

    It takes a lock of its own, since sealing a key to each of 1,000 operators would hold calls up.
    """
    log, lock, deadline = agency.log, folder.path / "keys.lock", monotonic() + LOCK_WAIT_SECONDS

    def give_up_in_time() -> None:
        if monotonic() > deadline:
            raise StoreFault(f"Another program has held {lock} for too long. Close it.")

    with lock_waited_for(lock, give_up_in_time), log.journal.reading():
        log.follow_identity()
        sheets = {k: held for kind in CodeKind for k, held in _sheets(folder, agency, kind).items()}
        now = Keys(keys.store_key, log.identity)
        update_keyring(folder, now, _operators(folder, agency), sheets)
        if rules := agency.records.get(AccessRules, ""):
            post_notice(folder, rules.notice)


def _operators(folder: DataFolder, agency: Agency) -> dict[str, Credential]:
    """Returns the credentials for the key file.

    A store that has lost its accounts keeps those in the file of whom it has yet to hear.
    """
    unheard_of = {}
    if has_lost_set_up(agency):
        with suppress(StoreFault):
            known = credentials_in(read_keyring(folder).slots)
            unheard_of = {u: held for u, held in known.items() if not agency.entry(Operator, u)}
    return unheard_of | agency.credentials()


def has_lost_set_up(agency: Agency) -> bool:
    """Says whether it is a fresh store that had nothing to start from, and is not refilled."""
    return agency.records.get(Settings, "") is None


def _sheets(folder: DataFolder, agency: Agency, kind: CodeKind) -> dict[str, Credential]:
    if agency.records.keys(SealedCode, False, kind):
        return {s.key: s.credential for s in sheets_of(agency, kind) if s.credential}
    # A store that is being refilled has heard of no sheet, and must not shut out the one there is.
    with suppress(StoreFault):
        known = credentials_in(read_keyring(folder).sheets)
        return {key: held for key, held in known.items() if key.startswith(kind)}
    return {}
