"""What a feature adds to the product. `cadfallback.features` lists them all."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cadfallback.dispatch.declarations.alert import AlertFinder
from cadfallback.dispatch.declarations.check import Checker
from cadfallback.dispatch.declarations.conflict import ConflictFinder
from cadfallback.dispatch.declarations.verb import Verb, VerbGroup
from cadfallback.log.event import Change
from cadfallback.log.records import Record


class Feature(NamedTuple):
    """Alerts, conflicts and checks are keyed by their rank among those of all features.

    The lowest rank is listed first, so that no number of lesser ones can bury it.
    """

    records: Sequence[type[Record]] = ()
    """A store refuses to save any other kind, since it would not know its policy."""
    changes: Sequence[type[Change]] = ()
    """Its own kinds of event. Records need none."""
    verbs: Mapping[VerbGroup, Sequence[Verb]] = {}
    alerts: Mapping[int, AlertFinder] = {}
    """100 and up: a life may be at risk. 200: a unit or a call needs attention. 300: something
    is due. 400: for information."""
    conflicts: Mapping[int, ConflictFinder] = {}
    """100 and up: the board may be wrong. 200: something was done twice. 300: only the record
    is in doubt."""
    checks: Mapping[int, Checker] = {}
    """100 and up: this laptop. 200: the lists and supplies. 300: the center's schedule."""
