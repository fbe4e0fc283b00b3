"""The agency's settings and lists, as one signed-in operator reads and writes them."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from datetime import date
from functools import partial
from typing import TypeVar, cast
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from cadfallback.agency.defaults import STANDARD_ALIASES, as_first_stored, standard_types
from cadfallback.agency.entries import (
    CallType,
    CommandAlias,
    Disposition,
    OwnStatus,
    Priority,
    RosterUnit,
    list_code,
)
from cadfallback.agency.people import (
    EMERGENCY_SUFFIX,
    EXPIRED_SUFFIX,
    RECOVERY_OPERATOR,
    SIMULATOR,
    Operator,
    Role,
)
from cadfallback.agency.viewers import as_meant, is_viewers_own
from cadfallback.clock import Instant, local, offset_minutes, zone_named
from cadfallback.errors import Refused, StoreFault
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.log.event import Change
from cadfallback.log.keyring import Credential
from cadfallback.log.log import Log
from cadfallback.log.policy import Audit, AuditKind, set_up_by_administrator
from cadfallback.log.records import R, Record, RecordTable
from cadfallback.log.staging import Afterward, Staging, staged_command
from cadfallback.log.writer import Author
from cadfallback.progress import Progress

Coded = TypeVar("Coded", CallType, Disposition)


class Settings(Record, frozen=True):
    """The agency's name and time zone. There is one such record, with an empty key."""

    topic = "settings"
    policy = set_up_by_administrator(
        Audit("the agency's settings", AuditKind.SETTING, named_by=""),
        conflict="the agency",
        needed_at_start=True,
    )

    name: str = ""
    timezone: str = "UTC"

    @property
    def zone(self) -> ZoneInfo:
        try:
            return zone_named(self.timezone)
        except Refused:
            # Named by a position with newer zone data. Times still show, with a true offset.
            return zone_named("UTC")


class Audited(Change, frozen=True):
    """Someone signed in, looked at records or took them out. It never holds a caller's data."""

    kind = "audited"
    filed_under = "audit"
    longest_text = NOTE_CHARACTERS

    action: str
    detail: str = ""


