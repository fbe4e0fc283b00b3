"""The one printer of lists."""

import json

import pytest

from ui.shell.output import WIDEST_CELL, print_list, remark

UNITS = {"E1": ["Ana", "Bo"], "MEDIC12": []}


@pytest.fixture
def printed(capsys):
    def printed(units, as_json=False, **more):
        print_list(
            iter(units.items()),
            as_json,
            headings=("UNIT", "CREW"),
            to_row=lambda unit: unit,
            to_json=lambda unit: {"unit": unit[0], "crew": unit[1]},
            **more,
        )
        return tuple(capsys.readouterr())

    return printed


def test_a_table_is_aligned_and_a_list_in_a_cell_takes_a_line_for_each_text(printed):
    assert printed(UNITS, if_empty="None.") == (
        "UNIT     CREW\nE1       Ana\n         Bo\nMEDIC12\n",
        "",
    )


def test_a_cell_is_cut_short_and_has_no_control_characters_but_json_has_all_of_it(printed):
    name = "\x1b[31m" + "x" * 100
    line = printed({name: []})[0].splitlines()[1]
    assert (len(line), line.isprintable()) == (WIDEST_CELL, True)
    assert json.loads(printed({name: []}, as_json=True)[0]) == [{"unit": name, "crew": []}]


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({}, ("UNIT  CREW\n", "")),
        ({"if_empty": "There is no unit."}, ("", "There is no unit.\n")),
        ({"if_empty": ""}, ("", "")),
        ({"if_empty": "There is no unit.", "as_json": True}, ("[]\n", "")),
    ],
)
def test_an_empty_list_prints_its_headings_or_its_remark_and_is_still_json(printed, how, expected):
    assert printed({}, **how) == expected


def test_remarks_go_to_standard_error_without_the_empty_ones(capsys):
    remark("One.", "", "Two.")
    assert tuple(capsys.readouterr()) == ("", "One.\nTwo.\n")
