"""The agency's checklists: the templates, as far as it has not changed or removed them."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Final

from msgspec.structs import asdict, replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import ImportCount
from cadfallback.agency.people import Role
from cadfallback.checklists.files import lists_in
from cadfallback.checklists.records import (
    DONE,
    MISSED,
    SWITCH_CONDITIONS,
    TOOLS,
    Checklist,
    ChecklistStep,
)
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.typed_times import typed_clock
from cadfallback.wording import counted, listed

MOST_STEPS: Final = 100
MOST_LISTS: Final = 200
MOST_MINUTES: Final = 14 * 24 * 60

_KEY: Final = re.compile(r"[A-Z][A-Z0-9-]{0,19}")


@cache
def templates() -> dict[str, Checklist]:
    folder = files(__package__) / "templates"
    texts = ((folder / name).read_text("utf-8") for name in ("outages.json", "routine.json"))
    return {one.key: one for text in texts for one in lists_in("A template", text)}


def checklists_of(agency: Agency) -> list[Checklist]:
    """Lists the templates in their order, and then the agency's own checklists."""
    keys = dict.fromkeys((*templates(), *agency.records.keys(Checklist, False)))
    lists = (agency.records.get(Checklist, key) or templates()[key] for key in keys)
    return [one for one in lists if one.steps and not one.removed]


def checklist_meant(agency: Agency, typed: str) -> Checklist:
    """Finds a checklist by its key, or by words that just one title has."""
    lists, words = checklists_of(agency), typed.upper().split()
    found = [one for one in lists if [one.key] == words]
    found = found or [one for one in lists if words and all(w in one.title.upper() for w in words)]
    if len(found) != 1:
        keys = ", ".join(one.key for one in found or lists)
        raise Refused(
            "which-checklist", f"Say which checklist: {keys}." if keys else "There is no checklist."
        )
    return found[0]


def save_checklist(agency: Agency, checklist: Checklist, *, is_new: bool = False) -> Checklist:
    """Saves a checklist. A run that has begun keeps the steps that it started with."""
    agency.require(Role.ADMINISTRATOR, "change the checklists")
    checklist = _checked(checklist)
    with agency.log.act():
        if is_new and any(one.key == checklist.key for one in checklists_of(agency)):
            raise Refused(
                "checklist-exists",
                f"{checklist.key} is another list's short name. Give this one its own.",
            )
        agency.save(checklist)
        _check_together(agency)
    return checklist


def remove_checklist(agency: Agency, key: str) -> None:
    agency.require(Role.ADMINISTRATOR, "change the checklists")
    with agency.log.act():
        for one in checklists_of(agency):
            if one.key != key and any(step.switch_to == key for step in one.steps):
                raise Refused(
                    "checklist-in-use", f"“{one.title}” leads to it. Change that step first."
                )
        agency.remove(Checklist, key)


def work_lost_to(agency: Agency, lists: Sequence[Checklist]) -> str:
    """Names, in a sentence, the lists that would lose most of the steps that the agency wrote."""
    new, lost = {one.key: [step.text for step in one.steps] for one in map(_checked, lists)}, []
    for ours in (one for one in checklists_of(agency) if one.key in new):
        given = {step.text for step in templates().get(ours.key, Checklist("")).steps}
        own = {step.text for step in ours.steps} - given
        reworded = set(new[ours.key]) - given
        dropped = [text for text in own if not get_close_matches(text, reworded, 1)]
        if 2 * len(dropped) > len(own):
            lost.append(f"{counted(len(dropped), 'step')} of {ours.key}")
    return f"It lacks {listed(lost)}, which this agency wrote." if lost else ""


def import_checklists(
    agency: Agency, lists: Sequence[Checklist], *, replace: bool = False
) -> ImportCount:
    """Imports all of the lists or none. Each replaces the one with its key."""
    agency.require(Role.ADMINISTRATOR, "change the checklists")
    by_key = {one.key: one for one in map(_checked, lists)}
    if not lists or len(by_key) < len(lists):
        raise Refused(
            "bad-checklist-file",
            "Two of its lists have one key." if lists else "It holds no checklist.",
        )
    with agency.log.act():
        if not replace and (lost := work_lost_to(agency, lists)):
            raise Refused(
                "would-overwrite",
                f"{lost} Nothing was changed. To import it anyway, add --replace.",
            )
        before = {one.key: one for one in checklists_of(agency)}
        changed = [one for one in by_key.values() if one != before.get(one.key)]
        for one in changed:
            agency.save(one)
        _check_together(agency)
    added = sum(one.key not in before for one in changed)
    return ImportCount(added, len(changed) - added, len(lists) - len(changed))


