"""Paper: numbered blank cards and unit logs, and keying in what was written on them."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.paper.checks import blanks_checks
from cadfallback.paper.conflicts import cards_keyed_twice
from cadfallback.paper.records import PaperRun, PaperSheet
from cadfallback.paper.verbs import PAPER_VERBS

PAPER: Final = Feature(
    records=[PaperRun, PaperSheet],
    verbs={VerbGroup.PAPER: PAPER_VERBS},
    conflicts={230: cards_keyed_twice},
    checks={250: blanks_checks},
)
