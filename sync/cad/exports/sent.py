"""Past exports, and the state in which each call last went out in one."""

from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.model.call import Call
from cadfallback.handback.handover import content_for_cad
from cadfallback.handback.records import Export, SentCalls
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.log.history import History

_HASH_BYTES: Final = 8
_CALLS_PER_RECORD: Final = 2000


class Audience(NamedTuple):
    """Whom an export was for."""

    agency: str = ""
    is_cards: bool = False
    """Cards are read by people. A system that imports has had none of their calls."""

    def has_had(self, record: SentCalls) -> bool:
        is_for_them = not self.agency or record.agency in ("", self.agency)
        return is_for_them and (self.is_cards or not record.is_cards)


def past_exports(context: Context) -> list[Export]:
    """Returns the recorded exports, the latest first."""
    return sorted(context.agency.records.all(Export, context.drill), key=lambda export: -export.at)


def mark_of(call: Call) -> bytes:
    """Returns a short hash of a call's id, followed by one of its present state."""
    parts = call.id.encode(), encode((call.status, content_for_cad(call)))
    return b"".join(digest(part)[:_HASH_BYTES] for part in parts)


class SentStates:
    """The state in which each call last went to an audience.

    A call that was changed, sent, and changed back is owed again.
    """

    def __init__(self, context: Context, audience: Audience) -> None:
        records = sorted(
            context.agency.records.all(SentCalls, context.drill), key=lambda one: one.turn
        )
        self._turn = records[-1].turn if records else 0
        self._audience, size = audience, 2 * _HASH_BYTES
        self._is_alone = all((one.agency, one.is_cards) == audience for one in records)
        records = list(filter(audience.has_had, records))
        marks = (r.marks[at : at + size] for r in records for at in range(0, len(r.marks), size))
        self._last = {mark[:_HASH_BYTES]: mark for mark in marks}

    def has(self, mark: bytes) -> bool:
        return self._last.get(mark[:_HASH_BYTES]) == mark

    def has_call(self, call: Call) -> bool:
        """Whether the call went out as it is now.

        Version 0.1.0 forgot a plate or a report number that another replaced, so its exports count
        without them.
        """
        if self.has(mark_of(call)):
            return True
        is_from_the_card = not any(
            (*(v.key for v in call.vehicles), *(r.agency for r in call.reports))
        )
        if is_from_the_card and (call.vehicles[1:] or call.reports):
            return self.has(mark_of(replace(call, vehicles=(), reports=())))
        return False

    def as_sent(self, context: Context, call: Call) -> Call:
        """Returns the call as it last went out, if it has.

        Where that state cannot be found, it returns the call as it was first entered.
        """
        if mark_of(call)[:_HASH_BYTES] in self._last and not self.has_call(call):
            events = context.call_history(call.id).events
            for count in range(len(events) - 1, 0, -1):
                call = call_from(History(events[:count])) or call
                if self.has_call(call):
                    break
        return call

    def records_for(self, export: Export, marks: list[bytes]) -> list[SentCalls]:
        new = [mark for mark in marks if not (self._is_alone and self.has(mark))]
        whose = self._audience._asdict()
        batches = (new[at : at + _CALLS_PER_RECORD] for at in range(0, len(new), _CALLS_PER_RECORD))
        return [
            SentCalls(f"{export.key} {part}", turn=self._turn + 1, marks=b"".join(batch), **whose)
            for part, batch in enumerate(batches)
        ]


def record_export(context: Context, export: Export, audience: Audience, marks: list[bytes]) -> None:
    """Records an export. `marks` are of the calls as written, which may have changed since."""
    batches = [] if export.is_copy else SentStates(context, audience).records_for(export, marks)
    with context.act():
        for record in (export, *batches):
            context.save(record)
