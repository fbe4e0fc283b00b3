"""Who issues an export's EIDOs, and in which codes."""

from functools import cache, partial
from typing import Final

from cadfallback.agency.entries import Disposition
from cadfallback.agency.profiles import export_settings
from cadfallback.dispatch.context import Context
from cadfallback.partners.records import incident_of
from sync.cad.exports.eido.codes import CommonCodes, domain_of
from sync.cad.exports.layouts import Layout

_MOST_URGENT: Final = 9
_LEAST_URGENT: Final = 1


class Issuer:
    """What all the documents of one export share."""

    def __init__(self, context: Context) -> None:
        self.context, agency = context, context.agency
        self.domain = domain_of(agency)
        self.name = agency.settings.name
        self.codes = CommonCodes(agency)
        self.disposition = cache(partial(agency.entry, Disposition))
        self.roster = agency.roster(context.drill)
        self.levels = list(agency.priorities)
        self.layout = Layout(agency.zone)
        settings = export_settings(agency)
        self.region = {"country": settings.country, "A1": settings.state}

    def incident_id(self, call_id: str) -> str:
        """Returns an id that is the same in every export and at every position."""
        return f"urn:emergency:uid:incidentid:{incident_of(call_id)}:{self.domain}"

    def common_priority(self, level: int) -> int:
        """Spreads our priorities over NENA's scale, on which 10 is the highest."""
        less_urgent = sum(other > level for other in self.levels)
        if len(self.levels) < 2:
            return (_MOST_URGENT + _LEAST_URGENT) // 2
        share = min(1, less_urgent / (len(self.levels) - 1))
        return _LEAST_URGENT + round(share * (_MOST_URGENT - _LEAST_URGENT))
