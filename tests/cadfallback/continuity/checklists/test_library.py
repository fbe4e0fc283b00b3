"""The templates, the agency's changes to them, and their file."""

import re

import pytest
from msgspec.structs import replace

from cadfallback.continuity.checklists import files, library
from cadfallback.continuity.checklists.checklist import Checklist, Step, step_hints
from cadfallback.errors import Refused

FLOOD = Checklist("FLOOD", title="Flood", steps=(Step("Is it dry?", switch_on="no"),))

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


def test_the_templates_pass_the_checks_that_an_agencys_lists_must(station, tmp_path):
    files.write_file(station, tmp_path / "all.json", lists := library.checklists_of(station.agency))
    count = library.import_checklists(station.agency, files.read_file(tmp_path / "all.json"))
    assert count == (0, 0, len(lists))


def test_an_import_adds_and_replaces_and_a_second_changes_nothing(station):
    lists = [FLOOD, replace(library.templates()["HEAT"], title="Hot room")]
    assert library.import_checklists(station.agency, lists) == (1, 1, 0)
    assert library.import_checklists(station.agency, lists) == (0, 0, 2)
    assert library.checklist_meant(station.agency, "hot").key == "HEAT"


@pytest.mark.parametrize(
    ("step", "why"),
    [
        (Step(" "), "Say what to do"),
        (Step("x", switch_on="no", switch_to="NOWHERE"), "not another checklist"),
        (Step("x", switch_on="no", switch_to="BAD"), "not another checklist"),
        (Step("x", switch_to="CAD"), "Say when"),
        (Step("x", switch_on="missed"), "only if it has a time"),
        (Step("x", switch_on="yes", value="Ticket"), "step of its own"),
        (Step("x", countdown="Fuel"), "takes from 1"),
        (Step("x", closes="25:00"), "not a time of day"),
        (Step("x", tool="siren"), "no tool"),
        (Step("x" * 501), "500"),
    ],
)
def test_one_faulty_list_keeps_the_whole_file_out(station, step, why):
    faulty = Checklist("bad", title="x", steps=(step,))
    with pytest.raises(Refused, match=why):
        library.import_checklists(station.agency, [FLOOD, faulty])
    assert "FLOOD" not in keys(station.agency)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("key,title", "not a file of checklists"),
        ('{"format": 2}', "Update it"),
        ("[" * 100_000, "not a file of checklists"),
        ('{"format": 1, "checklists": [{"key": "A", "steps": [{"swich_on": "no"}]}]}', "swich_on"),
        ('{"format": 1, "checklists": [{"key": "A", "key": "B"}]}', "twice"),
        (" " * (files.MOST_BYTES + 1), "4 MiB"),
    ],
    ids=range(6),
)
def test_a_file_that_is_not_understood_whole_is_refused(tmp_path, text, why):
    (tmp_path / "lists.json").write_text(text)
    with pytest.raises(Refused, match=why):
        files.read_file(tmp_path / "lists.json")


def test_a_list_that_another_leads_to_cannot_be_removed_and_a_template_can_come_back(station):
    with pytest.raises(Refused, match="leads to it"):
        library.remove_checklist(station.agency, "STAY")
    library.remove_checklist(station.agency, "HEAT")
    assert "HEAT" not in keys(station.agency)
    library.save_checklist(station.agency, library.templates()["HEAT"])
    assert library.checklists_of(station.agency) == list(library.templates().values())


def test_an_import_drops_the_agencys_own_steps_only_when_told_to(station):
    agency, template = station.agency, library.templates()["CAD"]
    ours = replace(template, steps=(*template.steps, Step("Ring the sheriff on line 4")))
    library.import_checklists(agency, [ours])
    reworded = replace(template, steps=(*template.steps, Step("Ring the sheriff on line 5")))
    library.import_checklists(agency, [reworded])
    with pytest.raises(Refused, match="lacks 1 step of CAD"):
        library.import_checklists(agency, [template])
    assert reworded in library.checklists_of(agency)
    library.import_checklists(agency, [template], replace=True)
    assert template in library.checklists_of(agency)
