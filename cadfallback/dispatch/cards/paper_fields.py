"""The fields of a paper card that is being keyed in, as they are saved in its draft."""

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.model.call import Step


class PaperUnits(msgspec.Struct, frozen=True, omit_defaults=True):
    """A line of the card's units, as typed."""

    names: str = ""
    times: dict[Step, str] = {}
    destination: str = ""


class PaperCard(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a paper card has beyond the card on the screen, as typed."""

    number: str = ""
    date: str = ""
    received: str = ""
    written_by: str = ""
    units: tuple[PaperUnits, ...] = ()
    disposition: str = ""
    closed: str = ""
    is_open: bool = False
    last_at: Instant | None = None
    """When the card before it was received, for its date."""

    @property
    def is_begun(self) -> bool:
        """Whether anything has been typed. The number and the call-taker are only carried over."""
        return self != PaperCard(self.number, written_by=self.written_by, last_at=self.last_at)