def preview_import(agency: Agency, lists: Sequence[Checklist]) -> str:
    """Says what importing these lists would change and lose, and changes nothing."""
    with agency.log.dry_run():
        lost = work_lost_to(agency, lists)
        return f"{import_checklists(agency, lists, replace=True)}. {lost}".strip()


def _check_together(agency: Agency) -> None:
    lists = {one.key: one for one in checklists_of(agency)}
    if len(lists) > MOST_LISTS:
        raise Refused(
            "too-many-checklists", f"The limit is {MOST_LISTS} checklists. Remove some first."
        )
    for one in lists.values():
        for number, step in enumerate(one.steps, 1):
            if step.switch_to and step.switch_to not in lists.keys() - {one.key}:
                raise Refused(
                    "no-such-checklist",
                    f"Step {number} of “{one.title}” leads to {step.switch_to}, "
                    "which is not another checklist.",
                )


def _checked(checklist: Checklist) -> Checklist:
    texts = {f: checked_text(f, v) for f, v in asdict(checklist).items() if isinstance(v, str)}
    texts["key"] = key = "-".join(texts["key"].upper().split())
    if not _KEY.fullmatch(key):
        raise Refused(
            "bad-checklist-name",
            "A list needs a short name of up to 20 letters and digits, such as FLOOD.",
        )
    if not texts["title"]:
        raise Refused("title-needed", f"{key} needs a title.")
    if not 0 < len(checklist.steps) <= MOST_STEPS:
        raise Refused("step-count", f"{key} needs from 1 to {MOST_STEPS} steps.")
    steps = []
    for number, step in enumerate(checklist.steps, 1):
        try:
            steps.append(_checked_step(step))
        except Refused as refusal:
            raise Refused(refusal.code, f"Step {number} of {key}: {refusal}") from None
    return replace(checklist, **texts, steps=tuple(steps), removed=False)


def _checked_step(step: ChecklistStep) -> ChecklistStep:
    texts = {f: checked_text(f, v) for f, v in asdict(step).items() if isinstance(v, str)}
    texts |= {field: _time_of_day(texts[field]) for field in ("opens", "closes")}
    texts |= {"switch_to": texts["switch_to"].upper(), "switch_on": texts["switch_on"].lower()}
    if fault := next(_faults(step := replace(step, **texts)), ""):
        raise Refused("bad-step", fault)
    return step


def _faults(step: ChecklistStep) -> Iterator[str]:
    if not step.text:
        yield "Say what to do."
    if step.switch_on not in ("", *SWITCH_CONDITIONS) or (step.switch_to and not step.switch_on):
        yield f"Say when it switches: {', '.join(SWITCH_CONDITIONS)}."
    if step.switch_on == DONE and not step.switch_to:
        yield "Say which list it starts."
    if step.switch_on == MISSED and not step.closes:
        yield "It can be missed only if it has a time to be done before."
    if step.is_question and step.value:
        yield "A question records its yes or no. Put the value in a step of its own."
    if not 0 <= step.minutes <= MOST_MINUTES or (step.countdown and not step.minutes):
        yield f"A countdown takes from 1 to {MOST_MINUTES:,} minutes."
    if step.opens and step.opens == step.closes:
        yield "Its time would close as it opens."
    if step.tool not in ("", *TOOLS):
        yield f"There is no tool “{step.tool[:40]}”. Give one of: {', '.join(TOOLS)}."


def _time_of_day(typed: str) -> str:
    if (clock := typed_clock(typed)) is not None:
        return clock.isoformat("seconds" if clock.second else "minutes")
    if typed:
        raise Refused("not-a-time", f"'{typed[:40]}' is not a time of day. Type it as 11:02.")
    return ""
