"""A score in words, the same on the screen, in the shell and on paper."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.drills.drill import STATE_WORDS
from cadfallback.drills.score import Score
from cadfallback.wording import listed, stopwatch

RULE_HEADINGS: Final = ("Rule", "Kept", "Score", "Missed")
ACTIVITY_HEADINGS: Final = ("Position", "Signed in", "Calls taken", "Units sent", "Entries")

_MOST_NAMED: Final = 6


def about_text(score: Score, zone: tzinfo) -> str:
    drill, named = score.drill, score.drill.named
    shift, by = named.shift and f"Shift: {named.shift}", f"Started by {named.by}"
    parts = (
        drill.kind_text,
        shift,
        score.report.outage.span_text(zone),
        by,
        STATE_WORDS[score.state],
    )
    return " · ".join(filter(None, parts))


def figures_of(score: Score) -> dict[str, str]:
    report = score.report
    answer = {"Median to answer": stopwatch(score.to_answer.median)}
    return {
        "Score": "–" if score.percent is None else f"{score.percent}%",
        "Calls": f"{report.calls:,}",
        "Left waiting": f"{score.never_sent:,}",
        **(answer if score.to_answer.calls else {}),
        "Median to dispatch": stopwatch(report.to_dispatch.overall.median),
        "Median to arrive": stopwatch(report.to_arrive.overall.median),
    }


def rule_lines(score: Score) -> list[Sequence[str]]:
    return [
        (one.words, f"{one.met:,} of {one.of:,}", f"{100 * one.met // one.of}%", _some(one.missed))
        for one in score.rules
    ]


def activity_lines(score: Score) -> list[Sequence[str]]:
    return [(one.position, one.operator, *(f"{n:,}" for n in one[2:])) for one in score.activity]


def people_text(score: Score) -> str:
    return f"{listed(score.people)}." if score.people else "Nobody's name has been recorded."


def real_text(score: Score) -> str:
    said = {
        "Moved to the real records, and not scored": score.made_real,
        "Typed by hand, and nobody has said whether real": score.in_doubt,
    }
    return " ".join(f"{words}: {_some(numbers)}." for words, numbers in said.items() if numbers)


def _some(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {rest:,} more" * (rest > 0)
