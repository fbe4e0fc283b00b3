"""Proposing the units for a call, with the reasons in words."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Final, NamedTuple

from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.slots import NeededUnit, Responses
from cadfallback.dispatch.model.unit import (
    INITIALS,
    Unit,
    UnitStatus,
    is_last_choice,
    is_supervisor,
    likely_discipline,
)
from cadfallback.dispatch.recommendations.nearness import Geography
from cadfallback.dispatch.units import dispatching
from cadfallback.errors import Refused
from cadfallback.places.place import zone_text
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.wording import listed

_NEEDS_UNKNOWN: Final = (
    "Nobody has said who is needed. Choose it on the card, or as in SET {}; needs=ems"
)
_STOOD_DOWN: Final = "The emergency is over. To close its call: CLOSE {}; disposition"
_CAN_BE_PULLED: Final = (UnitStatus.DISPATCHED, UnitStatus.ENROUTE, UnitStatus.ON_SCENE)
_KIND_AND_POST: Final = attrgetter("roster.discipline", "roster.kind", "roster.zone", "station")


class Pick(NamedTuple):
    unit: str
    reason: str
    leaving: str = ""
    """The id of the call that it would be pulled from."""


class Recommendation(NamedTuple):
    picks: Sequence[Pick] = ()
    """What one key sends, the primary unit first."""
    remarks: Sequence[str] = ()
    """What cannot be filled and why, or whom to add if a backup is wanted."""
    wants_consent: bool = False
    """A supervisor's word would let it propose more."""
    is_whole: bool = False
    """The picks are known to be what the call needs, and no other call has a better claim."""

    @property
    def names(self) -> list[str]:
        return [pick.unit for pick in self.picks]

    @property
    def is_routine(self) -> bool:
        """Whether there is nothing to weigh: no shortfall, no doubt, and no unit to be pulled."""
        return self.is_whole and not any(pick.leaving for pick in self.picks)

    @property
    def headline(self) -> str:
        picks = [f"{pick.unit} ({pick.reason})" for pick in self.picks]
        return f"Send {listed(picks)}" if picks else ""

    @property
    def text(self) -> str:
        return ". ".join(filter(None, (self.headline, *self.remarks)))


