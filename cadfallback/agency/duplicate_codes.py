"""Gives one of two laptops with the same position code another.

A join file used twice, or a copied folder, gives two laptops one key. They are duplicates, and
differ only in their instance ids. Two administrators out of contact can also give one code to two
keys.
"""

from collections.abc import Iterator
from itertools import count
from string import ascii_uppercase
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.agency.positions import active_positions, every_position, own_position
from cadfallback.log.changes import PositionEnrolled
from cadfallback.log.event import log_order
from cadfallback.log.identity import INSTANCE_ID_BYTES, position_id
from cadfallback.log.log import Log

Seniority = tuple[int, int, bytes]
"""Of two laptops with one key, the one with the lesser value keeps the code."""

_NEVER_WROTE: Final = 2**63 - 1


def notice_duplicate(log: Log, instance: bytes) -> None:
    """Notes that another instance has signed an event with this position's key."""
    if instance not in (instances := _noticed(log)):
        log.set_fact(_fact_name(log), b"".join((*instances, instance)))


def duplicate_instances(log: Log) -> list[bytes]:
    """Returns the other instances that are not known to have taken a key of their own."""
    return [
        instance
        for instance in _noticed(log)
        if not _has_moved(log, log.identity.position + instance)
    ]


def _has_moved(log: Log, prefix: bytes) -> bool:
    """Says whether the instance has taken a new key, and has written nothing since.

    Clones share an instance id, so one may have left it while another goes on writing there.
    """
    depths = [
        event.depth
        for event in log.membership.events
        if isinstance(event.change, PositionEnrolled) and event.change.moved
        if event.writer.startswith(prefix)
    ]
    # The last thing written with the old key is the new one's record, just after its enrollment.
    return bool(depths) and log.holdings.deepest(prefix) <= max(depths) + 1


def seniority(log: Log, instance: bytes) -> Seniority:
    """Ranks an instance by its first event, so the original of a copied folder is the senior."""
    writers = log.holdings.heads(log.identity.position + instance)
    firsts = (event for writer in writers for event in log.journal.first_of(writer))
    return (*min(((e.depth, e.entered_at) for e in firsts), default=(_NEVER_WROTE, 0)), instance)


def resolve_duplicate_code(agency: Agency) -> None:
    """Takes a new code if this laptop should. Nobody is asked: calls keep coming."""
    log = agency.log
    with log.act():
        if any(
            seniority(log, instance) < seniority(log, log.instance)
            for instance in duplicate_instances(log)
        ):
            take_new_key(agency)
        elif (own := own_position(agency)) in later_duplicates(agency):
            give_new_code(agency, own)
    with log.act():
        if (code := own_position(agency).code) and code != log.identity.code:
            log.become(replace(log.identity, code=code))
    log.follow_identity()


def take_new_key(agency: Agency) -> str:
    """Gives this laptop a new key and code, and returns the code. Its calls keep theirs."""
    log = agency.log
    with log.act():
        before = own_position(agency)
        issued = log.identity.issue(free_code(agency, before.code), log.random_bytes)
        log.append(agency.author, PositionEnrolled(issued.signer.public_key, moved=True), {})
        key = issued.position.hex()
        agency.save(replace(before, key=key, code=issued.code, formerly=before.code))
        log.become(replace(issued, install=log.identity.install))
    log.follow_identity()
    return issued.code


def later_duplicates(agency: Agency) -> list[Position]:
    """Returns the positions whose code an earlier one has."""
    enrolled = {
        position_id(event.change.public_key): log_order(event)
        for event in agency.log.membership.events
        if isinstance(event.change, PositionEnrolled)
    }
    by_age = sorted(active_positions(agency), key=lambda p: enrolled.get(p.id, (0, "")))
    return [p for n, p in enumerate(by_age) if any(p.code == other.code for other in by_age[:n])]


def give_new_code(agency: Agency, position: Position) -> str:
    """Gives a position an unused code. Its laptop starts using that when it hears of it."""
    code = free_code(agency, position.code)
    agency.save(Position(position.key, code=code, formerly=position.code), ("code", "formerly"))
    return code


def free_code(agency: Agency, code: str) -> str:
    """Returns an unused code like this one: `B2` for `B`, and `EOC2B` for `EOC2`."""
    stem = code if len(code) < 8 else code[:3] + code[-4:]
    taken = {code, *(position.code for position in every_position(agency))}
    return next(other for other in _variants(stem) if other not in taken)


def _variants(stem: str) -> Iterator[str]:
    if stem[-1:].isdigit():
        yield from (stem + letter for letter in ascii_uppercase[1:])
    yield from (f"{stem}{number}"[-8:] for number in count(2))


def _noticed(log: Log) -> list[bytes]:
    instances: bytes = log.fact(_fact_name(log)) or b""
    return [
        instances[start : start + INSTANCE_ID_BYTES]
        for start in range(0, len(instances), INSTANCE_ID_BYTES)
    ]


def _fact_name(log: Log) -> str:
    return f"twins of {log.identity.position.hex()}"
