"""Made-up calls for a drill, of the agency's own types and on its own streets."""

import random
import re
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.defaults import default_entries
from cadfallback.agency.entries import CallType
from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import Card
from cadfallback.drills.feed import Cue
from cadfallback.drills.stories import MORE_STORIES, STORIES, VAGUE_PLACES, with_fictional_caller


class Scenario(NamedTuple):
    title: str
    theme: tuple[str, ...] = ()
    """The stories that it has most of."""


_STORM: Final = (
    *("WIRES DOWN", "ROAD HAZARD", "RESCUE", "CO ALARM", "UTILITY", "ALARM", "FIRE ALARM"),
    *("CRASH", "CRASH INJURY", "BREATHING"),
)
_NIGHT: Final = (
    *("FIGHT", "DISTURBANCE", "DOMESTIC", "NOISE", "OVERDOSE", "ROBBERY", "SUSPICIOUS"),
    "CRASH INJURY",
)
SCENARIOS: Final = {
    "shift": Scenario("An ordinary shift"),
    "storm": Scenario("A storm", _STORM),
    "night": Scenario("A rough night", _NIGHT),
}

_THEME_WEIGHT: Final = 6.0
_SHARE_UNTOLD: Final = 0.2
_SHARE_VAGUE: Final = 0.08
_SHARE_REPEATED: Final = 0.12
_NOT_BY_PHONE: Final = ("TRAFFIC STOP", "PURSUIT", "OFFICER HELP", "OTHER")
_INVENTED_STREETS: Final = ("EXAMPLE ST", "SAMPLE AVE", "MADEUP RD", "FICTION LN", "PRETEND BLVD")

_Story = tuple[Card, str]


def scenario_cues(
    context: Context, scenario: Scenario, calls_an_hour: int, minutes: int, chance: random.Random
) -> list[Cue]:
    """Makes up a scenario's calls, of which the first comes at once.

    Some callers have no address, and some repeat the last call.
    """
    stories, weights = _weighted_stories(context, scenario.theme)
    cues: list[Cue] = []
    context.atlas.refresh()
    for _ in range(max(1, calls_an_hour * minutes * MINUTE_MS // HOUR_MS)):
        (card, story), roll = chance.choices(stories, weights)[0], chance.random()
        if roll < _SHARE_REPEATED and cues:
            card, story = cues[-1].card, cues[-1].story
        elif roll > 1 - _SHARE_VAGUE:
            card = replace(card, location=chance.choice(VAGUE_PLACES))
        else:
            card = replace(card, location=_somewhere(context, chance))
        wait_ms = round(chance.uniform(0.3, 1.7) * HOUR_MS / calls_an_hour) if cues else 0
        cues.append(Cue(wait_ms, with_fictional_caller(card, chance), story))
    return cues


def _somewhere(context: Context, chance: random.Random) -> str:
    share = chance.random()
    listed = context.atlas.gather(lambda layer: layer.locations_at(share))
    invented = f"{chance.randrange(100, 1000)} {chance.choice(_INVENTED_STREETS)}"
    return chance.choice(listed) if listed else invented


def _weighted_stories(context: Context, theme: tuple[str, ...]) -> tuple[list[_Story], list[float]]:
    """Gives the stories for the agency's call types, with their weights.

    A type that no story fits is told in its own description.
    """
    usual = {one.key: one for one in default_entries() if isinstance(one, CallType)}
    told: dict[_Story, float] = {}
    untold: list[_Story] = []
    for entry in _types_served(context):
        fitting = [one for one in (*STORIES, *MORE_STORIES) if _fits(usual[one[0].type], entry)]
        if fitting and (entry.key not in usual or any(c.type == entry.key for c, _ in fitting)):
            card, story = max(fitting, key=lambda one: (one[0].type == entry.key, len(one[0].type)))
            told[replace(card, type=entry.key), story] = _THEME_WEIGHT if card.type in theme else 1
        else:
            untold.append((Card(type=entry.key), f"{entry.description or entry.key}."))
    if not (told or untold):
        told = dict.fromkeys(STORIES, 1)
    each = _SHARE_UNTOLD * max(len(told), len(STORIES)) / max(len(untold), 1)
    return [*told, *untold], [*told.values(), *[each] * len(untold)]


def _types_served(context: Context) -> list[CallType]:
    """Lists the types that the roster can serve, so that a police center is sent no fires."""
    served = {unit.discipline for unit in context.agency.roster(drill=True).values()}
    return [
        entry
        for entry in context.agency.entries(CallType)
        if entry.key not in _NOT_BY_PHONE
        and (not served or "" in served or not entry.disciplines or served & {*entry.disciplines})
    ]


def _fits(usual: CallType, entry: CallType) -> bool:
    words = set(re.findall(r"\w+", f"{entry.key} {entry.description}".upper()))
    is_alike = set(usual.key.split()) <= words and {*usual.disciplines} & {*entry.disciplines}
    return usual.key == entry.key or bool(is_alike)
