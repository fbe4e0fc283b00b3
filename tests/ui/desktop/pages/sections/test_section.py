"""A section reads the records only while it is in view, and only after a change that it follows."""

import pytest

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import Disposition
from cadfallback.errors import Refused
from ui.desktop.pages.sections.fields import TextField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.pages.sections.section import Section


class Counting(Section):
    loads = 0

    def __init__(self, console):
        super().__init__(console)
        self._refresh_on_list_changes()

    def _load(self):
        self.loads += 1


class Refusing(RecordFormSection):
    def _save(self):
        raise Refused("no", "Not that.")


def test_it_reads_on_being_shown_and_when_a_list_changes_in_view(qtbot, user, session):
    def change_a_list(key):
        save_entry(session.agency, Disposition(key))
        user.console.live.refresh()

    qtbot.addWidget(section := Counting(user.console))
    change_a_list("Z1")
    assert section.loads == 0
    section.show()
    assert section.loads == 1
    change_a_list("Z2")
    assert section.loads == 2


def test_a_refusal_is_shown_and_what_was_typed_stays(qtbot, user):
    qtbot.addWidget(section := Refusing(user.console, [TextField("name", "Name")]))
    section.editors["name"].setText("Pine")
    section.save_button.click()
    assert (section.message.text(), section.message.property("tone")) == ("Not that.", "danger")
    assert section.form.changes() == {"name": "Pine"}


@pytest.mark.parametrize("name", ["Desks", "Plans", "Hand-back", "Set-up"])
def test_every_section_of_every_page_is_built_on_the_base(user, name):
    page = user.workspace.page(name)
    assert [
        title for title in page.titles if not isinstance(page.show_section(title), Section)
    ] == []
