"""The side desks: telephone reports, wreckers, broadcasts, messages, numbers and the shift log."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.side_desks.alerts import (
    outdated_broadcasts,
    plate_hits,
    plates_on_two_calls,
    reports_due,
    unread_messages,
)
from cadfallback.side_desks.conflicts import report_numbers_used_twice
from cadfallback.side_desks.records import (
    LogEntry,
    NumberBlock,
    NumberShare,
    SideDeskRules,
    Tow,
    Wrecker,
)
from cadfallback.side_desks.verbs import SIDE_DESK_VERBS

SIDE_DESKS: Final = Feature(
    records=[LogEntry, NumberBlock, NumberShare, Tow, SideDeskRules, Wrecker],
    verbs={VerbGroup.SIDE_DESKS: SIDE_DESK_VERBS},
    alerts={
        190: plate_hits,
        191: plates_on_two_calls,
        192: outdated_broadcasts,
        320: unread_messages,
        360: reports_due,
    },
    conflicts={220: report_numbers_used_twice},
)
