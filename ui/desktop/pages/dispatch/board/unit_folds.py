"""Which of the off-duty and the not-heard-from are left out of the units panel."""

from collections.abc import Collection, Container
from typing import Final, NamedTuple

from cadfallback.dispatch.model.unit import Unit, UnitStatus


class Fold(NamedTuple):
    key: str
    """It opens and closes the fold, and is the sign on its units."""
    words: str
    tone: str


FOLDS: Final = {
    UnitStatus.UNKNOWN: Fold("?", "not heard from", "warning"),
    UnitStatus.OFF: Fold("-", "off duty", "quiet"),
}


class Folds:
    """A unit that is shown keeps its place until `tidy`, so that its own change moves nothing."""

    def __init__(self) -> None:
        self.is_on = False
        self.is_calling_roll = False
        self._choices: dict[UnitStatus, bool] = {}
        """Whether the operator has opened or closed each."""
        self._placed: set[str] = set()
        self._was_mostly_unknown = False

    def shown(self, units: Collection[Unit], wanted: Container[str]) -> set[str]:
        """Gives the names of the units to show. Those that are wanted are never left out."""
        closed = self._closed(units) if self.is_on else ()
        self._placed = {
            unit.name
            for unit in units
            if unit.status not in closed or unit.name in self._placed or unit.name in wanted
        }
        return self._placed

    def tidy(self) -> None:
        self._placed = set()

    def choose(self, status: UnitStatus, *, is_open: bool) -> None:
        self._choices[status] = is_open
        self.tidy()

    def _closed(self, units: Collection[Unit]) -> list[UnitStatus]:
        """Leaves the unknown open while they are most of the units, as when an outage starts."""
        statuses = [unit.status for unit in units]
        on_duty = len(statuses) - statuses.count(UnitStatus.OFF)
        is_mostly_unknown = 2 * statuses.count(UnitStatus.UNKNOWN) > on_duty
        if is_mostly_unknown and not self._was_mostly_unknown:
            self._choices.pop(UnitStatus.UNKNOWN, None)
        self._was_mostly_unknown = is_mostly_unknown
        is_open = {UnitStatus.UNKNOWN: is_mostly_unknown or self.is_calling_roll} | self._choices
        return [status for status in FOLDS if not is_open.get(status)]
