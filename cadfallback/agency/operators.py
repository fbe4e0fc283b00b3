"""Makes and changes accounts. Each change applies at once to signing in at this laptop."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import ImportCount
from cadfallback.agency.passwords import checked_password, one_time_password
from cadfallback.agency.people import (
    RECOVERY_OPERATOR,
    Operator,
    Role,
    checked_user_name,
    operator_key,
)
from cadfallback.agency.permissions import end_term
from cadfallback.agency.viewers import ViewerPassword, as_stored
from cadfallback.errors import Problem, Refused, StoreFault
from cadfallback.limits import checked_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.crypto import WrongKey
from cadfallback.log.keyring import Credential
from cadfallback.progress import Progress, no_progress


class KeyFileOwner(Protocol):
    """The part of a `Session` that is needed here."""

    @property
    def agency(self) -> Agency: ...

    def update_key_file(self) -> None: ...


class ListedOperator(NamedTuple):
    """What a file says of one operator."""

    user: str
    name: str = ""
    role: Role | None = None
    is_gone: bool = False


class FirstPassword(NamedTuple):
    """A new account's one-time password, which is shown once and kept nowhere."""

    user: str
    name: str
    password: str


def operator_named(agency: Agency, user: str) -> Operator:
    operator = agency.account(operator_key(user))
    if operator is None:
        raise Refused(
            "no-such-operator",
            f"There is no operator “{user}”. Check the user name against the list.",
        )
    return operator


def add_operator(
    laptop: KeyFileOwner, user: str, role: Role, password: str, name: str = ""
) -> Operator:
    """Adds an account. The password is for the first sign-in, when they choose their own."""
    agency = laptop.agency
    agency.require(Role.ADMINISTRATOR, "add an operator")
    operator = Operator(checked_user_name(user), role=role, name=checked_text("name", name))
    _refuse_if_taken(agency, operator.key)
    operator = _with_one_time(operator, _new_credential(agency, operator, password))
    with _changing(laptop):
        _refuse_if_taken(agency, operator.key)
        _write(agency, operator)
    return operator


def edit_operator(
    laptop: KeyFileOwner, user: str, *, role: Role | None = None, name: str | None = None
) -> None:
    """Changes an operator's role or name. What is not given stays as it is."""
    agency = laptop.agency
    with _changing(laptop):
        agency.require(Role.ADMINISTRATOR, "change an operator")
        operator = operator_named(agency, user)
        name = operator.name if name is None else checked_text("name", name)
        _write(agency, replace(operator, role=role or operator.role, name=name))


def set_disabled(laptop: KeyFileOwner, user: str, disabled: bool) -> None:
    agency = laptop.agency
    with _changing(laptop):
        agency.require(Role.ADMINISTRATOR, "disable or enable an operator")
        _write(agency, replace(operator_named(agency, user), disabled=disabled))


def reset_password(laptop: KeyFileOwner, user: str, password: str) -> None:
    """Sets a password, to be changed at the next sign-in unless it is the administrator's own."""
    agency = laptop.agency
    agency.require(Role.ADMINISTRATOR, "reset a password")
    operator = operator_named(agency, user)
    _set_password(laptop, operator, password, must_change=operator.key != agency.operator)


def change_password(laptop: KeyFileOwner, old: str, new: str) -> None:
    """Changes the password of whoever is signed in."""
    agency = laptop.agency
    operator = agency.account(agency.operator)
    if operator is None or operator.credential is None:
        raise Refused(
            "no-password", "You are not signed in with a password, so there is none to change."
        )
    agency.require(Role.VIEWER, "change your password")
    try:
        operator.credential.unlock(old)
    except WrongKey:
        raise Refused(
            "wrong-present-password", "That is not your present password. Check it, and Caps Lock."
        ) from None
    if new == old:
        raise Refused(
            "same-password", "The new password is the same as the present one. Choose another."
        )
    _set_password(laptop, operator, new, must_change=False)


def recover_administrator(laptop: KeyFileOwner, user: str, password: str) -> None:
    """Makes this account, old or new, an enabled administrator's. It takes the recovery key."""
    agency = laptop.agency
    if agency.operator != RECOVERY_OPERATOR:
        raise Refused(
            "recovery-key-needed", "It takes the recovery key to reset an administrator this way."
        )
    known = agency.account(operator_key(user)) or Operator(checked_user_name(user))
    credential = _new_credential(agency, known, password)
    with _changing(laptop):
        _write(
            agency,
            Operator(known.key, role=Role.ADMINISTRATOR, credential=credential, name=known.name),
        )


def as_imported(agency: Agency, listed: ListedOperator) -> Operator | None:
    """Returns the account as a file would leave it, or None if there would be none.

    A file may be old or wrong. So it enables nobody, and takes nothing from an administrator.
    """
    known = agency.account(listed.user)
    if known is None and listed.is_gone:
        return None
    known = known or Operator(checked_user_name(listed.user))
    named = replace(known, name=checked_text("name", listed.name) or known.name)
    if known.role is Role.ADMINISTRATOR:
        return named
    return replace(named, role=listed.role or known.role, disabled=known.disabled or listed.is_gone)


