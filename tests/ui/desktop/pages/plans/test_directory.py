import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from cadfallback.demo.directory import add_demo_directory
from cadfallback.directory.contacts import directory_of
from cadfallback.directory.editing import save_contact
from cadfallback.directory.records import Contact
from tests.support.plan_documents import write_pdf
from tests.ui.desktop.user import choose, click, click_button, focus, press, type_text
from ui.desktop.widgets.controls import DropDown


@pytest.fixture
def open_plans(user):
    def open_plans(name):
        section = user.open_page("Plans").show_section(name)
        QApplication.processEvents()
        return section

    return open_plans


@pytest.fixture
def staffed(session):
    add_demo_directory(session.agency)


def test_no_answer_moves_to_the_next_in_the_chain_and_the_attempt_is_listed(
    staffed, user, open_plans
):
    section = open_plans("Directory")
    contacts = section.contacts
    click(contacts.search)
    type_text("911 dir")
    assert [phone.number for phone in contacts.phones.phones] == [
        "(555) 555-0110",
        "(555) 555-0111",
    ]
    click(contacts.remark)
    type_text("Rang out")
    click_button(section, "No answer")
    assert contacts.who.text() == "Casey Placeholder (Deputy Director)"
    click_button(section, "Attempts (1)")
    assert section.log.grid.rows[0][1:] == (
        *("Morgan Example (911 Director)", "No answer", user.console.context.agency.operator),
        "Rang out",
    )


def test_the_command_line_shows_a_number_before_enter(staffed, user):
    press("F3")
    type_text("who electric")
    assert user.said.startswith("Madeup Electric (Electrician): office (555) 555-0132")


def test_a_contact_is_added_corrected_and_removed(user, open_plans, session):
    section = open_plans("Directory")
    assert "Import the list" in section.contacts.empty.text()
    click_button(section, "Add…")
    type_text("Pat Example")
    click(section.editor.editors["cell"])
    type_text("none\n")
    assert "takes a telephone number" in section.editor.message.text()
    press("Ctrl+A")
    type_text("5555550101\n")
    click_button(section, "Edit…")
    choose(section.editor.editors["kind"], "Vendor")
    click_button(section, "Save")
    assert section.contacts.grid.rows == [("Pat Example", "(555) 555-0101", "", "Vendor", "")]
    user.activate()
    click_button(section, "Remove…")
    press("Return")
    assert directory_of(session.agency) == []


def test_an_import_is_previewed_and_can_be_told_the_kind(user, open_plans, session, tmp_path):
    (path := tmp_path / "list.csv").write_text("Name,Mobile\nPat Example,5555550101\n")
    section = open_plans("Directory")
    click_button(section, "Import…")
    click_button(section, "Choose a file…")
    user.name_file(path)
    assert "Of no known kind" in section.importer.file.remarks.toPlainText()
    choices = section.importer.findChildren(DropDown)
    choose(next(one for one in choices if "their kind" in one.accessibleName()), "Staff")
    user.finish_jobs()
    assert directory_of(session.agency) == []
    click_button(section, "Import")
    user.finish_jobs()
    assert section.contacts.grid.rows[0][:4] == ("Pat Example", "(555) 555-0101", "", "Staff")


def test_the_recall_goes_down_the_list_and_follows_other_positions(
    staffed, user, open_plans, clock
):
    section = open_plans("Staff recall")
    click(section.site)
    type_text("Backup center\n+10\n\n\n")
    assert (section.chosen.name, section.site.text()) == ("Blake Madeup", "Backup center")
    click(section.expected)
    type_text("+3")
    clock.advance(minutes=12)
    user.elsewhere("RECALL Blake; coming; site=EOC")
    assert (section.chosen.name, focus().text()) == ("Blake Madeup", "+3")
    assert section.grid.rows[0][1:3] == ("Coming, LATE", "Backup center")
    assert section.lead.text().endswith("EOC: 0 there, 1 coming. 1 late.")
    click_button(section, "Arrived")
    assert section.grid.rows[1][1:3] == ("Arrived", "EOC")


def test_someone_who_is_not_listed_can_be_recalled(user, open_plans):
    section = open_plans("Staff recall")
    click(section.search)
    type_text("Ro Retired")
    click_button(section, "Coming")
    click_button(section, "Arrived")
    assert [row[:2] for row in section.grid.rows] == [("Ro Retired", "Arrived")]


def test_a_pdf_is_added_and_then_read_and_searched_by_keyboard(user, open_plans, tmp_path):
    section = open_plans("Plan documents")
    click_button(section, "Add…")
    user.name_file(write_pdf(tmp_path / "Backup plan.pdf"))
    user.activate()
    click_button(section, "Read")

    def page_after(*keys):
        for key in (*keys, "Shift"):
            user.finish_jobs()
            press(key)
        view = section.viewer.view
        return view.number.text(), view.sheet.accessibleDescription()

    assert page_after() == ("1", "Who decides")
    assert page_after("End") == ("4", "Return the key")
    assert page_after("PgUp") == ("3", "Routes")
    click(section.viewer.find_field)
    type_text("KEY")
    assert [page_after("Return")[0] for _ in "ab"] == ["4", "2"]
    assert page_after("s", "Return")[0] == "2"
    assert "not in it" in section.viewer.job.message.text()
    click(section.viewer.view.number)
    assert page_after("Ctrl+A", "3", "Return") == ("3", "Routes")
    press("Escape")
    assert (section.viewer, focus()) == (None, section.documents.grid)


def test_a_text_plan_is_read_given_a_review_date_and_replaced(staffed, user, open_plans, tmp_path):
    section = open_plans("Plan documents")
    click_button(section, "Review date…")
    type_text("1/2/2020\n")
    assert section.documents.grid.rows[0][2] == "01/02/2020 OVERDUE"
    click_button(section, "Read")
    user.finish_jobs()
    click(section.viewer.find_field)
    type_text("basement\n")
    assert section.viewer.view.textCursor().selectedText() == "basement"
    click_button(section, "Back")
    click_button(section, "Replace…")
    user.name_file(write_pdf(tmp_path / "draft 7.pdf"))
    (row,) = section.documents.grid.rows
    assert row[:3] == ("Backup center plan", "PDF, 4 pages, 0.1 MiB", "12/21/2027")


def test_a_number_that_a_colleague_has_added_is_not_erased_unasked(user, open_plans, session):
    before = save_contact(session.agency, Contact("", name="Lee", cell="555-555-0100"))
    form = open_plans("Directory").editor
    form.begin(before, "")
    form.editors["cell"].setText(f"{before.cell}; 555-555-0101")
    theirs = save_contact(
        session.agency, replace(before, cell=f"{before.cell}; 555-555-0102"), before
    )
    form.save()
    assert directory_of(session.agency) == [theirs]
    assert "“cell”" in user.workspace.question.prompt.text()


def test_a_half_edited_contact_counts_as_unsaved_until_it_is_canceled(open_plans):
    section = open_plans("Directory")
    section.contacts.edit_requested.emit(None)
    assert section.editor.unsaved == []
    section.editor.editors["name"].setText("Lee")
    assert section.editor.unsaved == ["a contact"]
    section.editor.finished.emit("")
    assert section.editor.unsaved == []
