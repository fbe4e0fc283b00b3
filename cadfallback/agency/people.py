"""Operators, what their roles allow, and the positions they work at."""

import re
from enum import StrEnum
from typing import Final

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.keyring import Credential
from cadfallback.log.policy import (
    Audit,
    AuditKind,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record

EMERGENCY_SUFFIX: Final = " (emergency code)"
"""Follows the name that was typed with the emergency code."""
EXPIRED_SUFFIX: Final = " (expired password)"
"""Follows the user name of someone who came in with a one-time password after its time."""
RECOVERY_OPERATOR: Final = "(recovery key)"
SIMULATOR: Final = "simulator"
"""The name under which a drill's feed, a replay and the demo make their entries."""
USER_NAME_CHARACTERS: Final = 64


class Role(StrEnum):
    """An operator's role. Each may do all that those before it may."""

    VIEWER = "viewer"
    """Sees the wall display and the situation report, and changes nothing."""
    CALL_TAKER = "call-taker"
    DISPATCHER = "dispatcher"
    SUPERVISOR = "supervisor"
    ADMINISTRATOR = "administrator"

    def covers(self, other: "Role") -> bool:
        ranks = list(Role)
        return ranks.index(self) >= ranks.index(other)


class Operator(Record, frozen=True):
    """Someone who can sign in. Its key is the user name, in lower case.

    Read one with `Agency.account`, since a viewer's is not stored as it is meant.
    """

    topic = "operator"
    policy = set_up_by_administrator(
        Audit("operator", AuditKind.ACCOUNT), conflict="operator {}", needed_at_start=True
    )

    role: Role = Role.CALL_TAKER
    credential: Credential | None = None
    name: str = ""
    """For people to read: `Robin Lee`."""
    disabled: bool = False
    """An operator is never removed, since the records name them."""
    must_change: bool = False
    """The password was set by someone else, and the operator is yet to choose their own."""
    time_limit: bool = False
    """That password was handed out as one that expires. Older stores have some that were not."""
    viewer_disabled: bool = False
    viewer_credential: Credential | None = None

    @property
    def credential_field(self) -> str:
        """Names the stored field that holds its credential."""
        return "viewer_credential" if self.role is Role.VIEWER else "credential"

    @property
    def status(self) -> str:
        return (
            "disabled" if self.disabled else "one-time password" if self.must_change else "active"
        )


class Job(StrEnum):
    BOTH = "both"
    CALL_TAKING = "call-taking"
    DISPATCH = "dispatch"


JOB_WORDS: Final = {
    Job.BOTH: "Call-taking and dispatch",
    Job.CALL_TAKING: "Call-taking",
    Job.DISPATCH: "Dispatch",
}


class Position(Record, frozen=True):
    """One laptop. Its key comes from its public key, so two with the same code are distinct."""

    topic = "position"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.HOLD,
        Erased.NEVER,
        audit=Audit("position", AuditKind.POSITION, named_by="code"),
        needed_at_start=True,
    )

    code: str = ""
    job: Job = Job.BOTH
    disciplines: tuple[str, ...] = ()
    """Those that it dispatches; empty for all. Likewise its zones."""
    zones: tuple[str, ...] = ()
    formerly: str = ""
    """The code that it shared with another laptop, until someone has taken note of the change."""

    @property
    def scope(self) -> str:
        """Names what it dispatches, if that is less than everything: `Fire, EMS, North`."""
        names = [*(DISCIPLINES.get(name, name) for name in self.disciplines), *self.zones]
        return "" if self.job is Job.CALL_TAKING else ", ".join(names)

    def is_dispatching(self, *, has_dispatcher_role: bool) -> bool:
        """Says whether an operator dispatches here. That takes both the role and the job."""
        return has_dispatcher_role and self.job is not Job.CALL_TAKING

    @property
    def job_text(self) -> str:
        return ": ".join(filter(None, (JOB_WORDS[self.job], self.scope)))

    @property
    def id(self) -> bytes:
        try:
            return bytes.fromhex(self.key)
        except ValueError:
            return b""


def operator_key(name: str) -> str:
    return checked_text("user name", name).casefold()


def checked_user_name(name: str) -> str:
    """Returns a new account's user name, or refuses it.

    No name may pass for the emergency code, or for the program.
    """
    user = operator_key(name)
    if not user:
        raise Refused("user-name-needed", "An operator needs a user name, such as rlee.")
    checked_text("user name", user, USER_NAME_CHARACTERS)
    if not user.isprintable() or {"(", ")"} & set(user):
        raise Refused(
            "bad-user-name",
            "A user name cannot hold parentheses or unseen characters. Leave them out.",
        )
    if user == SIMULATOR:
        raise Refused(
            "reserved-user-name",
            f"“{SIMULATOR}” is the name on a drill's own entries. Choose another.",
        )
    return user


def checked_position_code(code: str) -> str:
    code = code.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]{1,8}", code):
        raise Refused(
            "bad-position-code", "A position code is 1 to 8 letters or digits, such as A or EOC2."
        )
    return code