class Recommender:
    """Proposes only units that are known to be available, or to be on a lesser call."""

    def __init__(self, rulebook: Rulebook, atlas: Atlas) -> None:
        self.responses = Responses(rulebook)
        self._rulebook, self.geography = rulebook, Geography(rulebook, atlas)

    def recommend(
        self, call: Call, units: Iterable[Unit], with_stacks: Collection[str] = ()
    ) -> Recommendation:
        """Proposes units. Those `with_stacks` have calls stacked on them, which come first."""
        if self._rulebook.as_shown(call).status not in (CallStatus.PENDING, CallStatus.ACTIVE):
            return Recommendation()
        if self._rulebook.is_stood_down(call):
            return Recommendation(remarks=[_STOOD_DOWN.format(call.short_number)])
        slots, card = self.responses.lacking(call), call.card
        if self._could_be_wrong(slots):
            return Recommendation(remarks=[_NEEDS_UNKNOWN.format(call.short_number)])
        busy = {assignment.unit for assignment in call.open_assignments}
        busy |= self._rulebook.in_trouble
        left = [unit for unit in units if unit.roster.key not in busy] if slots else []
        free = {slot: self._available(call, slot, left, with_stacks) for slot in set(slots)}
        by_name = {unit.name: unit for unit in left}
        picks: list[Pick] = []
        filled: list[NeededUnit] = []
        unfilled: list[NeededUnit] = []
        for place, slot in enumerate(slots):
            is_second = slots[:place].count(slot) > unfilled.count(slot)
            is_backup = is_second or call.status is CallStatus.ACTIVE
            pick = self._first(call, slot, free[slot], is_backup) or self._pulled(call, slot, left)
            if pick:
                why = "backup required; " if is_backup and not slot.kind else ""
                picks.append(pick._replace(reason=why + pick.reason))
                for pool in (left, *free.values()):
                    pool[:] = [unit for unit in pool if unit.roster.key != pick.unit]
                filled.append(slot)
            else:
                unfilled.append(slot)
        rivals = [free[slot] for slot in filled]
        doubts = [*self._doubts(call, picks), *self._guesses(call, picks, rivals, by_name)]
        doubts += _unsure_of(call, [by_name[pick.unit] for pick in picks], with_stacks)
        if len(slots) == len(picks) == 1 and not doubts and call.status is CallStatus.PENDING:
            spare = self._first(call, slots[0], free[slots[0]], is_backup=True)
            backup = [f"Backup if wanted: {spare.unit}"] if spare else []
            return Recommendation(picks, backup, is_whole=True)
        outsiders = {slot: self._outsider(card, free[slot]) for slot in unfilled}
        remarks = [
            self._shortfall(card, slot, left, outsider, slots.count(slot) > unfilled.count(slot))
            for slot, outsider in outsiders.items()
        ]
        remarks += doubts
        return Recommendation(picks, remarks, any(outsiders.values()), is_whole=not remarks)

    def _could_be_wrong(self, slots: Sequence[NeededUnit]) -> bool:
        """Whether nobody has said who is needed, and the roster has more than one answer."""
        return NeededUnit("") in slots and len(self._disciplines) > 1

    @cached_property
    def _disciplines(self) -> set[str]:
        """Where the roster says nothing, a unit's initial is the only hint."""
        return {likely_discipline(unit) for unit in self._rulebook.roster.values()} - {""}

    def _doubts(self, call: Call, picks: Sequence[Pick]) -> list[str]:
        card = call.card
        units = filter(None, (self._rulebook.roster.get(pick.unit) for pick in picks))
        blank = [unit.key for unit in units if card.disciplines and not unit.discipline]
        doubts = [f"The roster gives no discipline for {listed(blank)}: check"] if blank else []
        if picks and self._rulebook.call_type(card.type).plan is None:
            what = "its type is not listed" if card.type else "it has no type"
            doubts.append(f"What the call needs is a guess: {what}")
        elif picks and call.priority_unset:
            doubts.append("Nobody has said how urgent it is")
        return doubts

    def _guesses(
        self,
        call: Call,
        picks: Sequence[Pick],
        left_free: Sequence[Sequence[Unit]],
        units: Mapping[str, Unit],
    ) -> list[str]:
        """Remarks on the picks that may not be the nearest of the units that could have gone."""
        names: dict[str, list[str]] = {}
        for pick, free in zip(picks, left_free, strict=True):
            unalike = dict(zip(map(_KIND_AND_POST, free), free, strict=True)).values()
            rivals = (
                unit
                for unit in unalike
                if self._may_go(call, unit) and not is_last_choice(unit.roster)
            )
            if why := self.geography.doubt(units[pick.unit], rivals, call):
                names.setdefault(why, []).append(pick.unit)
        return [f"{listed(some)} may not be the nearest: {why}" for why, some in names.items()]

    def _may_go(self, call: Call, unit: Unit) -> bool:
        """Whether the zone rule lets it."""
        leaves = self._rulebook.would_leave_zone(unit.roster, call.card)
        return not leaves or self._rulebook.is_urgent(call.card) or bool(call.marked(Mark.CONSENT))

    def _ranked(self, call: Call, units: Iterable[Unit]) -> list[Unit]:
        """Orders the units by their usual places, and fits in those known to be elsewhere."""
        card, geography = call.card, self.geography
        is_urgent = self._rulebook.is_urgent(card)
        ranks: dict[tuple[object, ...], tuple[object, ...]] = {}

        def rank(unit: Unit) -> tuple[object, ...]:
            """Ranks a unit once for each kind and post, of which even a large roster has few."""
            place = unit.whereabouts if unit.trips else None
            post = _KIND_AND_POST(unit), geography.station_of(unit), place and place.text
            if post not in ranks:
                leaves = not is_urgent and self._rulebook.would_leave_zone(unit.roster, card)
                ranks[post] = leaves, is_last_choice(unit.roster), geography.nearness(unit, card)
            return ranks[post], unit.is_busy, unit.is_assumed, unit.since or 0

        def standing(unit: Unit) -> tuple[bool, bool]:
            return is_last_choice(unit.roster), self._rulebook.would_leave_zone(unit.roster, card)

        ranked, away = [], []
        for unit in sorted(units, key=rank):
            meters = geography.meters_away(unit, call) if unit.last_seen else None
            if meters is None:
                ranked.append(unit)
            else:
                away.append((standing(unit), meters, unit))
        place = 0
        for own, meters, unit in sorted(away, key=lambda one: one[:2]):
            while place < len(ranked) and (theirs := standing(ranked[place])) <= own:
                if theirs == own and geography.is_nearer(meters, unit, ranked[place], card):
                    break
                place += 1
            ranked.insert(place, unit)
            place += 1
        return ranked

    def _available(
        self, call: Call, slot: NeededUnit, units: Iterable[Unit], with_stacks: Collection[str]
    ) -> list[Unit]:
        """Lists the available units that fit the slot, the best first."""
        available, fits = UnitStatus.AVAILABLE, self.responses.fits
        is_urgent = self._rulebook.may_be_urgent(call)
        free = (u for u in units if u.status is available and (is_urgent or not u.is_busy))
        # Where the roster says nothing, a unit's initial is the only hint.
        initials = INITIALS.get(slot.discipline, "")

        def claim(unit: Unit) -> tuple[bool, bool, bool]:
            name = unit.roster.key
            is_unlike = not (unit.roster.discipline or name[0] in initials)
            return name not in call.stacked, is_unlike, not is_urgent and name in with_stacks

        return sorted(self._ranked(call, [u for u in free if fits(u.roster, slot)]), key=claim)

    def _first(
        self, call: Call, slot: NeededUnit, free: list[Unit], is_backup: bool
    ) -> Pick | None:
        """Picks the first unit that the rules let go."""
        card, is_urgent = call.card, self._rulebook.is_urgent(call.card)
        for unit in free:
            if unit.name in call.stacked:
                return Pick(unit.name, "the call is stacked on it")
            if not self._may_go(call, unit):
                continue
            # A supervisor is not sent alone to take a report.
            if is_supervisor(unit.roster) and not (is_urgent or is_backup or slot.kind):
                continue
            reason = (
                "supervisor" if is_supervisor(unit.roster) else self.geography.reason(unit, call)
            )
            if self._rulebook.would_leave_zone(unit.roster, card):
                zone = zone_text(card.zone_of(unit.roster.discipline))
                reason += f"; none is free in {zone}" if is_urgent else "; a supervisor allows it"
            return Pick(
                unit.name, reason + f"; busy{unit.reason and f': {unit.reason}'}" * unit.is_busy
            )
        return None

    def _pulled(self, call: Call, slot: NeededUnit, units: list[Unit]) -> Pick | None:
        """Picks a unit to pull from the least urgent call, preferring one that has not arrived."""
        if not self._rulebook.is_urgent(call.card):
            return None
        lesser = {
            unit.name: unit.call
            for unit in units
            if unit.call is not None and _can_be_pulled(unit) and not unit.trips[1:]
            if not (self._rulebook.may_be_urgent(unit.call) or unit.call.incident)
            if not (unit.status is UnitStatus.ON_SCENE and unit.call.card.dangers)
            if self.responses.fits(unit.roster, slot)
        }
        ranked = self._ranked(call, (unit for unit in units if unit.name in lesser))
        ranked.sort(key=lambda u: (-lesser[u.name].card.priority, u.status is UnitStatus.ON_SCENE))
        if not ranked:
            return None
        other = lesser[ranked[0].name]
        reason = f"none is free: pull it from {other.short_number}, priority {other.card.priority}"
        staying = [a.unit for a in other.open_assignments if a.unit != ranked[0].name]
        alone = f", leaving {staying[0]} alone" if len(staying) == 1 else ""
        return Pick(ranked[0].name, f"{reason} {other.card.type}".strip() + alone, other.id)

    def _outsider(self, card: Card, free: list[Unit]) -> Unit | None:
        return next((u for u in free if self._rulebook.would_leave_zone(u.roster, card)), None)

    def _shortfall(
        self, card: Card, slot: NeededUnit, units: list[Unit], outsider: Unit | None, has_some: bool
    ) -> str:
        if not (self._rulebook.roster and self.responses.is_on_roster(slot)):
            return f"No {slot.noun} is on the roster"
        text = f"No {'other ' * has_some}{slot.noun} is free"
        if outsider:
            zone = zone_text(card.zone_of(outsider.roster.discipline))
            return f"{text} in {zone}. With a supervisor's consent: {outsider.name}"
        if busy := [u.name for u in units if u.is_busy and self.responses.fits(u.roster, slot)]:
            text += f". Busy: {', '.join(busy[:3])}"
        unknown = (unit for unit in units if unit.status is UnitStatus.UNKNOWN)
        names = [unit.name for unit in unknown if self.responses.fits(unit.roster, slot)]
        return f"{text}. Not heard from: {', '.join(names[:3])}" if names else text


