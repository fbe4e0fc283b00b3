"""The numbers in the center's rules, and what an entry means where it is silent.

The defaults are not stored, so an agency that has never set one has them too.
"""

from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import PRIORITY_RULES, CallType, Priority
from cadfallback.agency.response_plans import check_plan
from cadfallback.log.policy import Audit, AuditKind, set_up_by_administrator
from cadfallback.log.records import Record

_WAIT_MINUTES: Final = {"urgent": 0, "normal": 30, "routine": 0}
_FURTHER_RESPONSE: Final = "2 engines and a ladder"


class Rules(Record, frozen=True):
    """The center's timers and rules. There is one, with an empty key. A time of 0 is off."""

    topic = "rules"
    policy = set_up_by_administrator(
        Audit("the timers and rules", AuditKind.SETTING, named_by=""),
        conflict="the rules",
        needed_at_start=True,
    )

    answer_seconds: int = 90
    """For a unit to answer a dispatch."""
    backup_seconds: int = 30
    """From the first unit's dispatch, for the rest to be sent."""
    police_check_minutes: int = 10
    fire_check_minutes: int = 20
    ems_check_minutes: int = 20
    other_check_minutes: int = 30
    repeat_seconds: int = 60
    """Between tones, while an urgent call waits."""
    zoned: tuple[str, ...] = ("police",)
    """The disciplines whose units stay in their zones."""
    two_unit_flags: tuple[str, ...] = ("in_progress", "weapon")
    """The safety flags that make any police call a two-unit one."""
    emergency_type: str = "OFFICER HELP"
    second_alarm: str = _FURTHER_RESPONSE
    third_alarm: str = _FURTHER_RESPONSE
    fourth_alarm: str = _FURTHER_RESPONSE
    fifth_alarm: str = _FURTHER_RESPONSE
    """Whom each alarm adds, as a response plan. The fifth's serves every one above it."""
    par_minutes: int = 20
    benchmarks: tuple[str, ...] = (
        "Working fire",
        "360 complete",
        "Water supply established",
        "Water on the fire",
        "Primary search all clear",
        "Secondary search all clear",
        "Utilities secured",
        "Defensive operations",
        "Fire under control",
        "Loss stopped",
        "Fire out",
        "Extrication complete",
    )
    """Those that are offered. Any text is accepted."""

    def alarm_plan(self, level: int) -> str:
        plans = ("", self.second_alarm, self.third_alarm, self.fourth_alarm, self.fifth_alarm)
        return plans[min(level, len(plans)) - 1]

    def check_minutes(self, discipline: str) -> int:
        return getattr(self, f"{discipline}_check_minutes", self.police_check_minutes)


def check_rules(rules: Rules) -> None:
    for level in range(2, 6):
        check_plan(rules.alarm_plan(level), if_blank="none")


class Level(NamedTuple):
    """A priority, with the rule that it follows."""

    rule: str
    wait_minutes: int
    """Before a waiting call is raised. An urgent one is at once by default, and others never."""

    @classmethod
    def of(cls, priority: Priority) -> "Level":
        by_level = {"0": "urgent", "1": "urgent", "2": "normal"}.get(priority.key, "routine")
        rule = priority.rule if priority.rule in PRIORITY_RULES else by_level
        wait = priority.wait_minutes
        return cls(rule, _WAIT_MINUTES[rule] if wait is None else wait)

    @property
    def is_urgent(self) -> bool:
        return self.rule == "urgent"

    @property
    def rank(self) -> int:
        """Returns 1, 2 or 3, however many levels the agency has."""
        return list(PRIORITY_RULES).index(self.rule) + 1


def priority_in_full(priority: Priority) -> Priority:
    """Returns the priority with its defaults filled in."""
    return replace(priority, **Level.of(priority)._asdict())


def type_in_full(entry: CallType) -> CallType:
    """Returns the call type with its defaults filled in."""
    standard = standard_types().get(entry.key)
    usual = standard.entry if standard else CallType(entry.key)
    plan, minutes, words = entry.plan, entry.check_minutes, entry.search_words
    return replace(
        entry,
        plan=usual.plan or "" if plan is None else plan,
        check_minutes=usual.check_minutes or 0 if minutes is None else minutes,
        search_words=usual.search_words or () if words is None else words,
    )


class ReadinessRules(Record, frozen=True):
    """The limits of the readiness checks. There is one, with an empty key. A limit of 0 is off."""

    topic = "readiness-rules"
    policy = set_up_by_administrator(
        Audit("the readiness limits", AuditKind.SETTING, named_by=""), conflict=None
    )

    center_days: int = 31
    load_days: int = 62
    shifts: tuple[str, ...] = ("Day", "Evening", "Night")
    activation_days: int = 365
    generator_days: int = 7
    siren_days: int = 0
    review_days: int = 365
    review_after_days: int = 14
    """From the end of an outage or a drill."""
    notice_days: int = 14
    roster_days: int = 180
    contact_days: int = 180
    street_days: int = 365
    backup_days: int = 35
    sync_days: int = 35
    kit_days: int = 180
    least_cards: int = 25
    kit_cards: int = 50
    kit_logs: int = 5
    disk_mib: int = 1024
    clock_seconds: int = 60


def readiness_rules(agency: Agency) -> ReadinessRules:
    return agency.records.get(ReadinessRules, "") or ReadinessRules("")
