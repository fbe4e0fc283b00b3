"""Which shifts are running, and so who is in charge of each discipline."""

from collections.abc import Collection, Iterable, Sequence

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.dispatch.model.records import Shift
from cadfallback.wording import listed


class RunningShifts:
    """The latest shift of each discipline.

    A shift of the whole center runs until each discipline on the roster has had a later one.
    """

    def __init__(self, shifts: Iterable[Shift], roster: Iterable[RosterUnit]) -> None:
        ordered, served = sorted(shifts, key=shift_order), disciplines_served(roster)
        latest = {name: one for one in ordered for name in one.disciplines or ("", *DISCIPLINES)}
        is_relieved = bool(served) and all(n in latest and latest[n].disciplines for n in served)
        self._by_discipline = {n: s for n, s in latest.items() if s.disciplines or not is_relieved}
        self.all = sorted(set(self._by_discipline.values()), key=shift_order)

    def supervisor_for(self, disciplines: Sequence[str] = ()) -> str:
        """Gives who is in charge of the first of the disciplines that has anyone.

        With no discipline it is whoever has the whole center, or the only one in charge.
        """
        for name in (*disciplines, ""):
            if shift := self._by_discipline.get(name):
                return shift.in_charge
        names = {shift.in_charge for shift in self.all}
        return names.pop() if len(names) == 1 and not disciplines else ""

    def still_covered_by(self, shift: Shift) -> list[str]:
        return [name for name in shift.disciplines if self._by_discipline.get(name) == shift]


def shift_order(shift: Shift) -> tuple[int, str]:
    return shift.turn, shift.key


def disciplines_served(roster: Iterable[RosterUnit]) -> set[str]:
    """Gives the disciplines of the agency's own units. A visiting engine adds none."""
    return {unit.discipline for unit in roster if unit.discipline and not unit.agency}


def relief_of(shift: Shift, ordered: Iterable[Shift], served: Collection[str]) -> int | None:
    """Gives the turn at which the last of the shift's disciplines began another, if all have."""
    left = set(shift.disciplines or served or ("",))
    for later in ordered:
        if later.turn > shift.turn:
            left -= set(later.disciplines or left)
            if not left:
                return later.turn
    return None


def disciplines_text(names: Collection[str]) -> str:
    """Writes `fire and EMS`. A blank stands for the units that have no discipline."""
    words = {"police": "police", "fire": "fire", "ems": "EMS", "other": "other", "": "unclassified"}
    return listed([word for name, word in words.items() if name in names] or names)
