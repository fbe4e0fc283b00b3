"""The hand-back: recording, for each call, that CAD has it and under which number."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.handback.conflicts import cad_numbers_used_twice, calls_entered_twice
from cadfallback.handback.records import CadNumber, Claim, Export, Handover, SentCalls
from cadfallback.handback.verbs import HANDBACK_VERBS

HANDBACK: Final = Feature(
    records=[CadNumber, Handover, Claim, Export, SentCalls],
    verbs={VerbGroup.HANDBACK: HANDBACK_VERBS},
    conflicts={320: cad_numbers_used_twice, 330: calls_entered_twice},
)
