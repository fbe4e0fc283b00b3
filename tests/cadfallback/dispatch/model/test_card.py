import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.card import (
    CARD_FIELDS,
    DETAILS,
    EXPORTED_FIELDS,
    SEARCHED_FIELDS,
    Card,
)
from forms.documents.form_one import card_form
from sync.cad.exports.fields import FIELDS
from ui.shell.json_shapes import call_json


def test_every_field_of_the_card_is_described():
    assert CARD_FIELDS.keys() == set(Card.__struct_fields__)


def test_every_exported_field_has_a_column_and_a_json_key(run, context):
    call = run("NEW NOISE; 1 Elm St").call
    keys = call_json(call, context.agency.zone, Board(context).recommendation(call), "").keys()
    assert set(EXPORTED_FIELDS) <= FIELDS.keys() & keys


@pytest.mark.parametrize("field", DETAILS)
def test_a_detail_can_be_typed_is_found_and_survives_a_merge(run, context, field):
    kept = run("NEW NOISE; 1 Elm St").call
    run(f"NEW NOISE; 1 Elm St; {CARD_FIELDS[field].option}=ZQ771", "MERGE 2 1")
    assert getattr(context.call(kept.id).card, field) == "ZQ771"
    assert field in SEARCHED_FIELDS
    assert kept.id in {call.id for call in context.calls.search(False, "zq771", 10)}


@pytest.mark.parametrize("field", DETAILS)
def test_a_detail_is_on_the_printed_card(run, context, field):
    call = run(f"NEW NOISE; 1 Elm St; {CARD_FIELDS[field].option}=ZQ771").call
    assert "ZQ771" in repr(card_form(call, [], context.agency.zone))
