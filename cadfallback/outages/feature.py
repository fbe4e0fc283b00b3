"""Outages: declaring one, and recording where the center has moved and on whose authority."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.outages.records import Decision
from cadfallback.outages.verbs import OUTAGE_VERBS

OUTAGES: Final = Feature(
    records=[Decision],
    verbs={VerbGroup.PLANS: OUTAGE_VERBS},
)
