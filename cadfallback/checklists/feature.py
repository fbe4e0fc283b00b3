"""Checklists: the agency's plans as steps to tick, with their countdowns and timed steps."""

from typing import Final

from cadfallback.checklists.alerts import countdowns, lists_running, timed_steps
from cadfallback.checklists.records import (
    Checklist,
    ChecklistEdition,
    ChecklistStart,
    Countdown,
    Tick,
)
from cadfallback.checklists.verbs import CHECKLIST_VERBS
from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup

CHECKLISTS: Final = Feature(
    records=[Checklist, Countdown, ChecklistEdition, ChecklistStart, Tick],
    verbs={VerbGroup.PLANS: CHECKLIST_VERBS},
    alerts={310: timed_steps, 330: countdowns, 440: lists_running},
)
