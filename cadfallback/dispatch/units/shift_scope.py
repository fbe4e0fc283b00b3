"""Which disciplines a shift change covers, and so which units it can take off duty."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Final

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.agency.unit_disciplines import evident_disciplines, letters_of, stated_discipline
from cadfallback.dispatch.model.shifts import RunningShifts, disciplines_text
from cadfallback.dispatch.model.unit import Unit, likely_discipline
from cadfallback.dispatch.units.patterns import Pattern, Reach
from cadfallback.errors import Refused
from cadfallback.tables.disciplines import discipline_of_kind
from cadfallback.wording import listed

_SEVERAL: Final = 3


def likeliest_disciplines(roster: Collection[RosterUnit]) -> dict[str, str]:
    """Gives each unit's discipline or, where the roster has none, the likeliest, or a blank.

    An initial alone does not put Adam 1 among ambulances that go by other letters.
    """
    evident = evident_disciplines(roster)
    known = {unit.key: unit.discipline or evident.get(unit.key, "") for unit in roster}
    letters = {(discipline, letters_of(name)) for name, discipline in known.items()}
    served = set(known.values())
    for unit in roster:
        guess = likely_discipline(unit)
        if not known[unit.key] and (
            guess not in served or (guess, letters_of(unit.key)) in letters
        ):
            known[unit.key] = guess
    return known


def _is_in_doubt(unit: RosterUnit) -> bool:
    """Whether its kind is one that several disciplines have, so naming it tells nothing."""
    return bool(unit.kind) and not (unit.discipline or discipline_of_kind(unit.kind))


class ShiftScope:
    """The units of the disciplines that are given, or else of those that come on duty.

    Another agency's units keep their own hours, unless one of them is named.
    """

    def __init__(
        self, roster: Collection[RosterUnit], on_duty: Collection[str], given: Collection[str]
    ) -> None:
        self._of = likeliest_disciplines(roster)
        named = [unit for unit in roster if unit.key in on_duty]
        own_named = [unit for unit in named if not unit.agency]
        self._telling = [unit.key for unit in own_named or named if not _is_in_doubt(unit)]
        self._covered = set(given) or {self._of[name] for name in self._telling} or {""}
        self._has_own = bool(own_named or given)
        self._visitors = {(unit.agency, self._of[unit.key]) for unit in named if unit.agency}
        own = [unit for unit in roster if not unit.agency]
        served = {self._of[unit.key] for unit in own} - {""}
        # Where nobody has given any unit a discipline, an initial alone does not set one apart.
        if self._covered == {""} and not any(map(stated_discipline, own)):
            served = set()
        self._is_whole = self._has_own and served <= self._covered
        self.left_out = set() if self._is_whole else served - self._covered
        known = tuple(name for name in DISCIPLINES if name in self._covered)
        is_for_all = len(known) == len(DISCIPLINES) or (self._is_whole and not given)
        self.disciplines = () if is_for_all else known or ("",)
        """What the shift's record holds."""

    def discipline_of(self, unit: RosterUnit) -> str:
        return self._of[unit.key]

    def refuse_stray(self, going: Collection[RosterUnit]) -> None:
        """Asks whose shift it is, if one unit among another discipline's would end its own."""
        counts = Counter(filter(None, map(self._of.get, self._telling)))
        lone = [name for name in self._telling if counts[self._of[name]] == 1]
        if len(lone) != 1 or max(counts.values()) < _SEVERAL:
            return
        its = self._of[lone[0]]
        if (count := sum(self._of[unit.key] == its for unit in going)) >= _SEVERAL:
            others = " ".join(name for name in counts if name != its)
            raise Refused(
                "whose-shift",
                f"{lone[0]} alone would put {count:,} {disciplines_text([its])} units off duty. "
                f"Take it out, or add ; for={others} to leave them on, or ; for={others} {its}",
            )

    def covers(self, unit: RosterUnit) -> bool:
        discipline = self._of[unit.key]
        if unit.agency:
            return (unit.agency, discipline) in self._visitors and discipline in self._covered
        return self._is_whole or (self._has_own and discipline in self._covered)


def incidental_units(patterns: Sequence[Pattern], chosen: Sequence[Unit]) -> set[str]:
    """Names those that a star took in with another discipline's, as `E*` takes EMS6."""
    meant: set[str] = set()
    for pattern in patterns:
        fitting = list(filter(pattern.fits, chosen))
        if fitting and "*" in pattern.text and pattern.reach is not Reach.ALL:
            usual = Counter(unit.roster.discipline for unit in fitting).most_common(1)[0][0]
            fitting = [unit for unit in fitting if unit.roster.discipline == usual]
        meant |= {unit.name for unit in fitting}
    return {unit.name for unit in chosen} - meant


def disciplines_relieved(running: RunningShifts, supervisor: str) -> Sequence[str]:
    """Gives the disciplines of a shift that names none, and no unit: those of the one running."""
    if not all(shift.disciplines for shift in running.all):
        return ()
    covered = {name for shift in running.all for name in running.still_covered_by(shift)}
    if len({shift.in_charge for shift in running.all}) > 1:
        now = listed(
            f"{shift.in_charge} has {disciplines_text(running.still_covered_by(shift))}"
            for shift in running.all
        )
        raise Refused(
            "whose-shift",
            f"{now}. Say whose shift this is, as in SHIFT {supervisor[:40]}; for={max(covered)}, "
            "or for=all.",
        )
    return [name for name in (*DISCIPLINES, "") if name in covered]
