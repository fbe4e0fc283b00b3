"""The agency's laptops: enrolling one, revoking one, and what each is used for."""

from collections.abc import Iterable, Sequence

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import DISCIPLINES, check_disciplines
from cadfallback.agency.people import Job, Position, Role, checked_position_code
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.changes import HeldRuled, PositionEnrolled, PositionRevoked
from cadfallback.log.crypto import KEY_BYTES
from cadfallback.log.event import Change
from cadfallback.log.identity import Identity


def active_positions(agency: Agency) -> list[Position]:
    """Returns the positions that are enrolled and not revoked, in order of code."""
    membership = agency.log.membership
    return [p for p in every_position(agency) if membership.is_member(p.id)]


def other_positions(agency: Agency) -> list[Position]:
    return [p for p in active_positions(agency) if p.id != agency.log.identity.position]


def every_position(agency: Agency) -> list[Position]:
    return sorted(agency.records.all(Position), key=lambda position: position.code)


def own_position(agency: Agency) -> Position:
    identity = agency.log.identity
    key = identity.position.hex()
    return agency.records.get(Position, key) or Position(key, code=identity.code)


def checked_new_code(agency: Agency, code: str) -> str:
    """Returns the code, or refuses it unless this operator may enroll it."""
    agency.require(Role.ADMINISTRATOR, "enroll a position")
    code = checked_position_code(code)
    if code == agency.log.identity.code:
        raise Refused(
            "own-position", f"This is position {code}. Give the other laptop a code of its own."
        )
    if any(position.code == code for position in active_positions(agency)):
        raise Refused(
            "position-exists",
            f"There is a position {code} already. Choose another code, or revoke {code} "
            "first if its laptop or its join file is lost.",
        )
    return code


def enroll(agency: Agency, code: str) -> Identity:
    """Enrolls a position, whose events count from now on, and returns its secrets."""
    with agency.log.act():
        code = checked_new_code(agency, code)
        identity = agency.log.identity.issue(code, agency.log.random_bytes)
        _record(agency, PositionEnrolled(identity.signer.public_key))
        agency.save(Position(identity.position.hex(), code=code))
    return identity


def revoke(agency: Agency, code: str) -> None:
    agency.require(Role.ADMINISTRATOR, "revoke a position")
    log, code = agency.log, checked_position_code(code)
    with log.act():
        active = active_positions(agency)
        named = [p.id for p in active if p.code == code and p.id != log.identity.position]
        if not named and code == log.identity.code:
            raise Refused(
                "own-position", f"This is position {code}. Revoke it from another position."
            )
        if not named and any(position.code == code for position in every_position(agency)):
            raise Refused("already-revoked", f"Position {code} has been revoked already.")
        if not named:
            codes = ", ".join(position.code for position in active)
            raise Refused(
                "no-such-position",
                f"There is no position {code} to revoke. The positions are {codes}.",
            )
        for position in named:
            heads = log.holdings.last_points(position)
            _record(agency, PositionRevoked(position, heads, log.random_bytes(KEY_BYTES)))


def rule_on_held(
    agency: Agency, event_ids: Sequence[str], *, accepted: bool, of_kept: bool = False
) -> None:
    agency.require(Role.ADMINISTRATOR, "accept or reject held entries")
    _record(agency, HeldRuled(tuple(event_ids), accepted, of_kept=of_kept))


def reconsider_rejected(agency: Agency) -> None:
    """Puts all that was rejected back among the conflicts."""
    agency.require(Role.ADMINISTRATOR, "look again at rejected entries")
    with agency.log.act():
        rejected = tuple(sorted(agency.log.membership.rejected))
        _record(agency, HeldRuled(rejected, accepted=False, reconsidered=True))


def choose_job(
    agency: Agency, job: Job, disciplines: Iterable[str] = (), zones: Iterable[str] = ()
) -> None:
    """Sets what this position is used for. Anyone with an account may."""
    agency.require_account("change this position's job")
    chosen = set(disciplines)
    check_disciplines(chosen)
    names = (checked_text("zone", zone) for zone in zones)
    with agency.log.act():
        position = Position(
            own_position(agency).key,
            job=job,
            disciplines=tuple(name for name in DISCIPLINES if name in chosen),
            zones=tuple(dict.fromkeys(filter(None, names))),
        )
        agency.save(position, ("job", "disciplines", "zones"))


def _record(agency: Agency, change: Change) -> None:
    agency.log.append(agency.author, change, {})