def units_with_stacks(calls: Iterable[Call]) -> set[str]:
    return {name for call in calls for name in call.stacked}


def _unsure_of(call: Call, picked: Sequence[Unit], with_stacks: Collection[str]) -> list[str]:
    """Remarks on units that have not been heard, and on stacking that the picks would undo."""
    names = [unit.name for unit in picked]
    assumed = [unit.name for unit in picked if unit.is_assumed]
    waited_for = [name for name in call.stacked if name not in names]
    promised = [name for name in names if name in with_stacks and name not in call.stacked]
    remarks = (
        ("Only assumed to be free", assumed),
        ("The call is stacked on", waited_for),
        ("Another call is stacked on", promised),
    )
    return [f"{words}: {listed(some)}" for words, some in remarks if some]


def _can_be_pulled(unit: Unit) -> bool:
    """Whether it is going to a call or at it. One with a prisoner or a patient cannot leave."""
    has_passenger = any(trip.assignment.has_passenger for trip in unit.trips)
    return unit.status in _CAN_BE_PULLED and not has_passenger


def send_recommended(context: Context, call_id: str) -> Outcome:
    with context.act():
        call = lifecycle.open_call(context, call_id)
        context.atlas.refresh()
        with_stacks = units_with_stacks(context.calls.stacked(context.drill))
        recommender = Recommender(context.rulebook(), context.atlas)
        found = recommender.recommend(call, context.all_units(), with_stacks)
        if not found.picks:
            why = found.text or f"{call.number} is held, or has the units that it needs"
            raise Refused(
                "nothing-recommended", f"{why}. To choose for yourself: D {call.short_number} unit"
            )
        return send_picks(context, call_id, found.picks)


def send_picks(context: Context, call_id: str, picks: Sequence[Pick]) -> Outcome:
    """Sends the very units that were proposed, if each is still where it was then."""
    with context.act():
        for pick in picks:
            unit = context.unit(pick.unit)
            can_leave = unit.call and unit.call.id == pick.leaving and _can_be_pulled(unit)
            if unit.status is not UnitStatus.AVAILABLE and not can_leave:
                raise Refused(
                    "recommendation-stale",
                    f"{unit.name} is now {unit.status_words}. Nobody was sent.",
                )
        return dispatching.send_units(context, call_id, [pick.unit for pick in picks], pull=True)
