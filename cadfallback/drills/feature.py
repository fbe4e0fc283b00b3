"""Drills: practice in records of its own, with alerts and verbs that get real calls out of them."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.drills.alerts import real_calls, real_cards, real_outage
from cadfallback.drills.checks import drilled_checks
from cadfallback.drills.records import (
    Attendance,
    Caller,
    DrillFeed,
    DrillLeft,
    DrillNamed,
    MadeReal,
    NotReal,
)
from cadfallback.drills.verbs import DRILL_VERBS, END_OUTAGE

DRILLS: Final = Feature(
    records=[Attendance, Caller, DrillLeft, DrillNamed, DrillFeed, MadeReal, NotReal],
    verbs={VerbGroup.PLANS: [END_OUTAGE], VerbGroup.DRILLS: DRILL_VERBS},
    alerts={120: real_outage, 130: real_calls, 140: real_cards},
    checks={340: drilled_checks},
)
