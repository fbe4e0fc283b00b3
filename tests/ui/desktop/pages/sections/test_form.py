"""A form makes, fills and reads its editors from the description of its fields."""

from datetime import date
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QObject

from tests.support.refusals import refused
from ui.desktop.pages.plans.readiness.section import _LIMITS
from ui.desktop.pages.sections import fields
from ui.desktop.pages.sections.form import RecordForm
from ui.desktop.pages.setup.settings import RULES, SIDE_DESKS

FIELDS = (
    fields.TextField("name", "Name"),
    fields.NumberField("days", "Days"),
    fields.OptionalNumberField("minutes", "Minutes", blank=None, called="wait"),
    fields.DateField("day", "Review date", today=lambda: date(2026, 12, 21)),
    fields.CommaListField("words", "Words"),
    fields.LongTextField("notice", "Notice"),
    fields.LineListField("lines", "Lines"),
    fields.ChoiceField("level", "Level", {None: "Not set", 2: "Two"}),
    fields.TogglesField("needs", "Needs", {"fire": "Fire", "ems": "EMS"}),
    fields.CheckField("is_on", "On"),
)
VALUES = {
    "name": "Pine",
    "days": 0,
    "minutes": None,
    "day": date(2026, 12, 1),
    "words": ("cpr", "chest pain"),
    "notice": "One\ntwo",
    "lines": ("a", "b"),
    "level": 2,
    "needs": ("ems",),
    "is_on": True,
}


@pytest.fixture
def form():
    owner = QObject()
    made = RecordForm(FIELDS, owner)
    made.show(SimpleNamespace(**VALUES))
    yield made


def test_what_is_shown_is_read_back_and_is_no_change(form):
    assert (form.values(), form.changes(), form.is_edited) == (VALUES, {}, False)


def test_only_the_edited_fields_are_changes(form):
    form.editors["minutes"].setText(" 0 ")
    form.editors["lines"].setPlainText(" a \n\nc")
    assert form.changes() == {"minutes": 0, "lines": ("a", "c")}


def test_a_record_can_be_filled_in_as_edits(form):
    form.show(SimpleNamespace(**VALUES | {"days": 7}), as_edits=True)
    assert form.changes() == {"days": 7}


def test_an_edit_is_signaled_and_filling_is_not(form):
    edits = []
    form.edited.connect(lambda: edits.append(form.editors["name"].text()))
    form.show(SimpleNamespace(**VALUES | {"name": "Oak"}))
    form.editors["name"].insert("s")
    assert edits == ["Oaks"]


@pytest.mark.parametrize(
    ("name", "typed", "code", "naming"),
    [
        ("days", "", "not-a-whole-number", "Days"),
        ("minutes", "-1", "not-a-whole-number", "wait"),
        ("day", "soon", "not-a-date", "review date"),
    ],
)
def test_a_refusal_names_its_field(form, name, typed, code, naming):
    form.editors[name].setText(typed)
    with refused(code, naming):
        form.changes()


@pytest.mark.parametrize("group", [RULES, SIDE_DESKS, _LIMITS], ids=lambda group: group.title)
def test_each_setting_has_a_field_that_can_hold_its_default(group):
    owner, defaults = QObject(), group.kind("")
    form = RecordForm(group.fields, owner)
    form.show(defaults)
    assert form.values() == {name: getattr(defaults, name) for name in form.fields}
