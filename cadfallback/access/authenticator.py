"""Checking a password or a sealed code against the key file, and counting the wrong ones."""

from contextlib import suppress
from typing import Final, NamedTuple

from cadfallback.access.failures import FAILURES_TO_LOCK, LOCK_MINUTES, count_failure
from cadfallback.access.records import CodeKind
from cadfallback.access.sealed_codes import letters_of
from cadfallback.agency.people import EMERGENCY_SUFFIX, operator_key
from cadfallback.clock import Clock
from cadfallback.errors import Problem, Refused
from cadfallback.limits import checked_text
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Keyring, Keys, read_keyring

UNKNOWN_USER: Final = "an unknown or disabled user name"

_NAME_CHARACTERS: Final = 60


class WrongCode(Refused):
    """What was typed has the form of a code, and is on none of the sheets."""


class VerifiedSignIn(NamedTuple):
    """Someone who has shown a secret that opens this position, with the keys that it gave."""

    keys: Keys
    operator: str
    sheet: str = ""
    """The key of the sheet, if it was a sealed code."""
    is_viewer: bool = False
    """As the key file has it."""


def keyring_of(folder: DataFolder) -> Keyring:
    if not folder.is_set_up:
        raise Refused(
            "not-set-up",
            f"CAD Fallback is not set up in {folder.path}. Open the window to set it up, "
            "run `cadfallback init`, or name another folder with --data.",
        )
    return read_keyring(folder)


class Authenticator:
    """Checks secrets against one data folder's key file."""

    def __init__(self, folder: DataFolder, clock: Clock) -> None:
        self._folder, self._clock = folder, clock
        self._known: Keyring | None = None

    def keyring(self) -> Keyring:
        """Reads the key file, or gives the last one if the folder is gone: a lock must open."""
        try:
            self._known = keyring_of(self._folder)
        except Problem:
            if self._known is None:
                raise
        return self._known

    def by_password(self, user: str, password: str) -> VerifiedSignIn:
        keyring, user = self.keyring(), operator_key(user)
        if not (user and password):
            # Enter pressed once too often is no guess, and must not count as one.
            raise Refused("sign-in-blank", "Type your user name and your password.")
        try:
            keys = keyring.unlock(user, password)
            return VerifiedSignIn(keys, user, is_viewer=keyring.slots[user].credential.is_viewers)
        except Refused as refusal:
            is_account = user in keyring.slots
            who = user if is_account else UNKNOWN_USER
            failures = count_failure(self._folder, who, self._clock(), is_account=is_account)
            if failures.is_locked_out(user):
                raise self.locked_out() from None
            if user in failures.runs and failures.runs[user].length == FAILURES_TO_LOCK - 1:
                raise Refused(
                    "last-password-try", f"{refusal} One more wrong password locks the account."
                ) from None
            raise

    def by_emergency_code(self, name: str, code: str) -> VerifiedSignIn:
        return self.by_code(CodeKind.EMERGENCY, emergency_operator(name, code), code)

    def by_code(self, kind: CodeKind, operator: str, code: str) -> VerifiedSignIn:
        """Checks a sealed code. No number of wrong tries locks one, since it is the last way in."""
        keyring = self.keyring()
        if not sheets_in(keyring, kind):
            raise Refused(
                "no-sealed-code",
                f"This position has no {kind.words}. An administrator makes one, and it works "
                "here once this position has synced.",
            )
        try:
            return verify_code(keyring, kind, operator, code)
        except WrongCode:
            count_failure(self._folder, f"a wrong {kind.words}", self._clock(), is_account=False)
            raise

    def locked_out(self) -> Refused:
        """Returns the refusal for a locked account.

        It reads the same after a right password as after a wrong one, and needs no open store.
        """
        text = f"This account is locked after {FAILURES_TO_LOCK} wrong passwords. "
        text += f"Try again in {LOCK_MINUTES} minutes"
        if not sheets_in(self.keyring(), CodeKind.EMERGENCY):
            return Refused("account-locked", f"{text}, or have a supervisor release it.")
        text += ". If it is still locked, a supervisor releases it."
        if sheets_in(self.keyring(), CodeKind.RECOVERY):
            text += " For an administrator, so does the recovery key."
        return Refused("account-locked", f"{text} To take calls now, use the emergency code.")


def emergency_operator(name: str, code: str) -> str:
    """Returns the name under which someone works who signs in with the emergency code."""
    name = " ".join("".join(c if c.isprintable() and c not in "()" else " " for c in name).split())
    # Were the code typed in both places, it would go on every call.
    if not name or _letters(name) == _letters(code):
        raise Refused("name-needed", "Type your name first. It goes on every call that you enter.")
    return checked_text("name", name, _NAME_CHARACTERS) + EMERGENCY_SUFFIX


def verify_code(keyring: Keyring, kind: CodeKind, operator: str, code: str) -> VerifiedSignIn:
    letters, sheets = letters_of(kind, code), sheets_in(keyring, kind)
    for sheet in sheets:
        with suppress(Refused):
            return VerifiedSignIn(keyring.keys_in(keyring.sheets[sheet], letters), operator, sheet)
    numbers = " or ".join(sheet.partition(" ")[2] for sheet in sheets)
    raise WrongCode(
        "wrong-code",
        f"That is not the {kind.words}. Check it letter by letter, and that it is from sheet "
        f"{numbers}: no other sheet works here.",
    )


def sheets_in(keyring: Keyring, kind: CodeKind) -> list[str]:
    return [sheet for sheet in keyring.sheets if sheet.startswith(kind)]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text)).upper() or text
