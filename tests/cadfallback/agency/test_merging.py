"""An edit keeps what a colleague saved while the editor was open, or is refused."""

import pytest

from cadfallback.agency.entries import CallType
from cadfallback.agency.merging import merged_edit
from tests.support.agency import OPERATOR
from tests.support.refusals import refused


def with_words(letters, **fields):
    return CallType("X", search_words=tuple(letters), **fields)


OPENED = with_words("abcde")


@pytest.mark.parametrize(
    ("ours", "theirs", "merged"),
    [
        ("aBcde", "abcdE", "aBcdE"),
        ("aBcde", "abCde", "aBCde"),
        ("aBcde", "abcdef", "aBcdef"),
        ("bcde", "abcDe", "bcDe"),
        ("xabcde", "abced", "xabced"),
        ("aBcde", "aBcde", "aBcde"),
    ],
)
def test_changes_to_different_places_in_a_list_are_both_kept(session, ours, theirs, merged):
    session.agency.save(with_words(theirs, description="Theirs"))
    found = merged_edit(session.agency, OPENED, with_words(ours, priority=1))
    assert found == with_words(merged, description="Theirs", priority=1)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("aBcde", "axcde"), ("acde", "aBcde"), ("abcdex", "abcdey")]
)
def test_changes_to_one_place_are_refused_until_that_very_change_is_overruled(
    session, ours, theirs
):
    session.agency.save(stored := with_words(theirs, description="Theirs"))
    for overruled in (None, with_words("abc")):
        with refused("changed-meanwhile", OPERATOR):
            merged_edit(session.agency, OPENED, with_words(ours), overruled)
    found = merged_edit(session.agency, OPENED, with_words(ours), stored)
    assert found == with_words(ours, description="Theirs")
