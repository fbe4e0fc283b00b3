"""The agency's operators, from the staff list or the CAD's list of users that it already has."""

import re
from itertools import count
from string import digits
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.employment import (
    EMPLOYMENT_FIELDS,
    GONE_WORDS,
    Employment,
    EmploymentStatus,
    employment_of,
)
from cadfallback.agency.operators import ListedOperator, as_imported
from cadfallback.agency.people import Role, checked_user_name
from cadfallback.errors import Refused
from cadfallback.tables.field import Field, mostly
from cadfallback.tables.mapping import ColumnMap, RowReader
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.wording import counted, plain

# Each new account's password takes a fifth of a second to lock.
_MOST_ACTIVE: Final = 1000
_MOST_ROWS: Final = 2000
_FEWER: Final = "Leave in only those who take or dispatch calls, or import it in parts."
_LEFT_OUT: Final = "so no account is made or changed"

# The first that fits counts. An `Admin assistant` is no administrator.
_ROLE_WORDS: Final = {
    Role.VIEWER: r"\b(?:viewers?|(?:read|view|inquiry) ?only)\b",
    Role.ADMINISTRATOR: r"^(?:(?:sys|system|systems|cad|it|agency) ?)?admin(?:istrator)?$",
    Role.SUPERVISOR: r"\b(?:supervisor|super|supv|supvr|sup|lead|manager|mgr|director|coordinator"
    r"|chief|commander|sergeant|sgt|lieutenant|lt|captain|capt)s?\b",
    Role.CALL_TAKER: r"^(?!.*\bdisp).*\b(?:call ?tak(?:ers?|ing)|ct|trainee)\b",
    Role.DISPATCHER: r"\b(?:disp|dispatch|dispatchers?|telecommunicators?|tco?|pst|eco|cto|radio"
    r"|operators?|(?:comm|comms|communications?) (?:officer|specialist|tech|technician))\b",
}
# A title with one of these is about the role, and is not the role: `Assistant to the Chief`.
_NOT_THE_ROLE: Final = re.compile(
    r"\b(?:non ?|not (?:a )?)\w+|\b(?:assistant|asst|reports?) to\b.*"
    r"|.*\b(?:secretary|clerk|aide|intern|custodian|(?:admin\w*|executive) assistant)\b.*"
)
_NO_ACCESS: Final = re.compile(r"none|no access|denied|guest")
_SUFFIXES: Final = {"jr", "sr", "ii", "iii", "iv"}
_SECRET: Final = "password pwd pass pin hash"


def role_named(text: str) -> Role | None:
    words = _NOT_THE_ROLE.sub("", plain(text)).strip()
    if re.search(r"\btrainee\b", words) and re.search(_ROLE_WORDS[Role.SUPERVISOR], words):
        return None
    return next((role for role, said in _ROLE_WORDS.items() if re.search(said, words)), None)


def _is_a_name(text: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d][^\d@]*[ ,][^\d@]+", text)) and not role_named(text)


OPERATOR_FIELDS: Final = (
    Field(
        "user",
        "User name",
        "user|login|logon|account name|id, username|userid|login|logon|loginid|loginname, "
        "sign in name, sam account name, cad|network user|login *, operator id|code",
        vague_headers="user|account|operator",
        never=_SECRET,
        fits=mostly(lambda text: " " not in text),
    ),
    Field(
        "name",
        "Name",
        "full|display name, name, fullname, employee|staff|operator|dispatcher|person name",
        vague_headers="employee|person|staff|operator|user",
        never=_SECRET,
        fits=mostly(lambda text: any(map(str.isalpha, text)) and not role_named(text)),
        recognizes=mostly(_is_a_name),
        instead="last user",
        leftmost=True,
        required=True,
        unless=("user", "last", "email"),
    ),
    Field("first", "First name", "first|given name *, first|fname|firstname|forename|givenname"),
    Field("last", "Last name", "last|family name *, last|lname|surname|lastname"),
    Field("email", "Email", "email|mail *", fits=mostly(lambda text: "@" in text)),
    Field(
        "role",
        "Role",
        "role|roles *, access|security|permission|user level|group|profile|type, "
        "permission|permissions|rights, job|position title, title|position|job|rank|classification",
        vague_headers="group|level|type|function|access",
        # These hold someone else's title, or a part of the agency such as `Admin`.
        never="supervisor manager reports boss approver department division bureau section",
        recognizes=mostly(role_named),
    ),
    *EMPLOYMENT_FIELDS,
)


class OperatorFile(NamedTuple):
    listed: list[ListedOperator]
    notes: list[str]
    in_doubt: int
    """How many people were left out because the file does not say plainly that they are active."""

    @property
    def left_out(self) -> str:
        """Says how many were left out, with the remedy. It is blank if none were."""
        who = counted(self.in_doubt, "person is", "people are")
        remedy = "Put Active or Inactive in the file, or add them by hand."
        return f" {who} left out, in doubt. {remedy}" if self.in_doubt else ""


def read_operators(agency: Agency, table: Table, columns: ColumnMap) -> OperatorFile:
    """Reads a staff list, with notes of what importing it would do. It reads no password."""
    columns.check()
    if len(table.rows) > _MOST_ROWS:
        raise Refused(
            "too-many-rows",
            f"{table.name} has {len(table.rows):,} rows and the limit is {_MOST_ROWS:,}. {_FEWER}",
        )
    found = _Reader(agency, table, columns).read()
    if (active := sum(not one.is_gone for one in found.listed)) > _MOST_ACTIVE:
        raise Refused(
            "too-many-operators",
            f"{table.name} has {active:,} operators and the limit is {_MOST_ACTIVE:,}. {_FEWER}",
        )
    return found


