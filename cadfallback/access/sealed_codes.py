"""Making the emergency code and the recovery key, and recording their use."""

import os
from typing import Final, NamedTuple

from cadfallback.access.records import CodeKind, SealedCode, SealedCodeUse
from cadfallback.agency.agency import Agency
from cadfallback.agency.operators import KeyFileOwner
from cadfallback.agency.people import Role
from cadfallback.log.keyring import Credential
from cadfallback.log.printed_codes import code_letters, new_code

# The least that NIST SP 800-132 allows. A random code gains nothing from more.
_ROUNDS: Final = 1000


class NewSealedCode(NamedTuple):
    """A code that is in memory until it is on paper, and opens nothing before `put_in_force`."""

    sheet: SealedCode
    code: str


def letters_of(kind: CodeKind, typed: str) -> str:
    return code_letters(typed, f"The {kind.words}", "Type all of it, from the sealed sheet.")


def new_sheet(agency: Agency, kind: CodeKind) -> NewSealedCode:
    agency.require(Role.ADMINISTRATOR, f"make the {kind.words}")
    code, key = new_code(), f"{kind} {os.urandom(3).hex().upper()}"
    credential = Credential.new(letters_of(kind, code), _ROUNDS)
    return NewSealedCode(
        SealedCode(key, credential=credential, at=agency.log.now(), by=agency.operator), code
    )


def put_in_force(laptop: KeyFileOwner, sheet: SealedCode) -> None:
    """Makes a printed sheet work, and every earlier sheet of its kind stop working."""
    agency = laptop.agency
    with agency.log.act():
        agency.require(Role.ADMINISTRATOR, f"make the {sheet.kind.words}")
        if agency.records.get(SealedCode, sheet.key) is None:
            for earlier in agency.records.starting(SealedCode, sheet.kind):
                agency.remove(SealedCode, earlier.key)
            agency.save(sheet)
    laptop.update_key_file()


def announce_use(agency: Agency, sheet: str, name: str) -> None:
    agency.save(
        SealedCodeUse(
            use_key(agency, sheet, name),
            sheet=sheet,
            at=agency.log.now(),
            position=agency.log.identity.code,
            name=name,
        )
    )


def use_key(agency: Agency, sheet: str, name: str) -> str:
    return f"{sheet} {agency.log.identity.position.hex()} {name.casefold()}"
