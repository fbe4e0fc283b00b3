"""A checklist as it was worked: each step, with what came of it, who ticked it and when."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.checklists.runs import ChecklistRun
from cadfallback.checklists.worked import WorkedChecklist
from cadfallback.clock import minute_text
from forms.engine.document import Form, dated
from forms.engine.layout import BODY_BOLD, WIDTH, Border, FormSection, field, row
from forms.engine.tables import REST, table

TITLE: Final = "Checklist record"

_COLUMNS: Final = {"Step": 30, "What to do": REST, "What came of it": 170, "When": 66, "Who": 74}


def record_form(worked: Sequence[WorkedChecklist], zone: tzinfo, drill: bool) -> Form:
    """Several lists, where one switched to the next."""
    sections = [section for one in worked for section in _in_full(one, zone)]
    banners = ["DRILL  •  NOT A REAL RECORD  •  DRILL"] if drill else []
    return Form(TITLE, worked[0].run.start.checklist, sections, banners)


def steps_table(title: str, run: ChecklistRun, zone: tzinfo) -> FormSection:
    return table(title, _COLUMNS, _lines(run, zone))


def _in_full(worked: WorkedChecklist, zone: tzinfo) -> Iterator[FormSection]:
    run, third = worked.run, WIDTH / 3
    facts = {
        f"Started by {run.start.by}": dated(run.start.at, zone),
        "How it stands": run.standing,
        "Incident": worked.incident or "None",
    }
    fields = (field(third, label, text, BODY_BOLD) for label, text in facts.items())
    yield FormSection(run.title, [row(*fields, border=Border.BOX)])
    yield steps_table("", run, zone)


def _lines(run: ChecklistRun, zone: tzinfo) -> Iterator[Sequence[str]]:
    last = max((line.number for line in run.lines if line.ticks or not run.switch), default=0)
    for line in run.lines[:last]:
        step = str(line.number), line.step.text
        for tick in line.ticks:
            yield *step, line.result(tick), minute_text(tick.at, zone), tick.who
            step = "", "Also ticked at another position:"
        if not line.ticks:
            is_moot = run.switch is not None and line.number > run.switch.number
            yield *step, "Not needed" if is_moot else "NOT DONE", "", ""
    if run.lines[last:]:
        yield "", "The steps after this one", "Not needed", "", ""
