"""The after-action report on paper. Each of `_PARTS` gives some of its sections."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.after_action.breaches import TIMER_WORDS, URGENT_GRACE_MS, Breach, Timer
from cadfallback.after_action.report import AfterAction
from cadfallback.after_action.timings import LEFT_OUT_WORDS, Spread
from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, Instant, local
from cadfallback.places.place import zone_text
from cadfallback.wording import counted, listed, stopwatch
from forms.documents import after_action_plans
from forms.engine.charts import ChartColumn, bar, bar_chart, column_chart
from forms.engine.document import Form, dated, drill_banners
from forms.engine.layout import (
    BODY_BOLD,
    LARGE_BOLD,
    REST,
    SMALL,
    SMALL_BOLD,
    WIDTH,
    Align,
    Border,
    Cell,
    FormRow,
    FormSection,
    cell,
    field,
    row,
    table,
)

TITLE: Final = "After-action report"

_MOST_DAYS_BY_HOUR: Final = 15
_MOST_PERIODS: Final = 31
_MOST_ZONES: Final = 20
_MOST_BREACHES_LISTED: Final = 10
_MOST_ROWS_TOGETHER: Final = 12
_NONE: Final = "–"
_WRONG_CLOCK: Final = "Not known: a clock was wrong"


def after_action_form(report: AfterAction, zone: tzinfo) -> Form:
    made = (section for part in _PARTS for section in part(report, zone))
    sections = [one._replace(is_together=len(one.rows) <= _MOST_ROWS_TOGETHER) for one in made]
    name = f"{'Drill' if report.drill else 'Outage'} {report.outage.number}"
    banners = drill_banners(report.drill, "A REAL OUTAGE")
    banners += ["THIS REPORT MAY BE INCOMPLETE  •  Some entries were missing"] * bool(
        report.warning
    )
    return Form(TITLE, name, sections, banners)


def _summary(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    outage, third, quarter = report.outage, WIDTH / 3, WIDTH / 4
    start = _WRONG_CLOCK if outage.is_start_misdated else dated(outage.started_at, zone)
    end = _WRONG_CLOCK if outage.is_end_misdated else dated(outage.ended_at, zone)
    lasted = _NONE
    if outage.ended_at is not None and _WRONG_CLOCK not in (start, end):
        lasted = _lasting(outage.ended_at - outage.started_at)
    span = (
        field(third, "Started", start, BODY_BOLD),
        field(third, "Ended", end or "Still running", BODY_BOLD),
        field(third, "Lasted", lasted, BODY_BOLD),
    )
    figures = {
        "Calls": f"{report.calls:,}",
        "Median time to dispatch": stopwatch(report.to_dispatch.overall.median),
        "Median time to arrive": stopwatch(report.to_arrive.overall.median),
        "Timer breaches": f"{sum(map(_is_breach, report.breaches)):,}",
    }
    headline = (field(quarter, label, figure, LARGE_BOLD) for label, figure in figures.items())
    remarks = {
        "Keyed from paper": report.from_paper,
        "Still open": report.still_open,
        "Taken for other centers, and listed apart": sum(
            len(partner.calls) for partner in report.measures.partners
        ),
        "Duplicates and errors, not counted": report.records - report.calls,
    }
    said = [f"{label}: {count:,}." for label, count in remarks.items() if count]
    if report.by_hour and min(report.by_hour) < outage.started_at - DAY_MS:
        said.append(
            "Some calls are dated before it started: by CAD, a replayed file or a wrong clock."
        )
    rows = [row(*cells, border=Border.BOX) for cells in (span, _declared(report), headline)]
    yield FormSection("", [*rows, _remark(" ".join(said))] if said else rows)


def _declared(report: AfterAction) -> Iterator[Cell]:
    situation = report.measures.situation
    facts = {
        "Cause": situation.cause or "Not declared",
        "Worked from": ", then ".join(situation.sites) or "No move recorded",
        "Authorized by": situation.authority or _NONE,
    }
    return (field(WIDTH / 3, label, text, BODY_BOLD) for label, text in facts.items())


def _timeline(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    lines = ((f"{local(one.at, zone):%a %m/%d/%Y %H:%M %Z}", one.text) for one in report.timeline)
    yield table("Timeline", {"When": 136, "What": REST}, lines)


def _volume_in_time(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    if not (hours := report.by_hour):
        yield FormSection("Calls by hour", [_remark("No call was taken.")])
        return
    first, last = min(hours), max(hours)
    if last - first <= _MOST_DAYS_BY_HOUR * DAY_MS:
        yield FormSection("Calls by hour", _hourly(hours, zone))
    if last - first >= 2 * DAY_MS:
        by_clock = _totals(hours, zone, "%H")
        clock = [ChartColumn(by_clock[f"{hour:02d}"], f"{hour:02d}") for hour in range(24)]
        yield FormSection("Calls by hour of the day, all days together", [column_chart(clock)])
        for period, pattern in (("day", "%a %m/%d/%Y"), ("month", "%B %Y"), ("year", "%Y")):
            if len(totals := _totals(hours, zone, pattern)) <= _MOST_PERIODS or period == "year":
                yield FormSection(f"Calls by {period}", bar_chart(list(totals.items())))
                break


def _hourly(hours: dict[Instant, int], zone: tzinfo) -> list[FormRow]:
    first, counts = min(hours), Counter[int]()
    for at, count in hours.items():
        counts[(at - first) // HOUR_MS] += count
    moments = [local(first + place * HOUR_MS, zone) for place in range(max(counts) + 1)]
    every = next(hours for hours in (1, 3, 6, 12, 24) if len(moments) <= 36 * hours)
    columns = [
        ChartColumn(
            counts[place],
            f"{moment:%H}" if moment.hour % every == 0 else "",
            f"{moment:%m/%d}" if moment.hour == 0 or (not place and every < 6) else "",
        )
        for place, moment in enumerate(moments)
    ]
    peak = max(sorted(counts), key=counts.__getitem__)
    text = f"The busiest hour began {moments[peak]:%m/%d/%Y at %H:%M %Z}"
    text += f", with {counted(counts[peak], 'call')}."
    if moments[0].utcoffset() != moments[-1].utcoffset():
        text += " The clocks changed in this time, and each bar is one real hour."
    return [column_chart(columns), _remark(text)]


def _totals(hours: dict[Instant, int], zone: tzinfo, pattern: str) -> Counter[str]:
    totals = Counter[str]()
    for at in sorted(hours):
        totals[local(at, zone).strftime(pattern)] += hours[at]
    return totals


def _volume_by_kind(report: AfterAction, _: tzinfo) -> Iterator[FormSection]:
    if not report.calls:
        return
    levels = [(_level(report, level), count) for level, count in report.by_priority.items()]
    yield FormSection("Calls by priority", bar_chart(levels))
    zones = [(zone_text(name), count) for name, count in report.by_zone.items() if name]
    if rest := zones[_MOST_ZONES:]:
        zones[_MOST_ZONES:] = [(counted(len(rest), "other zone"), sum(n for _, n in rest))]
    if unzoned := report.by_zone.get(""):
        zones.append(("No zone", unzoned))
    yield FormSection("Calls by zone", bar_chart(zones))


def _response_times(report: AfterAction, _: tzinfo) -> Iterator[FormSection]:
    timings = {"dispatch": report.to_dispatch, "arrival": report.to_arrive}
    for name, timing in timings.items():
        spreads = {"All calls": timing.overall}
        spreads |= {_level(report, level): one for level, one in timing.by_priority.items()}
        most = max(spread.p90 or 0 for spread in spreads.values())
        heads = row(
            cell(110, ("Priority", SMALL_BOLD)),
            *(
                cell(50, (head, SMALL_BOLD), align=Align.RIGHT)
                for head in ("Calls", "Median", "90th", "Longest")
            ),
            cell(WIDTH - 310, ("Bar: median. Line: 90th percentile", SMALL)),
            border=Border.UNDER,
        )
        rows = [_spread_row(label, spread, most) for label, spread in spreads.items()]
        yield FormSection(f"From receipt to the first unit's {name}", rows, heads)
    left_out = (
        (words, *(f"{timing.left_out[reason]:,}" for timing in timings.values()))
        for reason, words in LEFT_OUT_WORDS.items()
        if any(timing.left_out[reason] for timing in timings.values())
    )
    columns = {"Why": REST, "Of dispatch times": 100, "Of arrival times": 100}
    how = "Times are in minutes and seconds. The 90th percentile is by nearest rank."
    yield _with_remark(table("Calls left out of those times", columns, left_out), how)


def _spread_row(label: str, spread: Spread, most: float) -> FormRow:
    figures = f"{spread.calls:,}", *map(stopwatch, (spread.median, spread.p90, spread.longest))
    cells = [cell(110, (label, SMALL)), *(cell(50, (f, SMALL), align=Align.RIGHT) for f in figures)]
    if spread.median is not None and spread.p90 is not None:
        cells.append(bar(WIDTH - 310, spread.median, most, spread.p90))
    return row(*cells, border=Border.UNDER)


def _breaches(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    kinds = {kind: [one for one in report.breaches if one.kind is kind] for kind in Timer}
    lines = (
        (TIMER_WORDS[kind], f"{sum(map(_is_breach, found)):,}", _rule(report, kind, found))
        for kind, found in kinds.items()
    )
    how = "Worked out from the records, by the rules and the roster as they are today."
    if report.transcribed:
        how += (
            f" {counted(report.transcribed, 'call')} came from paper or from a file, which have no"
            " status checks or callbacks: there, a dispatch is unanswered only if its en route"
            " time is late."
        )
    yield _with_remark(
        table("Timer breaches", {"Timer": 150, "Count": 44, "Rule": REST}, lines), how
    )
    columns = {"Call": 92, "Pri.": 28, "Unit": 56, "From": 88, "Lasted": 52, "Remark": REST}
    for kind, found in kinds.items():
        worst = sorted(found, key=lambda one: (one.is_answered, -(one.lasted_ms or 0)))
        title = TIMER_WORDS[kind]
        if worst[_MOST_BREACHES_LISTED:]:
            which = "the first" if kind is Timer.ZONE else "the worst"
            title += f": {which} {_MOST_BREACHES_LISTED} of {len(found):,}"
        if worst:
            shown = worst[:_MOST_BREACHES_LISTED]
            yield table(title, columns, (_breach_line(one, zone) for one in shown))


def _is_breach(one: Breach) -> bool:
    """Says whether it broke a rule. Leaving a zone under an exception is listed, but does not."""
    return not (one.kind is Timer.ZONE and one.is_answered)


def _rule(report: AfterAction, kind: Timer, found: Sequence[Breach]) -> str:
    rules, answered = report.rules, sum(one.is_answered for one in found)
    waits = [
        f"{max(level.wait_minutes, URGENT_GRACE_MS // MINUTE_MS)} min at priority {number}"
        for number, level in report.levels.items()
        if level.is_urgent == (kind is Timer.URGENT) and (level.is_urgent or level.wait_minutes)
    ]
    pending = waits and f"Pending for over {listed(waits)}."
    remedied = f" Both the callback and the notice are on record for {answered:,}." * bool(found)
    said = {
        Timer.URGENT: pending,
        Timer.OVERDUE: pending and f"{pending}{remedied}",
        Timer.NO_ANSWER: rules.answer_seconds and f"No word for over {rules.answer_seconds} s.",
        Timer.CHECK: "No word from a unit on a call for longer than its check time.",
        Timer.BACKUP: rules.backup_seconds
        and f"Short of its plan {rules.backup_seconds} s after the first dispatch.",
        Timer.ZONE: f"With no exception on record. Sent under an exception: {answered:,}.",
    }
    return str(said[kind] or "This timer is off.")


def _breach_line(one: Breach, zone: tzinfo) -> Sequence[str]:
    lasted = stopwatch(None if one.lasted_ms is None else one.lasted_ms / SECOND_MS)
    at = f"{local(one.at, zone):%m/%d %H:%M %Z}"
    return one.call, str(one.priority), one.unit, at, lasted, one.detail


def _level(report: AfterAction, level: int) -> str:
    return f"{level} {report.priorities[level]}"


def _remark(text: str) -> FormRow:
    return row(cell(WIDTH, (text, SMALL)))


def _with_remark(section: FormSection, text: str) -> FormSection:
    return section._replace(rows=[*section.rows, _remark(text)])


def _lasting(ms: int) -> str:
    hours, minutes = divmod(ms // MINUTE_MS, 60)
    days, hours = divmod(hours, 24)
    return f"{counted(days, 'day')} " * bool(days) + f"{hours} h {minutes} min"


_PARTS: Final[tuple[Callable[[AfterAction, tzinfo], Iterator[FormSection]], ...]] = (
    _summary,
    _timeline,
    after_action_plans.checklists,
    after_action_plans.attempts,
    after_action_plans.recall,
    after_action_plans.partners,
    _volume_in_time,
    _volume_by_kind,
    _response_times,
    _breaches,
)
