from cadfallback.checklists.library import MOST_STEPS, templates
from cadfallback.checklists.records import Checklist, ChecklistStep
from cadfallback.directory.records import Contact
from forms.documents.checklist import checklist_form
from tests.support import pdfs

HELP_DESK = Contact("1", name="Lee Sample", title="Help desk", office="555-0142")


def printed(checklist, contacts=()):
    return pdfs.printed(checklist_form(checklist, templates(), contacts, "Exampleton 911"))


def test_a_step_shows_its_role_its_phone_number_its_words_and_room_for_a_pen():
    page = printed(templates()["CAD"], [HELP_DESK])
    assert "Supervisor Report the failure to IT. ☎ Lee Sample (Help desk): office 555-0142" in page
    assert "Say: “Exampleton 911 to all units" in page
    assert "Record: Ticket number ___" in page and "Initials Time" in page
    assert "Chain of authority: not in the directory" in page


def test_a_question_has_its_boxes_and_names_the_list_that_it_leads_to():
    page = printed(templates()["SIRENS"])
    assert "☐ Yes ☐ No On a yes, switch to “Siren test not held”" in page
    assert "Only from 11:00 and before 11:02" in page


def test_the_longest_list_that_can_be_saved_loses_no_step():
    long = "word " * 98
    steps = tuple(
        ChecklistStep(f"No{n}. {long}", long, "IT", long, long) for n in range(MOST_STEPS)
    )
    page = printed(Checklist("LONG", title=long, purpose=long, steps=steps), [HELP_DESK] * 9)
    assert [n for n in range(MOST_STEPS) if f"No{n}." not in page] == []
    assert "The directory has 3 more." in page
