"""A CAD export's calls as a drill's feed. The trainees do the dispatching, and not the file."""

import random
from collections.abc import Mapping
from itertools import pairwise
from typing import Final

from msgspec.structs import replace

from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.context import Context
from cadfallback.drills.feed import Cue
from cadfallback.drills.stories import with_fictional_caller
from cadfallback.errors import Refused
from sync.cad.replay import card_of, checked_levels
from sync.cad.sources.calls import Source, SourceCall
from sync.cad.sources.own_export import own_notes

_LONGEST_LULL_MS: Final = 5 * MINUTE_MS
_MOST_CALLS: Final = 5000


def export_cues(
    context: Context,
    source: Source,
    priorities: Mapping[str, int],
    speed: float,
    start: Instant | None,
    chance: random.Random,
) -> list[Cue]:
    """Each caller is replaced by a fictional one, so that no trainee calls a real person back."""
    if not speed > 0:
        raise Refused(
            "bad-speed", "The speed must be more than 0. At 2, an hour's calls come in 30 minutes."
        )
    levels = checked_levels(context.on(drill=True), priorities)
    chosen = [call for call in source.calls if start is None or call.received_at >= start]
    if not (chosen := chosen[:_MOST_CALLS]):
        raise Refused("no-calls-after", "The file has no call after that time. Start earlier.")
    cues = []
    for before, call in pairwise([chosen[0], *chosen]):
        wait_ms = round(min((call.received_at - before.received_at) / speed, _LONGEST_LULL_MS))
        card = replace(card_of(context, call, levels), caller_address="", report_number="")
        cues.append(Cue(wait_ms, with_fictional_caller(card, chance), _first_note(call)))
    return cues


def _first_note(call: SourceCall) -> str:
    """The later ones would tell how it ended."""
    own = (text for text, _, struck in own_notes(call.notes, call.received_at) if not struck)
    return next(filter(str.strip, own if call.is_own else call.notes), "")
