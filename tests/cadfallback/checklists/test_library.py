"""The templates, the agency's changes to them, and their file."""

import re

import pytest
from msgspec.structs import replace

from cadfallback.checklists import files, library
from cadfallback.checklists.records import Checklist, ChecklistStep, step_hints
from tests.support.refusals import refused

FLOOD = Checklist("FLOOD", title="Flood", steps=(ChecklistStep("Is it dry?", switch_on="no"),))

# What each procedure must have a step for, in this order.
POINTS = {
    "CAD": "on a card|Tell the field|Call the roll|CAD was working|to IT|chain of authority",
    "MOVE": "decide yourself|be routed.*no, switch to “Calls rerouted|Warn the neighbor|off-duty"
    "|Call in IT|ticket|half the staff|CAD, the phones, the radio and the fax|once it is staffed"
    "|the rest|Page all responders.*working from|backup server|state 911 board",
    "STAY": "Confirm|backup center.*yes, switch to “Move|telecommunicator"
    "|administrative line, cell phone or radio|IT on standby|ticket|state 911 board",
    "EVACUATE": "busy-out|seven-digit|every radio channel|Log off.*radios, chargers, spare batt"
    "|keep the phone.*keep the radio|phone carrier|getting our calls|all clear",
    "POWER": "generator|120 min: Batteries|management.*5 min|emergency numbers|electrician"
    "|air conditioning, the printers and the fans|ready to move",
    "PHONES": "reroute|Tell the neighbor|start “Move|rerouted from the neighbor",
    "RADIO": "base stations and the portables|channel that works|technician|receiver",
    "HEAT": "Silence|Check the room|fans|spare cooling|administrator",
    "RECALL": "who was called, who answered, and where each was sent",
    "SIRENS": "Opens an incident|weather|10:45, check both|cable override.*media line"
    "|from 11:00 and before 11:02|Results|Faults|Who was told",
    "SIRENS-MISSED": "Do not sound|commander.*why",
    "WARNING": "Opens an incident|cable override|Sound the sirens|faults|Who was told",
    "NORMAL": "restore the lines|partner centers|Tell the field|back to CAD|Review the plan",
}


def keys(agency):
    return [one.key for one in library.checklists_of(agency)]


@pytest.mark.parametrize("key", POINTS)
def test_a_template_has_a_step_for_each_point_of_its_procedure(key):
    lists = library.templates()
    steps = (" ".join((s.text, s.script, *step_hints(s, lists))) for s in lists[key].steps)
    missing = [p for p in POINTS[key].split("|") if not any(re.search(p, s) for s in steps)]
    assert missing == []


def test_the_templates_pass_the_checks_that_an_agencys_lists_must(session, tmp_path):
    files.write_file(
        session.agency, tmp_path / "all.json", lists := library.checklists_of(session.agency)
    )
    count = library.import_checklists(session.agency, files.read_file(tmp_path / "all.json"))
    assert count == (0, 0, len(lists))


def test_an_import_adds_and_replaces_and_a_second_changes_nothing(session):
    lists = [FLOOD, replace(library.templates()["HEAT"], title="Hot room")]
    assert library.import_checklists(session.agency, lists) == (1, 1, 0)
    assert library.import_checklists(session.agency, lists) == (0, 0, 2)
    assert library.checklist_meant(session.agency, "hot").key == "HEAT"


@pytest.mark.parametrize(
    ("step", "code", "naming"),
    [
        (ChecklistStep(" "), "bad-step", "Say what to do"),
        (ChecklistStep("x", switch_on="no", switch_to="NOWHERE"), "no-such-checklist", ""),
        (ChecklistStep("x", switch_on="no", switch_to="BAD"), "no-such-checklist", ""),
        (ChecklistStep("x", switch_to="CAD"), "bad-step", "Say when"),
        (ChecklistStep("x", switch_on="missed"), "bad-step", "only if it has a time"),
        (ChecklistStep("x", switch_on="yes", value="Ticket"), "bad-step", "step of its own"),
        (ChecklistStep("x", countdown="Fuel"), "bad-step", "takes from 1"),
        (ChecklistStep("x", closes="25:00"), "not-a-time", ""),
        (ChecklistStep("x", tool="siren"), "bad-step", "no tool"),
        (ChecklistStep("x" * 501), "text-too-long", "500"),
    ],
)
def test_one_faulty_list_keeps_the_whole_file_out(session, step, code, naming):
    faulty = Checklist("bad", title="x", steps=(step,))
    with refused(code, naming):
        library.import_checklists(session.agency, [FLOOD, faulty])
    assert "FLOOD" not in keys(session.agency)


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        ("key,title", "not-checklists", ""),
        ('{"format": 2}', "newer-format", ""),
        ("[" * 100_000, "not-checklists", ""),
        (
            '{"format": 1, "checklists": [{"key": "A", "steps": [{"swich_on": "no"}]}]}',
            "unknown-field",
            "swich_on",
        ),
        ('{"format": 1, "checklists": [{"key": "A", "key": "B"}]}', "not-checklists", ""),
        (" " * (files.MOST_BYTES + 1), "file-too-large", "4 MiB"),
    ],
    ids=range(6),
)
def test_a_file_that_is_not_understood_whole_is_refused(tmp_path, text, code, naming):
    (tmp_path / "lists.json").write_text(text)
    with refused(code, naming):
        files.read_file(tmp_path / "lists.json")


def test_a_list_that_another_leads_to_cannot_be_removed_and_a_template_can_come_back(session):
    with refused("checklist-in-use"):
        library.remove_checklist(session.agency, "STAY")
    library.remove_checklist(session.agency, "HEAT")
    assert "HEAT" not in keys(session.agency)
    library.save_checklist(session.agency, library.templates()["HEAT"])
    assert library.checklists_of(session.agency) == list(library.templates().values())


def test_an_import_drops_the_agencys_own_steps_only_when_told_to(session):
    agency, template = session.agency, library.templates()["CAD"]
    ours = replace(template, steps=(*template.steps, ChecklistStep("Ring the sheriff on line 4")))
    library.import_checklists(agency, [ours])
    reworded = replace(
        template, steps=(*template.steps, ChecklistStep("Ring the sheriff on line 5"))
    )
    library.import_checklists(agency, [reworded])
    with refused("would-overwrite", "lacks 1 step of CAD"):
        library.import_checklists(agency, [template])
    assert reworded in library.checklists_of(agency)
    library.import_checklists(agency, [template], replace=True)
    assert template in library.checklists_of(agency)
