"""What must be true once the network has healed."""

from cadfallback.agency.positions import every_position
from cadfallback.log.completeness import shortage_of
from cadfallback.log.identity import position_of
from cadfallback.log.verify import verify
from tests.support.conflicts import as_listed
from tests.support.positions import sealed, state_of

_SIGNS_OF_A_FORK = ("its chain has forked", "does not follow from the event before it")


class Violation(Exception):
    """The product broke one of its promises."""


def require(holds, complaint):
    if not holds:
        raise Violation(complaint)


def senior(world):
    """Returns the laptop that nobody may revoke, which is a member in every run."""
    return min(world.laptops, key=lambda laptop: laptop.rank)


def members(world):
    membership = senior(world).log.membership
    return [each for each in world.laptops if membership.is_member(each.position)]


def check_events(world):
    _require_same(world, "events", lambda session: sorted(sealed(session)))
    missing = world.acknowledged - senior(world).event_ids()
    lost = missing - world.gone_with_a_disk
    require(not lost, f"{len(lost)} acknowledged events are lost")
    world.counts["work", "events acknowledged"] += len(world.acknowledged)
    world.counts["work", "of those, only on a disk that a backup replaced"] += len(missing)


def check_state(world):
    _require_same(world, "positions and held events", _membership)
    _require_same(world, "calls, units and lists", state_of)
    conflicts = _require_same(world, "conflicts", as_listed)
    world.counts["work", "conflicts open at the end"] += len(conflicts)


def check_tables(world):
    laptop = world.chance.choice(world.laptops)
    findings = [finding.text for finding in verify(laptop.log).findings]
    if world.counts["faults", "machines cloned while running"]:
        findings = [f for f in findings if not any(sign in f for sign in _SIGNS_OF_A_FORK)]
    require(not findings, f"verify at {laptop.name} finds {findings}")


def check_codes(world):
    codes = sorted(laptop.sessions[-1].log.identity.code for laptop in members(world))
    require(len(set(codes)) == len(codes), f"laptops share a position code: {codes}")


def check_status(world):
    for laptop in members(world):
        require(not laptop.node.is_shut_out, f"{laptop.name} wrongly says that it is revoked")
        require(not laptop.node.refused_events, f"{laptop.name} has refused sound events")
        if not world.gone_with_a_disk and not laptop.log.holdings.shortfalls():
            require(not shortage_of(laptop.log), f"{laptop.name} wrongly says that it lacks events")


def check_secrecy(world):
    """Requires that a revoked laptop got nothing that was written knowing of its revocation.

    A revocation by someone who was revoked too may be held, and so promises nothing.
    """
    trusted = {key for key, rank in world.ranks().items() if rank not in world.revoked_ranks}
    revocations = senior(world).log.membership.revocations
    for laptop in world.laptops:
        for event in revocations.get(laptop.position, ()):
            if position_of(event.writer) in trusted:
                leaked = laptop.event_ids() & {event.id, *world.written_knowing[event.id]}
                require(not leaked, f"{laptop.name} is revoked, and got {len(leaked)} new events")


def check_shut_out(world):
    """Requires that what the revoked entered once all knew of it is on no board."""
    session = senior(world).session
    shown = world.taken_when_revoked & {call.id for call in session.context().calls.every(False)}
    require(not shown, f"{len(shown)} calls were let in from positions known to be revoked")
    world.counts["work", "entries of the revoked that were kept"] += len(
        session.log.membership.kept
    )


def _membership(session):
    membership = session.log.membership
    held = sorted(event.id for event in session.log.admission.awaiting_ruling(membership))
    return (
        membership.members,
        held,
        every_position(session.agency),
        session.log.journal.unread_count,
    )


def _require_same(world, what, read):
    first, *others = members(world)
    expected = read(first.session)
    for other in others:
        is_same = read(other.session) == expected
        require(is_same, f"{first.name} and {other.name} differ in their {what}")
    return expected