def import_operators(
    laptop: KeyFileOwner, listed: Sequence[ListedOperator], progress: Progress = no_progress
) -> tuple[ImportCount, list[FirstPassword]]:
    """Imports all of the operators or none. Only a new account gets a password."""
    agency = laptop.agency
    agency.require(Role.ADMINISTRATOR, "import operators")
    # Making them can take minutes, and the accounts are then read as they have become.
    new = [one for one in listed if not (one.is_gone or agency.account(one.user))]
    secrets = {}
    for done, one in enumerate(new):
        progress(done, len(new))
        secrets[one.user] = (password := one_time_password()), Credential.new(password)
    passwords, changed = [], []
    with agency.staging(progress) as staging:
        # They need none of the checks of `write_account`, since no administrator loses anything.
        for operator in filter(None, (as_imported(agency, one) for one in listed)):
            if agency.account(operator.key):
                changed.append(staging.save(as_stored(agency.records, operator)))
            else:
                password, credential = secrets[operator.key]
                staging.save(as_stored(agency.records, _with_one_time(operator, credential)))
                passwords.append(FirstPassword(operator.key, operator.name, password))
    _update_key_file(laptop)
    return ImportCount(len(passwords), changed.count(True), changed.count(False)), passwords


def _set_password(
    laptop: KeyFileOwner, operator: Operator, password: str, must_change: bool
) -> None:
    credential = _new_credential(laptop.agency, operator, password)
    fields = [operator.credential_field, "must_change"]
    if must_change:
        changed, fields = _with_one_time(operator, credential), [*fields, "time_limit"]
    else:
        changed = replace(operator, credential=credential, must_change=False)
    with _changing(laptop):
        if operator.viewer_credential and operator.role is Role.VIEWER and not must_change:
            given = operator.viewer_credential.public_key
            laptop.agency.save(ViewerPassword(operator.key, credential=credential, replaces=given))
        else:
            _write(laptop.agency, changed, fields)


def _with_one_time(operator: Operator, credential: Credential) -> Operator:
    return replace(operator, credential=credential, must_change=True, time_limit=True)


def _new_credential(agency: Agency, operator: Operator, password: str) -> Credential:
    """Checks a new password and makes its credential, which is too slow for a transaction."""
    names = operator.key, operator.name, agency.settings.name
    return Credential.new(checked_password(password, *names))


def _refuse_if_taken(agency: Agency, user: str) -> None:
    if known := agency.account(user):
        advice = "Enable that account" if known.disabled else "Change that account"
        raise Refused(
            "operator-exists",
            f"There is already an operator {user}. {advice}, or use another name.",
        )


@contextmanager
def _changing(laptop: KeyFileOwner) -> Iterator[None]:
    """Opens a command, and updates the key file once that is saved."""
    with laptop.agency.log.act():
        yield
    _update_key_file(laptop)


def _update_key_file(laptop: KeyFileOwner) -> None:
    try:
        laptop.update_key_file()
    except Problem as problem:
        raise StoreFault(
            "The change is saved, but this laptop takes the passwords as they were until someone "
            f"next signs in to its window. {problem}"
        ) from problem


def _write(agency: Agency, operator: Operator, fields: Iterable[str] | None = None) -> None:
    change = agency.records.change_to(as_stored(agency.records, operator), fields, drill=False)
    if change is not None:
        write_account(agency, operator.key, change)


def write_account(agency: Agency, user: str, change: FieldsSet) -> None:
    """Appends a change to an account, and refuses one that leaves no administrator.

    Every such change but an import comes through here, inside a command. The caller checks roles.
    """
    was_administrator = agency.role_of(user) is Role.ADMINISTRATOR
    agency.log.append(agency.author, change, {Operator.topic: user})
    # Every position holds a change that would leave no administrator, so that one did not take.
    was_held = agency.log.journal.last_arrival in agency.log.admission.held()
    if was_administrator and (was_held or not _has_administrator(agency)):
        raise Refused(
            "last-administrator",
            f"{user} is the last administrator. Make someone else an administrator first.",
        )
    if was_administrator and agency.role_of(user) is not Role.ADMINISTRATOR:
        end_term(agency, user)
    stored = agency.entry(Operator, user)
    if stored and stored.role is Role.VIEWER and not (was_held or stored.disabled):
        # Settling a conflict sets one field, and the last release must still find it disabled.
        agency.save(replace(stored, disabled=True), ["disabled"])


def _has_administrator(agency: Agency) -> bool:
    """Says whether there is an administrator who can sign in."""
    return any(agency.role_of(user) is Role.ADMINISTRATOR for user in agency.credentials())
