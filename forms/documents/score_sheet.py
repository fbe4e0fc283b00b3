"""A drill's score sheet."""

from datetime import tzinfo
from typing import Final

from cadfallback.drills import score_text as text
from cadfallback.drills.score import Score
from forms.engine.document import Form, drill_banners
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LARGE_BOLD,
    REST,
    SMALL,
    WIDTH,
    Border,
    FormSection,
    cell,
    field,
    row,
    table,
)

TITLE: Final = "Score sheet"

_HOW: Final = (
    "The score is the share of all those times that the rule was kept. The timers are the "
    "agency's own, as they are today. The after-action report follows, with each breach."
)
_TO_SIGN: Final = {"Reviewed by": 0.5, "Date": 0.2, "Plan needs changing (yes or no)": 0.3}


def score_form(score: Score, zone: tzinfo) -> Form:
    figures = text.figures_of(score)
    headline = (field(WIDTH / len(figures), *figure, LARGE_BOLD) for figure in figures.items())
    top = [
        row(cell(WIDTH, (score.drill.name, LARGE_BOLD), (text.about_text(score, zone), SMALL))),
        row(*headline, border=Border.BOX),
        *([row(cell(WIDTH, (real, BODY_BOLD)))] if (real := text.real_text(score)) else []),
    ]
    columns = dict(zip(text.RULE_HEADINGS, (210, 70, 44, REST), strict=True))
    marks = table("Marks", columns, text.rule_lines(score))
    columns = dict(zip(text.ACTIVITY_HEADINGS, (70, REST, 80, 80, 80), strict=True))
    to_sign = (field(WIDTH * share, label, " ", LARGE_BOLD) for label, share in _TO_SIGN.items())
    sections = [
        FormSection("", top),
        marks._replace(rows=[*marks.rows, row(cell(WIDTH, (_HOW, SMALL)))]),
        FormSection("Who took part", [row(cell(WIDTH, (text.people_text(score), BODY)))]),
        table("At each position", columns, text.activity_lines(score)),
        FormSection("Review", [row(*to_sign, border=Border.BOX)]),
    ]
    banners = drill_banners(True, "A REAL OUTAGE")
    return Form(TITLE, f"Drill {score.drill.outage.number}", sections, banners)
