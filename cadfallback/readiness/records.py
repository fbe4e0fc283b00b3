"""The records of what is done to stay ready. Drills share them all.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Mapping

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import change_rules
from cadfallback.agency.rules import ReadinessRules
from cadfallback.errors import Refused
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record
from cadfallback.paper.records import MOST_SHEETS


class DoneRecord(Record, frozen=True):
    """A test or a review that was done without its checklist, or a list that was found right."""

    topic = "done"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    what: str = ""
    at: StoredInstant = 0
    shift: str = ""
    remark: str = ""
    by: str = ""


class BackupRecord(Record, frozen=True):
    """A copy of a position's records that was made and read back."""

    topic = "backup"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    at: StoredInstant = 0
    by: str = ""
    position: str = ""
    place: str = ""
    shares_disk: bool = False
    """It is on the same disk as the store, and would be lost with it."""


class PrintedKit(Record, frozen=True):
    topic = "go-kit"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    at: StoredInstant = 0
    by: str = ""
    digests: dict[str, bytes] = {}  # noqa: RUF012 (msgspec copies it)
    """A hash of each part that can go out of date, by its name."""


def check_readiness_rules(rules: ReadinessRules) -> None:
    if max(rules.kit_cards, rules.kit_logs) > MOST_SHEETS:
        raise Refused(
            "sheet-count", f"A go-kit takes up to {MOST_SHEETS} cards, and as many unit logs."
        )


def change_readiness_rules(agency: Agency, changes: Mapping[str, object]) -> None:
    change_rules(agency, ReadinessRules, changes, check_readiness_rules)
