"""Copying out of the store what signing in needs before the store is open."""

from contextlib import suppress

from cadfallback.access.notice import post_notice
from cadfallback.access.records import AccessRules, CodeKind, SealedCode, sheets_of
from cadfallback.agency.agency import Agency, Settings
from cadfallback.agency.people import Operator
from cadfallback.errors import StoreFault
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Credential, Keys, credentials_in, read_keyring, update_keyring


def write_key_file(folder: DataFolder, keys: Keys, agency: Agency) -> None:
    sheets = {key: held for kind in CodeKind for key, held in _sheets(folder, agency, kind).items()}
    update_keyring(folder, keys, _operators(folder, agency), sheets)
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