class Agency:
    """Reads and writes the agency's settings and lists as one operator, and checks their role."""

    def __init__(self, log: Log, records: RecordTable, operator: str) -> None:
        self.log = log
        self.records = records
        self.is_background = False
        """Whether it does the program's own work, which goes on whoever is signed in."""
        self.switch_operator(operator)

    def switch_operator(self, operator: str, *, is_viewer: bool = False) -> None:
        """Makes this operator the author here, and in every context made from this.

        The caller has checked who they are. `is_viewer` counts until their account is known.
        """
        self.operator = operator
        self._was_viewer = is_viewer
        self.author = Author(operator, lambda at: offset_minutes(at, self.zone), self._check_entry)

    def _check_entry(self, change: Change, about: Mapping[str, str]) -> None:
        """Keeps a viewer from changing anything. Every event that is appended passes here."""
        if self.is_background or isinstance(change, Audited):
            return
        if self.is_viewer and not is_viewers_own(self.operator, change, about):
            self.refuse_if_viewer("change anything")

    @property
    def settings(self) -> Settings:
        return self.records.get(Settings, "") or Settings("")

    @property
    def zone(self) -> ZoneInfo:
        return self.settings.zone

    @property
    def today(self) -> date:
        return local(self.log.now(), self.zone).date()

    @property
    def priorities(self) -> dict[int, str]:
        """Returns the name of each level, the most urgent first."""
        entries = self.records.all(Priority)
        return dict(sorted((int(e.key), e.name) for e in entries if e.key.isdecimal()))

    def listed(self, kind: type[Coded], text: str) -> Coded | None:
        """Returns the entry with this code, or the only one with this description."""
        code = list_code(text)
        if entry := self.entry(kind, code):
            return entry
        having = partial(self.records.having, kind, "description", code)
        described = self.records.remembered((kind, code), having) if code else []
        return described[0] if len(described) == 1 else None

    def roster(self, drill: bool) -> dict[str, RosterUnit]:
        """Returns the units by name. A drill has the real ones, and those added during drills."""
        added = self.records.all(RosterUnit, drill=True) if drill else []
        stand_ins = (unit for unit in added if unit.stands_in)
        return {unit.key: unit for unit in (*added, *self.records.all(RosterUnit), *stand_ins)}

    def roster_unit(self, name: str, drill: bool) -> RosterUnit | None:
        real = self.entry(RosterUnit, name)
        added = self.entry(RosterUnit, name, drill=True) if drill else None
        return added if added and (added.stands_in or real is None) else real

    def entry(self, kind: type[R], key: str, *, drill: bool = False) -> R | None:
        """Returns an entry of a list, or None if there is none or it has been removed."""
        record = self.records.get(kind, key, drill) or self._not_stored(kind, key)
        return None if record is None or record.removed else record

    def entries(self, kind: type[R]) -> list[R]:
        """Returns a list in order of key, with any standard entries newer than the store."""
        stored = self.records.all(kind)
        standard = (
            standard_types()
            if kind is CallType
            else STANDARD_ALIASES
            if kind is CommandAlias
            else {}
        )
        lacking = standard.keys() - self.records.keys(kind, False) if standard else ()
        newer = filter(None, (self.entry(kind, key) for key in lacking))
        return sorted((*stored, *newer), key=lambda one: one.key)

    def _not_stored(self, kind: type[R], key: str) -> R | None:
        """Returns a standard alias, or a standard call type that is newer than the store.

        A type is left out if the one that it was split from was removed. Nothing is written, so
        no administrator is needed and no two positions can conflict.
        """
        if kind is CommandAlias and key in STANDARD_ALIASES:
            is_taken = self.entry(OwnStatus, key) or self.roster_unit(key, drill=True)
            return None if is_taken else cast(R, STANDARD_ALIASES[key])
        standard = standard_types().get(key) if kind is CallType else None
        if standard is None or not standard.split_from:
            return None
        is_wanted = self.entry(CallType, standard.split_from) is not None
        return cast(R, as_first_stored(standard.entry)) if is_wanted else None

    def account(self, user: str) -> Operator | None:
        stored = self.entry(Operator, user)
        return stored and as_meant(self.records, stored)

    def accounts(self) -> list[Operator]:
        """Returns every account, disabled ones too, in order of user name."""
        return [as_meant(self.records, stored) for stored in self.records.all(Operator)]

    def credentials(self) -> dict[str, Credential]:
        """Returns the credential of each operator who can sign in."""
        operators = (o for o in self.accounts() if not o.disabled)
        return {
            o.key: replace(o.credential, is_viewers=o.role is Role.VIEWER)
            for o in operators
            if o.credential and o.credential.is_sound
        }

    def role_of(self, user: str) -> Role | None:
        """Returns the user's role, or None for a name with no account or a disabled one."""
        if user.endswith(EMERGENCY_SUFFIX):
            return Role.DISPATCHER
        operator = self.account(user)
        return None if operator is None or operator.disabled else operator.role

    @property
    def is_viewer(self) -> bool:
        """Says whether the operator is a viewer, even a disabled one.

        Should the account go, as when it is held or the store is lost, the last answer stands.
        """
        if stored := self.records.get(Operator, self.operator.removesuffix(EXPIRED_SUFFIX)):
            self._was_viewer = stored.role is Role.VIEWER
        return self._was_viewer

    def refuse_if_viewer(self, action: str) -> None:
        if self.is_viewer:
            raise Refused(
                "viewer",
                f"A viewer cannot {action}. That role is for the wall display and the situation "
                f"report. Ask a dispatcher{self._such_as(Role.DISPATCHER)}.",
            )

    def has_role(self, role: Role) -> bool:
        """Says whether the operator has this role or a higher one.

        A store that is still refilling may not know who has signed in. They can dispatch.
        """
        held = self.role_of(self.operator)
        if self.operator != RECOVERY_OPERATOR and not self.records.get(Operator, self.operator):
            held = None if self.why_restricted or self.is_viewer else Role.DISPATCHER
        return held is not None and held.covers(role)

    def require(self, role: Role, action: str) -> None:
        if self.has_role(role):
            return
        self.refuse_if_restricted(action)
        is_emergency = self.operator.endswith(EMERGENCY_SUFFIX)
        note = ", which the emergency code does not give" if is_emergency else ""
        ask = f"Ask someone who has it{self._such_as(role)}."
        raise Refused("role-needed", f"It takes the {role} role to {action}{note}. {ask}")

    def require_account(self, action: str) -> None:
        """Refuses the emergency code, for set-up that takes an account but no role."""
        self.refuse_if_restricted(action)
        if self.operator.endswith(EMERGENCY_SUFFIX):
            raise Refused(
                "account-needed",
                f"The emergency code does not let you {action}. Ask someone who has an account.",
            )

    def refuse_if_restricted(self, action: str) -> None:
        self.refuse_if_viewer(action)
        if why := self.why_restricted:
            raise Refused(
                "shut-out",
                f"{why}, so you cannot {action}, but you can still take calls. "
                f"Ask an administrator{self._such_as(Role.ADMINISTRATOR)}.",
            )

    @property
    def why_restricted(self) -> str:
        """Says why the operator may take calls and nothing more. It is blank if not so.

        It can have happened, here or elsewhere, since they signed in.
        """
        user = self.operator
        if user.endswith(EXPIRED_SUFFIX):
            return "Your one-time password has expired"
        if operator := self.records.get(Operator, user):
            is_disabled = as_meant(self.records, operator).disabled
            return "Your account is disabled" if is_disabled or operator.removed else ""
        if user == SIMULATOR or user.endswith(")"):
            return ""
        # Whoever made the account has since been found to have had no right to.
        held = (event.about.get(Operator.topic) for event in self.log.journal.listed_in("held"))
        return "Your account is held for an administrator's ruling" if user in held else ""

    def _such_as(self, role: Role) -> str:
        """Names two people with the role. The least senior are the likeliest to be in the room."""
        able = (o for o in self.records.all(Operator) if o.role.covers(role) and not o.disabled)
        nearest = sorted(able, key=lambda operator: list(Role).index(operator.role))[:2]
        return f", such as {' or '.join(o.name or o.key for o in nearest)}" if nearest else ""

    def save(
        self, record: Record, fields: Iterable[str] | None = None, *, drill: bool = False
    ) -> bool:
        """Writes those of the fields that differ, and says if any did. The caller checks roles."""
        with self.log.act():
            change = self.records.change_to(record, fields, drill)
            if change is not None:
                self.log.append(self.author, change, {record.topic: record.key}, drill=drill)
        return change is not None

    def staging(
        self, progress: Progress, afterward: Afterward = lambda _: None
    ) -> AbstractContextManager[Staging]:
        """Opens a command that saves any number of records, and keeps no call waiting."""
        self.refuse_if_viewer("import anything")
        return staged_command(self.log, self.records, self.author, progress, afterward)

    def remove(self, kind: type[Record], key: str, *, drill: bool = False) -> None:
        """Marks a record as removed. Its fields come back with it. The caller checks roles."""
        self.save(kind(key, removed=True), ["removed"], drill=drill)

    def audit(self, action: str, detail: str, *, drill: bool, at: Instant | None = None) -> None:
        self.log.append(self.author, Audited(action, detail), {}, at=at, drill=drill)

    def audit_if_able(self, action: str, detail: str, *, drill: bool = False) -> bool:
        """Audits an action, and says whether the store took it.

        It is for reading, printing and carrying records, which are the ways out of a failing store.
        """
        try:
            self.audit(action, detail, drill=drill)
        except StoreFault:
            return False
        return True