class _Reader(RowReader):
    def __init__(self, agency: Agency, table: Table, columns: ColumnMap) -> None:
        super().__init__(table, columns)
        self._agency = agency
        self._accounts = {operator.key: operator for operator in agency.accounts()}
        self._names = {user: _name_words(one.name) for user, one in self._accounts.items()}
        self._found: dict[str, ListedOperator] = {}

    def read(self) -> OperatorFile:
        found, employments = self._found, dict[str, set[Employment]]()
        # Those with a user name first, so that none is made up for someone else.
        for row in sorted(self.table.rows, key=lambda row: not self.text(row, "user")):
            name = self._name(row)
            if not (user := self._user(row, name)):
                self.remark(row, "Left out for having no name")
                continue
            employment, doubt = self._employment(row)
            employments.setdefault(user, set()).add(employment)
            if employment is Employment.UNKNOWN:
                self.remark(row, f"{doubt} leaves it in doubt who should sign in, {_LEFT_OUT}")
            elif len(employments[user]) > 1:
                self.remark(row, f"The rows for {user} disagree on being active, {_LEFT_OUT}")
            elif user in found:
                self.remark(row, f"Left out as a second row for {user}")
            if user not in found:
                role = self._role(row, user) if employment is Employment.WORKING else None
                found[user] = ListedOperator(user, name, role, employment is Employment.GONE)
                self._names[user] = _name_words(name) or self._names.get(user, frozenset())
        if not found:
            raise Refused(
                "no-usable-row",
                f"{self.table.name}: no row has a name. "
                "Name the column that holds them with --map name=COLUMN.",
            )
        sure = {Employment.WORKING}, {Employment.GONE}
        listed = [one for one in found.values() if employments[one.user] in sure]
        effects = filter(None, map(self._effect, listed))
        return OperatorFile(listed, [*self.notes, *effects], len(found) - len(listed))

    def _name(self, row: Row) -> str:
        name, first, last = (self.text(row, field) for field in ("name", "first", "last"))
        if not name or plain(last) not in plain(name):
            return f"{first or name} {last}".strip()
        family, _, given = map(str.strip, name.partition(","))
        return f"{given} {family}" if given and plain(given) not in _SUFFIXES else name

    def _user(self, row: Row, name: str) -> str:
        given = self.text(row, "user").rpartition("\\")[2]
        user = given or self._made_up(row, name)
        try:
            return user and checked_user_name(user)
        except Refused as refusal:
            raise self.table.refusal(row, str(refusal)) from None

    def _made_up(self, row: Row, name: str) -> str:
        """Makes up a user name that is the same for a person each time, and nobody else's."""
        words, (mailbox, at, _) = _name_words(name), self.text(row, "email").partition("@")
        stem = mailbox.casefold() if at else _initial_and_last_name(name)
        namesakes = [user for user, theirs in self._names.items() if words and theirs == words]
        # In one file, two of one name are distinguished by their addresses.
        namesakes = [user for user in namesakes if not (at and user in self._found)]
        if namesakes or not stem:
            return stem if stem in namesakes else next(iter(namesakes), "")
        self.remark(row, f"The user name is from the {'email address' if at else 'name'}")
        users = (f"{stem}{number}" if number > 1 else stem for number in count(1))
        return next(u for u in users if not words or self._names.get(u, words) in (words, set()))

    def _role(self, row: Row, user: str) -> Role | None:
        text = self.text(row, "role")
        role = role_named(text)
        if role is not None and plain(text) != plain(role):
            self.remark(row, f"{quoted(text)} was read as {role}")
        if role is not None or user in self._accounts:
            return role
        if text:
            self.remark(row, f"{quoted(text)} is no role, and is taken as call-taker")
            return Role.CALL_TAKER
        self.remark(row, "With no role, a new operator is a dispatcher")
        return Role.DISPATCHER

    def _employment(self, row: Row) -> EmploymentStatus:
        """Reads whether someone is active. A name or title can tell too: `Dispatcher (retired)`."""
        found, role = employment_of(self, row, self._agency.today), self.text(row, "role")
        if found.employment is Employment.WORKING:
            for text in (role, self._name(row)):
                if GONE_WORDS.search(plain(text)) or _NO_ACCESS.fullmatch(plain(text)):
                    return EmploymentStatus(Employment.UNKNOWN, quoted(text))
        return found

    def _effect(self, listed: ListedOperator) -> str:
        """Describes what the row does to an existing account, or why it makes none."""
        before, after = self._accounts.get(listed.user), as_imported(self._agency, listed)
        namesake = self._accounts.get(listed.user.rstrip(digits))
        if before is None and after is None and namesake and not namesake.disabled:
            return (
                f"{listed.name} is not active, and may be {namesake.key} ({namesake.name}), who "
                "can still sign in: if so, disable that account yourself."
            )
        if before is None or after is None:
            return "" if after else f"{listed.user} is not active, and gets no account."
        changes = [
            f"becomes {after.role}" * (after.role is not before.role),
            f"is named {after.name}" * (after.name != before.name),
            "is disabled" * (after.disabled and not before.disabled),
            "stays disabled" * (before.disabled and not listed.is_gone),
            "stays an administrator" * (listed.role not in (None, after.role)),
            "is not active, but is an administrator: disable the account yourself"
            * (listed.is_gone > after.disabled),
        ]
        said = " and ".join(filter(None, changes))
        return said and f"{listed.user} {said}."


def _initial_and_last_name(name: str) -> str:
    parts = [part for part in plain(name.replace("-", "")).split() if part not in _SUFFIXES]
    return (parts[0][0] if parts[1:] else "") + "".join(parts[-1:])


def _name_words(name: str) -> frozenset[str]:
    return frozenset(plain(name).split())
