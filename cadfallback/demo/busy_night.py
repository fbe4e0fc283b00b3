"""The demo's town on its worst night, with a city's roster."""

import random
from collections.abc import Iterator
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import RosterUnit
from cadfallback.clock import MINUTE_MS, SECOND_MS
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.demo.map import address_of, houses
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import Phase, Progress, Step
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.recommendations.recommending import Recommender
from cadfallback.dispatch.units import dispatching, duty
from cadfallback.dispatch.units.steps import report_step
from cadfallback.drills.stories import MORE_STORIES, STORIES, with_fictional_caller

_STATIONS: Final = 30
_CALLS: Final = 9
_COMPANIES: Final = (
    *(("E", "fire", "Engine", 30), ("L", "fire", "Ladder", 14)),
    *(("B", "fire", "Chief", 6), ("M", "ems", "Medic", 24)),
)
_PATROL: Final = 16
_STEPS: Final[dict[str, tuple[Progress, ...]]] = {
    "ems": (Step.ENROUTE, Phase.WITH_PATIENT, Step.TRANSPORTING),
    "": (Step.ENROUTE, Step.ON_SCENE, Step.ON_SCENE),
}
_COMMANDS: Final = (
    *("@-25 OUT E19; Brakes", "@-12 OUT M12; Restocking", "@-8 BUSY P117; Reports; TOWN HALL"),
    *("OFF E28 E29 E30 M22 M23 M24", "POST E20; 2"),
)


def make_it_busy(agency: Agency, context: Context, chance: random.Random) -> None:
    """Adds over 100 units and some calls for them. The lists are the administrator's to save."""
    with context.transaction():
        added = [unit for unit in _roster() if agency.roster_unit(unit.key, context.drill) is None]
        with agency.log.act():
            for unit in added:
                agency.save(unit)
        since = context.now() - 40 * MINUTE_MS
        duty.report_duty(context, [unit.key for unit in added], UnitStatus.AVAILABLE, at=since)
        for command in _COMMANDS:
            carry_out_standard(context, command)
        stories = [
            (card, text) for card, text in (*STORIES, *MORE_STORIES) if "FIRE" not in card.type
        ]
        for card, narrative in chance.sample(stories, _CALLS):
            card = replace(card, location=address_of(chance.choice(houses())))
            at = context.now() - chance.randrange(3 * 60, 8 * 60) * SECOND_MS
            call = lifecycle.take_call(
                context, with_fictional_caller(card, chance), narrative, at
            ).call
            assert call is not None
            found = Recommender(context.rulebook(), context.atlas).recommend(
                call, context.all_units()
            )
            for name in (pick.unit for pick in found.picks if not pick.leaving):
                _send(context, call.id, name, at + 20 * SECOND_MS, chance)


def _send(context: Context, call_id: str, name: str, at: int, chance: random.Random) -> None:
    dispatching.send_units(context, call_id, [name], at)
    step = chance.choice(_STEPS.get(context.unit(name).roster.discipline, _STEPS[""]))
    hospital = "ST NOBODY HOSPITAL" * (step is Step.TRANSPORTING)
    report_step(context, [name], step, at + chance.randrange(30, 150) * SECOND_MS, hospital)


def _roster() -> Iterator[RosterUnit]:
    for letter, discipline, kind, count in _COMPANIES:
        for number in range(1, count + 1):
            station = str(1 + (number - 1) * (_STATIONS // count))
            yield RosterUnit(f"{letter}{number}", discipline=discipline, kind=kind, station=station)
    for zone in (1, 2, 3):
        for number in range(10, 10 + _PATROL):
            name = f"P{zone}{number}"
            yield RosterUnit(name, discipline="police", kind="Patrol", zone=f"Zone {zone}")
