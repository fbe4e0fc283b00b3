"""Sorting our calls and CAD's into matched, needs review, missing from CAD and only in CAD."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.agency.people import Role
from cadfallback.agency.profiles import Profile
from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS, Instant
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_table import ALL_TIME
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused
from cadfallback.handback.handover import cad_key
from cadfallback.handback.records import Handover, HandoverKind
from cadfallback.log.completeness import records_warning
from cadfallback.outages.outage import Outage
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import counted
from sync.cad.exports.profiles import keying_profile
from sync.cad.handback.ledger import HandbackState, entry_of
from sync.cad.reconcile.clocks import ClockComparison, compare_clocks
from sync.cad.reconcile.evidence import NumberLink, ScoredPair
from sync.cad.reconcile.export import UNNUMBERED, CadExport, name_of, number_to_record
from sync.cad.reconcile.facts import CallFacts, cad_facts, our_facts, retimed
from sync.cad.reconcile.findings import CallFinding, Group, MatchCandidate, Reconciliation
from sync.cad.reconcile.matching import Matcher, Matching
from sync.cad.reconcile.numbers import NumberFinder
from sync.cad.sources.calls import SourceCall

_NEIGHBORS_MS: Final = DAY_MS
"""Calls this close to the outage or the file may own one of its rows."""
_LONGEST_GAP_MS: Final = DAY_MS
_FARTHEST_CONFIRMED_MS: Final = 90 * DAY_MS
_HOW: Final = {
    NumberLink.NONE: "Time and place agree",
    NumberLink.MENTIONED: "Our number is in CAD's text",
    NumberLink.TYPED: "Our number is in CAD",
    NumberLink.RECORDED: "Its CAD number was recorded here",
    NumberLink.CONFIRMED: "Matched earlier",
}


class ExpectedCall(NamedTuple):
    """A call that CAD should have."""

    call: Call
    state: HandbackState = HandbackState.WAITING
    handover: Handover | None = None
    duplicates: tuple[Call, ...] = ()

    @property
    def recorded(self) -> str:
        return self.handover.cad_number if self.handover else ""


def reconcile(
    context: Context,
    export: CadExport,
    outage: Outage | None = None,
    progress: Progress = no_progress,
) -> Reconciliation:
    """Compares our calls with CAD's export, and changes nothing."""
    context.agency.require(Role.SUPERVISOR, "match calls to a CAD export")
    if export.is_of_our_drill and not context.drill:
        raise Refused(
            "export-of-a-drill",
            f"{export.table.name} is this program's export of a drill. Choose CAD's.",
        )
    with context.reading():
        expected, profile = (
            _expected_calls(context, export, outage, progress),
            keying_profile(context.agency),
        )
        warning = records_warning(context.agency.log)
    found = reconcile_calls(expected, export, profile, outage, progress)
    found.notes = (*filter(None, [warning]), *found.notes)
    return found


def reconcile_calls(
    expected: Sequence[ExpectedCall],
    export: CadExport,
    profile: Profile,
    outage: Outage | None = None,
    progress: Progress = no_progress,
) -> Reconciliation:
    ours = our_facts([one.call for one in expected], profile)
    theirs, clocks, time_column = _best_times(ours, export)
    links = dict(sorted(_number_links(expected, export), key=lambda found: found[1]))
    matching = Matcher(ours, theirs, clocks, links, progress).match()
    holders = {cad_key(one.recorded): one.call for one in expected if one.recorded}
    present = {cad_key(number_to_record(row)) for row in export.calls}
    times = [row.at - clocks.offset for row in theirs]
    span = _BusyPeriods(times, _LONGEST_GAP_MS)
    findings, settled = [], 0
    for index, one in enumerate(expected):
        if outage is None or outage.has_call(one.call):
            finding = _finding(one, _candidates(matching, index, export), index in matching.sure)
            finding = _checked(finding, holders, present)._replace(is_in_our_file=export.is_ours)
            if finding.candidates or one.state.is_owed or span.has(one.call.received_at):
                findings.append(finding)
            else:
                settled += 1
    only, outside = _unclaimed(export, times, matching, findings)
    notes = _notes(export, clocks, time_column, len(outside), settled)
    return Reconciliation(findings, only, outside, clocks.offset, tuple(notes))


