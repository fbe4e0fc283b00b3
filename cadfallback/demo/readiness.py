"""The demo town's tests and reviews: most are in hand, and a few have slipped."""

from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.clock import DAY_MS
from cadfallback.readiness.records import DoneRecord
from cadfallback.readiness.routines import ACTIVATION, CENTER, GENERATOR, LOAD, REVIEW

_PAST: Final = (
    (GENERATOR, 9, "", "Ran for 30 minutes. Fuel at three quarters"),
    (CENTER, 12, "", "The fax there was out of paper"),
    (LOAD, 40, "Evening", ""),
    (LOAD, 96, "Day", ""),
    (ACTIVATION, 355, "Night", "Worked from the Example Annex for a day"),
    (REVIEW, 30, "", ""),
)


def record_past_tests(agency: Agency) -> None:
    for routine, days_ago, shift, remark in _PAST:
        key, at = agency.log.new_id(), agency.log.now() - days_ago * DAY_MS
        agency.save(
            DoneRecord(key, what=routine.key, at=at, shift=shift, remark=remark, by="Sgt. Sample")
        )
