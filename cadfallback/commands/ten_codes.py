"""A starter set of ten-codes. They differ by agency, so none works until it is chosen."""

from collections.abc import Collection
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CommandAlias, OwnStatus
from cadfallback.agency.people import Role
from cadfallback.commands.own_words import own_words, save_own_word, unit_spelled_as
from cadfallback.dispatch.model.unit import STATUS_WORDS, UnitStatus

_STARTER_SET: Final[tuple[CommandAlias | OwnStatus, ...]] = (
    CommandAlias("10-4", command="OK", meaning="Answered a status check"),
    CommandAlias("10-6", command="BUSY", meaning="Busy, unless it is urgent"),
    CommandAlias("10-7", command="OUT", meaning="Out of service"),
    # A status, since it is said both to clear a call and to come back in service.
    OwnStatus("10-8", label="In service", counts_as=UnitStatus.AVAILABLE.value),
    CommandAlias("10-15", command="IC", meaning="One in custody"),
    CommandAlias("10-20", command="AT", meaning="Its location"),
    CommandAlias("10-22", command="CL; CANCELED", meaning="Disregard"),
    CommandAlias("10-23", command="AR", meaning="Arrived"),
    CommandAlias("10-24", command="CL", meaning="Assignment completed"),
    CommandAlias("10-33", command="EMER", meaning="Emergency"),
    CommandAlias("10-38", command="STOP", meaning="Traffic stop"),
    CommandAlias("10-41", command="ON", meaning="On duty"),
    CommandAlias("10-42", command="OFF", meaning="Off duty"),
    CommandAlias("10-50", command="NEW CRASH", meaning="A crash, at the location that follows"),
    CommandAlias("10-76", command="ER", meaning="En route"),
)


class StarterCode(NamedTuple):
    entry: CommandAlias | OwnStatus
    stands_for: str
    meaning: str
    taken_as: str
    """What the agency already means by it, in which case it is never added."""


def starter_codes(agency: Agency) -> list[StarterCode]:
    taken = {e.key: "the name of a unit" for e in _STARTER_SET if unit_spelled_as(agency, e.key)}
    taken |= own_words(agency)
    return [
        StarterCode(entry, *_described(entry), taken.get(entry.key, "")) for entry in _STARTER_SET
    ]


def _described(entry: CommandAlias | OwnStatus) -> tuple[str, str]:
    if isinstance(entry, CommandAlias):
        return entry.command, entry.meaning
    return f"A status: {STATUS_WORDS[UnitStatus(entry.counts_as)]}", entry.label


def add_starter_codes(agency: Agency, chosen: Collection[str]) -> list[str]:
    """Adds those of the chosen codes that mean nothing here yet, and lists them."""
    agency.require(Role.ADMINISTRATOR, "change the lists")
    with agency.log.act():
        free = [one.entry for one in starter_codes(agency) if not one.taken_as]
        return [save_own_word(agency, entry, None) for entry in free if entry.key in chosen]
