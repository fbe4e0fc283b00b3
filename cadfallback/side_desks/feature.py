"""Declares what this folder adds to the product."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.side_desks.broadcasts import plate_hits
from cadfallback.side_desks.conflicts import report_numbers_used_twice
from cadfallback.side_desks.messages import unread_messages
from cadfallback.side_desks.records import LogEntry, NumberBlock, NumberShare, Tow
from cadfallback.side_desks.settings import SideDeskRules, Wrecker
from cadfallback.side_desks.telephone import reports_due
from cadfallback.side_desks.verbs import SIDE_DESK_VERBS

SIDE_DESKS: Final = Feature(
    records=[LogEntry, NumberBlock, NumberShare, Tow, SideDeskRules, Wrecker],
    verbs={VerbGroup.SIDE_DESKS: SIDE_DESK_VERBS},
    alerts={190: plate_hits, 320: unread_messages, 360: reports_due},
    conflicts={220: report_numbers_used_twice},
)
