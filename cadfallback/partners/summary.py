"""What was done for each partner in an outage, and what it is still owed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, agreement_with
from cadfallback.clock import LATEST, Instant
from cadfallback.dispatch.calls.partner_cards import awaits_callback, is_abandoned
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.records import Covering
from cadfallback.outages.outage import Outage
from cadfallback.partners.records import NORMAL, PartnerNotice, RecordsSent, sent_mark, unanswered
from cadfallback.partners.relay import attempts_on, owed_on
from cadfallback.wording import counted


class PartnerSummary(NamedTuple):
    agreement: Agreement
    coverings: list[Covering]
    """In order, with those that positions began concurrently merged into one."""
    records: list[Call]
    """All that its export holds, duplicates too."""
    notices: list[PartnerNotice]
    exports: list[RecordsSent]
    is_told_normal: bool
    """True also if it was never covered for, and so has nothing to be told."""

    @property
    def calls(self) -> list[Call]:
        return [call for call in self.records if not call.merged_into]

    @property
    def passed_on(self) -> list[Call]:
        """Lists the calls passed on in full. One with an update still owed is waiting."""
        return [c for c in self.calls if c.relay and c.relay.is_passed and not owed_on(c)]

    @property
    def waiting(self) -> list[Call]:
        """Lists the calls not passed on, including closed ones such as paper cards."""
        return [c for c in self.calls if owed_on(c) or not (c.relay and c.relay.is_settled)]

    @property
    def attempts(self) -> int:
        return sum(len(attempts_on(call)) for call in self.calls)

    @property
    def abandoned(self) -> list[Call]:
        return [call for call in self.calls if is_abandoned(call.card)]

    @property
    def called_back(self) -> list[Call]:
        return [call for call in self.calls if call.marked(Mark.CALLBACK)]

    @property
    def unsent(self) -> list[Call]:
        """Lists the calls that were never exported for it, or have changed since."""
        sent = {mark for export in self.exports for mark in export.each_mark()}
        return [call for call in self.records if sent_mark(call) not in sent]

    @property
    def loose_ends(self) -> list[str]:
        uncalled = list(filter(awaits_callback, self.calls))
        ends = {
            f"{counted(len(self.waiting), 'call')} not passed on": self.waiting,
            f"{counted(len(uncalled), 'caller')} not called back": uncalled,
            f"{counted(len(self.unsent), 'record')} not sent": self.unsent,
            "not told of the return to normal": not self.is_told_normal,
        }
        return [text for text, is_so in ends.items() if is_so]


def is_partners_record(call: Call) -> bool:
    return bool(call.card.partner) and call.disposition != ENTERED_IN_ERROR


def partner_summaries(
    context: Context, outage: Outage | None, calls: Iterable[Call] | None = None
) -> list[PartnerSummary]:
    """Summarizes each partner that the outage concerned, or all time if there is no outage.

    A caller that has the partners' `calls` at hand passes them, to save reading them again.
    """
    theirs = defaultdict(list)
    for call in context.calls.for_partners(context.drill) if calls is None else calls:
        if is_partners_record(call) and (outage is None or outage.has_call(call)):
            theirs[call.card.partner].append(call)
    coverings = [one for one in context.rulebook().recorded(Covering) if _is_during(one, outage)]
    return [
        _summary(
            context, outage, key, theirs[key], [one for one in coverings if one.partner == key]
        )
        for key in sorted({*theirs, *(one.partner for one in coverings)})
    ]


def merged_coverings(coverings: Iterable[Covering]) -> Iterator[Covering]:
    """Merges one partner's coverings so that none overlap, and no hour is counted twice."""
    last = None
    for covering in sorted(coverings, key=lambda one: (one.started_at, one.key)):
        if last is None or _end(last) <= covering.started_at:
            yield from [last] if last else ()
            last = covering
        elif last.condition == covering.condition:
            last = replace(last, ended_at=max(last, covering, key=_end).ended_at)
        else:
            yield replace(last, ended_at=covering.started_at)
            last = covering
    yield from [last] if last else ()


def _summary(
    context: Context,
    outage: Outage | None,
    key: str,
    calls: list[Call],
    coverings: Sequence[Covering],
) -> PartnerSummary:
    """Summarizes one partner, with any notice or export that came after the outage it is about."""
    rulebook, marks = context.rulebook(), {sent_mark(call) for call in calls}
    subjects = {*(call.id for call in calls), *(covering.key for covering in coverings)}

    def belongs(at: Instant, is_about_it: bool) -> bool:
        return is_about_it or outage is None or outage.has(at)

    notices = [
        one
        for one in sorted(rulebook.recorded(PartnerNotice), key=lambda one: one.at)
        if one.partner == key and belongs(one.at, not subjects.isdisjoint((one.call, *one.spells)))
    ]
    exports = [
        one
        for one in sorted(rulebook.recorded(RecordsSent), key=lambda one: one.at)
        if one.partner == key and belongs(one.at, not marks.isdisjoint(one.each_mark()))
    ]
    agreement, is_told = (
        agreement_with(context.agency, key),
        not unanswered(coverings, notices, NORMAL),
    )
    return PartnerSummary(
        agreement, list(merged_coverings(coverings)), calls, notices, exports, is_told
    )


def _is_during(covering: Covering, outage: Outage | None) -> bool:
    return outage is None or (
        covering.started_at < outage.span.stop and _end(covering) >= outage.span.start
    )


def _end(covering: Covering) -> Instant:
    return LATEST if covering.ended_at is None else covering.ended_at
