"""Stories in which the state machine once found a fault."""

from contextlib import closing

import pytest

from tests.board_rules.room import Room

STORIES = {
    "the second unit was told an address that is then undone": """
        A dee: NEW FALL; 101 Sample St
        A dee: D 1 M1
        B cy: LOC 1; 102 Figment Rd
        B dee: D 1 M2
        B cy: UNDO""",
    "a unit is taken off its call at a time before it was there": """
        A dee: STOP P2; 101 Fable Ave
        B dee: @-10 FREE P2""",
    "a unit on scene is merged into a call where it has a past trip": """
        A dee: NEW NOISE; 101 Sample St
        A dee: NEW NOISE; 102 Sample St
        A dee: D 1 P2
        A dee: AR P2
        C dee: @-2 D 2 P2
        B dee: MERGE 1 2""",
    "a reopening is undone while a colleague adds to the call": """
        A dee: NEW FALL; 101 Sample St
        A dee: CLOSE 1; UTL
        C dee: REOPEN 1
        apart C
        B cy: NOTE 1; note 102.
        C dee: UNDO
        apart""",
}


@pytest.mark.parametrize("name", STORIES)
def test_no_rule_is_broken_when(name):
    with closing(Room()) as room:
        for line in STORIES[name].strip().splitlines():
            room.play(line.strip())
