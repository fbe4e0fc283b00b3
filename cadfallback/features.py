"""The list of features, and what they declare between them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, TypeVar

from cadfallback.access.feature import ACCESS
from cadfallback.checklists.feature import CHECKLISTS
from cadfallback.directory.feature import DIRECTORY
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.dispatch.feature import AGENCY, DISPATCH
from cadfallback.dispatch.involved.feature import INVOLVED
from cadfallback.drills.feature import DRILLS
from cadfallback.handback.feature import HANDBACK
from cadfallback.log.changes import LOG_CHANGES
from cadfallback.log.event import Change
from cadfallback.log.records import RecordKinds
from cadfallback.outages.feature import OUTAGES
from cadfallback.paper.feature import PAPER
from cadfallback.partners.feature import PARTNERS
from cadfallback.readiness.feature import READINESS
from cadfallback.retention.feature import RETENTION
from cadfallback.rulings.feature import RULINGS
from cadfallback.side_desks.feature import SIDE_DESKS

T = TypeVar("T")

FEATURES: Final = (
    AGENCY,
    DISPATCH,
    INVOLVED,
    ACCESS,
    RULINGS,
    SIDE_DESKS,
    OUTAGES,
    DRILLS,
    CHECKLISTS,
    DIRECTORY,
    PARTNERS,
    HANDBACK,
    PAPER,
    RETENTION,
    READINESS,
)


def ranked(declared: Iterable[Mapping[int, T]]) -> tuple[T, ...]:
    """Puts the features' items in order of rank. Two with one rank are a programming error."""
    by_rank: dict[int, T] = {}
    for items in declared:
        if shared := by_rank.keys() & items.keys():
            raise ValueError(f"Two features use the rank {min(shared)}.")
        by_rank |= items
    return tuple(by_rank[rank] for rank in sorted(by_rank))


RECORDS: Final = RecordKinds(kind for feature in FEATURES for kind in feature.records)
CHANGES: Final[Sequence[type[Change]]] = (
    *LOG_CHANGES,
    *(kind for feature in FEATURES for kind in feature.changes),
)
VERB_GROUPS: Final = {
    group: tuple(verb for feature in FEATURES for verb in feature.verbs.get(group, ()))
    for group in VerbGroup
}
VERBS: Final = {verb.name: verb for verbs in VERB_GROUPS.values() for verb in verbs}
ALERT_FINDERS: Final = ranked(feature.alerts for feature in FEATURES)
CONFLICT_FINDERS: Final = ranked(feature.conflicts for feature in FEATURES)
CHECKERS: Final = ranked(feature.checks for feature in FEATURES)
