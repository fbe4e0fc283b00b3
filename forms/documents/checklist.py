"""A checklist on paper: blank, to work by pen, or as the record of how it was worked."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.checklists.records import Checklist, ChecklistStep, step_hints
from cadfallback.checklists.runs import ChecklistRun, WorkedChecklist
from cadfallback.clock import minute_text
from cadfallback.directory.contacts import fitting
from cadfallback.directory.records import Contact
from cadfallback.wording import counted
from forms.engine.document import Form, dated, drill_banners
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LABEL,
    LARGE_BOLD,
    REST,
    SMALL,
    SMALL_BOLD,
    WIDTH,
    Border,
    FormRow,
    FormSection,
    cell,
    field,
    row,
    table,
)
from forms.engine.text_lines import Style

TITLE: Final = "Checklist"

_COLUMNS: Final = {"Step": 42, "Who": 74, "What to do": 332, "Initials": 44, "Time": 48}
_PEN_HEIGHT: Final = 30
_PEN_LINE: Final = "_" * 24
_MOST_CONTACTS: Final = 6

_RECORD_TITLE: Final = "Checklist record"
_RECORD_COLUMNS: Final = {
    "Step": 30,
    "What to do": REST,
    "What came of it": 170,
    "When": 66,
    "Who": 74,
}


def checklist_form(
    checklist: Checklist, lists: Mapping[str, Checklist], contacts: Sequence[Contact], agency: str
) -> Form:
    """Lays out a checklist to work by pen, with each step's phone numbers and words in view.

    `lists` has the checklists that its steps lead to, by key.
    """
    third = WIDTH / 3
    pen = (field(third, label, "") for label in ("Date", "Started at", "Started by"))
    heading = [
        row(cell(WIDTH, (checklist.title, LARGE_BOLD), (checklist.purpose, BODY))),
        row(*pen, border=Border.BOX, least_height=_PEN_HEIGHT),
    ]
    heads = row(*(cell(w, (name, LABEL)) for name, w in _COLUMNS.items()), border=Border.BOX)
    steps = [
        _step(number, step.role, list(_lines(step, lists, contacts, agency)))
        for number, step in enumerate(checklist.steps, 1)
    ]
    body = FormSection(counted(len(steps), "step"), steps, heads)
    return Form(TITLE, checklist.key, [FormSection("", heading), body])


def _step(number: int, role: str, lines: Sequence[tuple[str, Style]]) -> FormRow:
    box, who, what, *pen = _COLUMNS.values()
    cells = cell(box, (f"☐ {number}", BODY_BOLD)), cell(who, (role, SMALL)), cell(what, *lines)
    return row(*cells, *map(cell, pen), border=Border.BOX, least_height=_PEN_HEIGHT)


def _lines(
    step: ChecklistStep, lists: Mapping[str, Checklist], contacts: Sequence[Contact], agency: str
) -> Iterator[tuple[str, Style]]:
    yield step.text, BODY
    if step.contact:
        yield from ((line, SMALL_BOLD) for line in _whom(step.contact, contacts))
    if step.script:
        script = step.script.replace("{agency}", agency).replace("{site}", "_" * 14)
        yield f"Say: “{script}”", BODY_BOLD
    if step.is_question:
        yield "☐ Yes    ☐ No", BODY_BOLD
    hints = list(step_hints(step, lists))
    # The value's hint is the last, and wants room for a pen.
    if step.value:
        hints[-1] = f" \n{hints[-1]}  {_PEN_LINE}"
    yield from ((hint, SMALL) for hint in hints)


def _whom(wanted: str, contacts: Sequence[Contact]) -> Iterator[str]:
    found = fitting(contacts, wanted)
    if not found:
        yield f"☎ {wanted}: not in the directory  {_PEN_LINE}"
    for one in found[:_MOST_CONTACTS]:
        # A number that wrapped would be misdialed, so each has a line that it fits on.
        numbers = [str(phone) for phone in one.phones] or [one.phones_text]
        yield f"☎ {one.label}:"
        yield from (f"    {', '.join(numbers[at : at + 2])}" for at in range(0, len(numbers), 2))
    if len(found) > _MOST_CONTACTS:
        yield f"The directory has {len(found) - _MOST_CONTACTS:,} more."


def checklist_record_form(worked: Sequence[WorkedChecklist], zone: tzinfo, drill: bool) -> Form:
    """Lays out each step, what came of it, who ticked it and when, for lists worked in turn."""
    sections = [section for one in worked for section in _in_full(one, zone)]
    banners = drill_banners(drill, "A REAL RECORD")
    return Form(_RECORD_TITLE, worked[0].run.start.checklist, sections, banners)


def steps_table(title: str, run: ChecklistRun, zone: tzinfo) -> FormSection:
    return table(title, _RECORD_COLUMNS, _record_lines(run, zone))


def _in_full(worked: WorkedChecklist, zone: tzinfo) -> Iterator[FormSection]:
    run, third = worked.run, WIDTH / 3
    facts = {
        f"Started by {run.start.by}": dated(run.start.at, zone),
        "How it stands": run.progress_text,
        "Incident": worked.incident or "None",
    }
    fields = (field(third, label, text, BODY_BOLD) for label, text in facts.items())
    yield FormSection(run.title, [row(*fields, border=Border.BOX)])
    yield steps_table("", run, zone)


def _record_lines(run: ChecklistRun, zone: tzinfo) -> Iterator[Sequence[str]]:
    last = max((line.number for line in run.lines if line.ticks or not run.switch), default=0)
    for line in run.lines[:last]:
        step = str(line.number), line.step.text
        for tick in line.ticks:
            yield *step, line.result(tick), minute_text(tick.at, zone), tick.who
            step = "", "Also ticked at another position:"
        if not line.ticks:
            is_skipped = run.switch is not None and line.number > run.switch.number
            yield *step, "Not needed" if is_skipped else "NOT DONE", "", ""
    if run.lines[last:]:
        yield "", "The steps after this one", "Not needed", "", ""