def _unclaimed(
    export: CadExport, times: Sequence[Instant], matching: Matching, findings: Sequence[CallFinding]
) -> tuple[list[SourceCall], list[SourceCall]]:
    """Returns the rows that are offered for no call: those near the time of ours, and the rest."""
    pairs = (*matching.sure.values(), *(p for some in matching.candidates.values() for p in some))
    claimed = {pair.row for pair in pairs}
    span = _BusyPeriods([one.call.received_at for one in findings], HOUR_MS)
    only: list[SourceCall] = []
    outside: list[SourceCall] = []
    for index, row in enumerate(export.calls):
        if index not in claimed:
            (only if span.has(times[index]) else outside).append(row)
    return only, outside


class _BusyPeriods:
    """The stretches of time in which there are calls, each with a margin of a quarter of it."""

    def __init__(self, times: Sequence[Instant], least_margin: int) -> None:
        runs: list[list[Instant]] = []
        for at in sorted(times):
            if runs and at - runs[-1][1] <= _LONGEST_GAP_MS:
                runs[-1][1] = at
            else:
                runs.append([at, at])
        self._runs = runs
        self._margins = [max(least_margin, min((b - a) // 4, DAY_MS)) for a, b in runs]

    @property
    def ends(self) -> Iterator[Instant]:
        for (first, last), margin in zip(self._runs, self._margins, strict=True):
            yield from (first - margin, last + margin)

    def has(self, at: Instant) -> bool:
        after = bisect_right(self._runs, at, key=lambda run: run[0])
        near = slice(max(after - 1, 0), after + 1)
        runs = zip(self._runs[near], self._margins[near], strict=True)
        return any(first - margin <= at <= last + margin for (first, last), margin in runs)


def _expected_calls(
    context: Context, export: CadExport, outage: Outage | None, progress: Progress
) -> list[ExpectedCall]:
    handovers = {one.key: one for one in context.agency.records.all(Handover, context.drill)}
    in_file = _BusyPeriods([row.received_at for row in export.calls], _NEIGHBORS_MS)
    numbers = {cad_key(number_to_record(row)) for row in export.calls}
    with_a_row = {key for key, one in handovers.items() if cad_key(one.cad_number) in numbers}
    span, activations = ALL_TIME, []
    if outage is not None:
        times = [call.received_at for call in map(context.find_call, with_a_row) if call]
        times += (outage.span.start, outage.span.stop - 1, *in_file.ends)
        span, activations = range(min(times), max(times) + 1), [a.key for a in outage.activations]
    expected, duplicates, total = [], defaultdict(list), context.calls.count(context.drill, span)
    for done, call in enumerate(context.calls.every(context.drill, span, activations)):
        progress(done, max(total, done + 1))
        handover = handovers.get(call.id)
        is_wanted = outage is None or outage.has_call(call) or call.id in with_a_row
        if not call.card.routine and (is_wanted or in_file.has(call.received_at)):
            if (state := entry_of(context, call, handover).state) is HandbackState.NEEDLESS:
                duplicates[call.merged_into].append(call)
            else:
                expected.append(ExpectedCall(call, state, handover))
    return [one._replace(duplicates=tuple(duplicates.get(one.call.id, ()))) for one in expected]


def _best_times(
    ours: Sequence[CallFacts], export: CadExport
) -> tuple[list[CallFacts], ClockComparison, str]:
    """Returns CAD's rows with the column of times that agrees best with ours, and its name.

    CAD may stamp a call as it is keyed, and keep the true time in another column.
    """
    as_read = cad_facts(export.calls)
    best = as_read, compare_clocks(ours, as_read), ""
    to_beat = 1.02 * best[1].support
    if to_beat < min(len(ours), len(as_read)):
        for name, times in export.other_times():
            seen = retimed(as_read, times)
            if (clocks := compare_clocks(ours, seen)).support > to_beat:
                best, to_beat = (seen, clocks, name), clocks.support
    return best


def _number_links(
    expected: Sequence[ExpectedCall], export: CadExport
) -> Iterator[tuple[tuple[int, int], NumberLink]]:
    finder = NumberFinder([(one.call, *one.duplicates) for one in expected])
    recorded = defaultdict(list)
    for index, one in enumerate(expected):
        if one.handover and one.recorded:
            recorded[cad_key(one.recorded)].append((index, one.handover.way, one.call.received_at))
    for row, theirs in enumerate(export.calls):
        for line in export.rows_of(theirs):
            for index, link in finder.links(export.table.columns, line.cells):
                yield (index, row), link
        for index, way, at in recorded.get(cad_key(number_to_record(theirs)), ()):
            # Some systems start their numbers again each year.
            is_recent = abs(theirs.received_at - at) <= _FARTHEST_CONFIRMED_MS
            yield (
                (index, row),
                NumberLink.CONFIRMED
                if way is HandoverKind.MATCHED and is_recent
                else NumberLink.RECORDED,
            )


def _candidates(matching: Matching, call: int, export: CadExport) -> tuple[MatchCandidate, ...]:
    pairs = [matching.sure[call]] if call in matching.sure else matching.candidates.get(call, [])
    return tuple(MatchCandidate(export.calls[pair.row], pair) for pair in pairs)


def _finding(
    one: ExpectedCall, candidates: tuple[MatchCandidate, ...], is_sure: bool
) -> CallFinding:
    found = CallFinding(one.call, Group.REVIEW, "", candidates, one.state, one.recorded)
    if is_sure:
        return found._replace(group=Group.MATCHED, reason=_how(candidates[0].pair))
    if candidates:
        return found._replace(reason=_why_not(candidates))
    waiver = f"Waived: {one.handover.reason}" if one.handover and one.handover.reason else ""
    return found._replace(group=Group.MISSING, reason=waiver or "No row of the file is like it")


def _how(pair: ScoredPair) -> str:
    return "Time, place and units agree" if pair.shares_units and not pair.link else _HOW[pair.link]


def _why_not(candidates: Sequence[MatchCandidate]) -> str:
    best = candidates[0].pair
    if best.doubt:
        return f"{_HOW[best.link]}, but {best.doubt}" if best.link else best.doubt.capitalize()
    if any(other.pair.fits or other.pair.link for other in candidates[1:]):
        return "More than one row fits it"
    return "Another call or row is close in time and place"


def _checked(finding: CallFinding, holders: dict[str, Call], present: set[str]) -> CallFinding:
    """Sends a finding to review if it contradicts a number that was recorded here.

    Only a person may overrule such a number.
    """
    recorded = finding.recorded
    number = cad_key(number_to_record(finding.candidates[0].row)) if finding.candidates else ""
    if recorded.startswith(UNNUMBERED) or number.startswith(cad_key(UNNUMBERED)):
        return finding
    if recorded and cad_key(recorded) != number:
        fault = "is another call" if cad_key(recorded) in present else "is not in the file"
        if finding.state is not HandbackState.WAIVED:
            reason = f"It was recorded as {recorded}, which {fault}"
            return finding._replace(group=Group.REVIEW, reason=reason)
    holder = holders.get(number, finding.call)
    if finding.group is Group.MATCHED and holder.id != finding.call.id:
        name = name_of(finding.candidates[0].row)
        reason = f"{name} fits it, but was recorded as the number of {holder.number}"
        return finding._replace(group=Group.REVIEW, reason=reason)
    return finding


def _notes(
    export: CadExport, clocks: ClockComparison, time_column: str, outside: int, settled: int
) -> Iterator[str]:
    if time_column:
        yield f"The times in '{time_column}' agree with ours best, and were used where given."
    if abs(clocks.offset) >= MINUTE_MS:
        yield f"CAD's times run {clocks.offset_text} ours. That was allowed for."
    if not all(name_of(row) == row.card.source_number for row in export.calls):
        yield "A call of CAD's that has no number is named by its row in the file."
    if outside:
        yield f"Left out: {counted(outside, 'call')} of CAD's, far from the time of any of ours."
    if settled:
        yield f"Left out: {counted(settled, 'call')} of ours, settled and outside the file's dates."
