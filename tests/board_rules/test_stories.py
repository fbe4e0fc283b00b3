"""Stories in which the state machine once found a fault."""

import pytest

from tests.board_rules.room import play_story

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
        isolate C
        B cy: NOTE 1; note 102.
        C dee: UNDO
        reconnect""",
    "a call is closed at a time before its unit's last report": """
        A dee: @-10 NEW FALL; 101 Sample St
        A dee: D 1 M1
        B dee: @-2 CLOSE 1; UTL""",
    "a unit that was handed back is marked available before its last report": """
        A dee: NEW NOISE; 101 Sample St
        A dee: @-10 D 1 P1
        A dee: IC P1
        A dee: CAD! 1; 26-102
        C dee: @-2 ON P1""",
    "the note that overruled a closing is undone, after a colleague added a weapon": """
        A dee: NEW FALL; 101 Sample St
        isolate C
        A dee: CLOSE 1; UTL
        C cy: NOTE 1; note 102.
        reconnect
        B cy: SET 1; safety=weapon
        C cy: UNDO""",
    "a transport is undone after a colleague gave it a new destination": """
        A dee: NEW FALL; 101 Sample St
        A dee: D 1 M1
        A dee: TR M1; Ward 102.
        B dee: TR M1; Ward 103.
        A dee: UNDO""",
    "a unit is cleared at a time before it gave a new destination": """
        A dee: NEW FALL; 101 Sample St
        A dee: D 1 M1
        A dee: TR M1; Ward 102.
        wait 3
        B dee: TR M1; Ward 103.
        A dee: @-2 CL M1""",
    "a unit reports after a past trip was keyed in under its present one": """
        A dee: @-10 NEW NOISE; 101 Sample St
        A dee: @-10 NEW NOISE; 102 Sample St
        A dee: @-10 D 1 P1
        A dee: AR P1
        A dee: @-2 D 2 P1
        wait 3
        A dee: @-1 IC P1""",
    "a unit is pulled from a dispatch that was itself entered late": """
        A dee: @-10 NEW NOISE; 101 Sample St
        A dee: @-10 NEW NOISE; 102 Sample St
        A dee: ON P1
        B dee: @-1 D 1 P1
        B dee: @-1 D! 2 P1""",
    "an arrival is keyed in on a call that has since been merged and handed back": """
        A dee: NEW FALL; 101 Sample St
        A dee: NEW FALL; 102 Sample St
        B dee: @-10 D 1 P1
        A ann: MERGE 1 2
        A dee: CAD! 2; 26-140
        B dee: @-2 AR P1""",
    "a closed priority 1 turns out to need a medic": """
        A dee: NEW NOISE; 101 Sample St
        A dee: D 1 P1
        B dee: SET 1; safety=weapon
        B dee: CL P1; GOA
        B cy: SET 1; type=OVERDOSE""",
    "a lesser call's type is put right after its closing": """
        A dee: NEW NOISE; 101 Sample St
        A dee: D 1 P1
        B dee: CL P1; GOA
        B cy: SET 1; type=FALL""",
    "a late dispatch is dated before a transport's new destination": """
        A dee: NEW FALL; 101 Sample St
        A dee: D 1 P1
        A dee: TR P1; Ward 102.
        wait 3
        A dee: NEW OVERDOSE; 103 Sample St
        A dee: TR P1; Ward 104.
        C dee: @-1 D! 2 P1""",
}


@pytest.mark.parametrize("name", STORIES)
def test_no_rule_is_broken_when(name):
    play_story(line.strip() for line in STORIES[name].strip().splitlines())
