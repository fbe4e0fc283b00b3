"""The conflict of a call from a partner's file that we seem to have taken too."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Final

from msgspec.structs import replace

from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.dispatch.calls import lifecycle, merging
from cadfallback.dispatch.calls.related import likely_duplicates
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.model.call import Call
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.log.memo import Memo
from cadfallback.partners.records import ImportedCall, PartnerDuplicate
from cadfallback.wording import counted, shortened

KIND: Final = "also-taken-here"

# A card may be written long after its call was passed on, so one caller's calls are compared over
# hours. A call from nearby is soon a different incident.
_SAME_CALLER_MS: Final = 2 * HOUR_MS
_NEARBY_MS: Final = 20 * MINUTE_MS


class DuplicateFinder:
    """Pairs each call of one partner's file with those of ours that may be the same incident.

    The import changes no call of ours, so those of each hour are read once for all near it.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._ours: Memo[int | None, list[Call]] = Memo(context.agency.log.store)

    def note(self, theirs: Call) -> None:
        span = _span_around(theirs)
        hours = range(span.start // HOUR_MS, span[-1] // HOUR_MS + 1)
        ours = {c.id: c for hour in hours for c in self._of(hour) if c.received_at in span}
        if theirs.is_open:
            ours |= {call.id: call for call in self._of(None)}
        _pair(self._context, theirs, ours.values())

    def _of(self, hour: int | None) -> list[Call]:
        """Lists ours that were received in that hour since 1970, or with None all that are open."""
        calls, drill = self._context.calls, self._context.drill

        def read() -> Iterable[Call]:
            if hour is None:
                return calls.open(drill)
            return calls.every(drill, range(hour * HOUR_MS, (hour + 1) * HOUR_MS))

        return self._ours.get(hour, lambda: list(filter(_is_ours, read())))


def note_duplicates_of_card(context: Context, ours: Call) -> None:
    """Pairs a paper card that has just been keyed with the calls that partners' files brought."""
    imported = set(context.agency.records.keys(ImportedCall, context.drill))
    for theirs in _calls_around(context, ours) if imported else ():
        if theirs.id in imported:
            _pair(context, theirs, [ours])


def _span_around(call: Call) -> range:
    return range(call.received_at - _SAME_CALLER_MS, call.received_at + _SAME_CALLER_MS + 1)


def _is_ours(call: Call) -> bool:
    return not (call.merged_into or call.card.partner or call.card.source_number)


def _calls_around(context: Context, one: Call) -> Iterable[Call]:
    others = {call.id: call for call in context.calls.every(context.drill, _span_around(one))}
    if one.is_open:
        others |= {call.id: call for call in context.calls.open(context.drill)}
    return others.values()


def _pair(context: Context, theirs: Call, others: Iterable[Call]) -> None:
    ours = filter(_is_ours, others)
    for call, reason in () if theirs.merged_into else likely_duplicates(theirs.card, ours):
        is_same = "same phone" in reason or "same place" in reason
        is_likely = is_same or abs(call.received_at - theirs.received_at) <= _NEARBY_MS
        key = f"{theirs.id} {call.id}"
        if is_likely and context.agency.records.get(PartnerDuplicate, key, context.drill) is None:
            context.save(PartnerDuplicate(key, reason=reason))


def calls_also_taken_here(context: Context) -> Iterator[Conflict]:
    for pair in context.agency.records.all(PartnerDuplicate, context.drill):
        theirs, ours = map(context.find_call, pair.key.partition(" ")[::2])
        if theirs is None or ours is None or theirs.merged_into or ours.merged_into:
            continue
        text = (
            f"{named(theirs)}, from a partner's file, may be our own {named(ours)}: "
            f"{pair.reason}, at {context.minute_text(theirs.received_at)} "
            f"and {context.minute_text(ours.received_at)}."
        )
        same = (
            Resolution(
                f"One call: keep {kept.short_number}", partial(_keep, kept=kept, other=other)
            )
            for kept, other in ((ours, theirs), (theirs, ours))
            # A call of ours that is open, or any with a unit on it, goes only into an open one.
            if kept.is_open or not (other.open_assignments or (other is ours and ours.is_open))
        )
        different = Resolution("Two different calls", partial(_keep_both, pair=pair))
        yield Conflict(key_of(KIND, pair.key), KIND, text, (theirs, ours), (), (*same, different))


def duplicates_text(context: Context) -> str:
    """Says, for an import's receipt, how many of its calls we may have taken too."""
    count = len({conflict.calls[0].id for conflict in calls_also_taken_here(context)})
    return f"We may have taken {counted(count, 'call')} of them too: see conflicts." * bool(count)


def _keep_both(context: Context, pair: PartnerDuplicate) -> Outcome:
    context.save(replace(pair, removed=True), ["removed"])
    return Outcome("Keep both calls")


def _keep(context: Context, kept: Call, other: Call) -> Outcome:
    """Closes `other` as a duplicate of `kept`.

    Unless both are open there are no units to move, and one note tells what the other said.
    """
    if kept.is_open and other.is_open:
        return merging.merge_calls(context, other.id, kept.id)
    card = other.card
    caller = ", ".join(filter(None, (card.caller_name, card.caller_phone)))
    said = (
        lifecycle.describe(other),
        caller,
        *card.safety,
        *(n.text for n in other.notes if not n.struck),
    )
    text = f"Also taken as {'; '.join(filter(None, said))}"
    lifecycle.add_note(context, kept.id, shortened(text, NOTE_CHARACTERS))
    if kept.is_open:
        merging.combine_cards(context, other, kept)
    lifecycle.record_closing(context, other.id, merging.DUPLICATE, None, merged_into=kept.id)
    return Outcome(
        f"Keep {kept.number}, and close {other.number} as its duplicate", context.call(kept.id)
    )
