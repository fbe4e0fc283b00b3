from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from msgspec.structs import replace

from cadfallback.agency.profiles import Profile, ProfileColumn, profile_named
from sync.cad.exports.layouts import USUAL_DATE_FORMATS, check_date_format, format_time
from sync.cad.exports.profiles import (
    BUILT_IN,
    keyed_fields,
    keying_profile,
    remove_profile,
    save_profile,
)
from tests.support.positions import exchange, joined
from tests.support.refusals import refused

THEIRS = Profile(
    "",
    name="County CAD",
    columns=(
        ProfileColumn("unit", "Apparatus"),
        ProfileColumn("dispatched_at", "Disp"),
        ProfileColumn("type", "Nature"),
        ProfileColumn("received_at", "Date", "MM/DD/YY"),
        ProfileColumn("received_at", "Time"),
        ProfileColumn("priority"),
        ProfileColumn("plate"),
    ),
    date_format="HHMM",
    timezone="UTC",
    types=(("fight", "415F"),),
    priorities=(("1", "E"),),
    units=(("P11", "1A11"),),
)


def test_with_no_profile_the_place_comes_first_and_blank_fields_are_left_out(context, run):
    call = run("NEW fight; 418 Larkspur Ave; name=Ana; note=Two men").call
    fields = keyed_fields(context, call)
    assert fields[:3] == [("Location", "418 Larkspur Ave"), ("Type", "FIGHT"), ("Priority", "1")]
    assert dict(fields)["Narrative"].endswith(": Two men")
    assert not {"Plate", "No ANI/ALI", "Closed"} & set(dict(fields))


def test_keying_follows_the_marked_profile_with_each_unit_after_the_call(context, run, clock):
    clock.set("2026-12-21T14:05:00-06:00")
    save_profile(context.agency, THEIRS, for_keying=True)
    call = run("ON P11", "NEW fight; 1 Elm St", "D LAST P11", "AR P11").call
    assert keyed_fields(context, context.call(call.id)) == [
        ("Nature", "415F"),
        ("Date", "12/21/26"),
        ("Time", "2005"),
        ("Priority", "E"),
        ("P11: Apparatus", "1A11"),
        ("P11: Disp", "2005"),
        ("P11: Status now", "on scene"),
    ]


def test_a_unit_sent_twice_has_labels_of_its_own_and_no_status_once_the_call_is_closed(
    context, run
):
    call = run("ON P11", "NEW fight; 1 Elm St", "D LAST P11", "CL P11", "D LAST P11").call
    fields = keyed_fields(context, context.call(call.id))
    assert len(dict(fields)) == len(fields)
    assert dict(fields)["P11: Status now"] == "clear"
    assert dict(fields)["P11 (2): Status now"] == "dispatched"
    run("CL P11; GOA")
    assert "P11: Status now" not in dict(keyed_fields(context, context.call(call.id)))


def test_a_profile_and_its_mark_reach_every_position(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        saved = save_profile(session.agency, THEIRS, for_keying=True)
        exchange(session, other)
        assert keying_profile(other.agency) == profile_named(other.agency, "county  cad") == saved


def test_one_profile_is_for_keying_through_a_renaming_and_none_after_its_removal(context):
    agency = context.agency
    first = save_profile(agency, THEIRS, for_keying=True)
    save_profile(agency, replace(THEIRS, name="Records"), for_keying=False)
    renamed = replace(first, name="City CAD")
    assert save_profile(agency, renamed, for_keying=True, instead_of=first.key).key == "CITY CAD"
    assert keying_profile(agency).name == "City CAD"
    remove_profile(agency, "CITY CAD")
    assert keying_profile(agency) == BUILT_IN
    with refused("no-such-profile", "Give one of: Records"):
        profile_named(agency, "County CAD")


@pytest.mark.parametrize(
    ("changes", "code", "naming"),
    [
        ({"name": " "}, "profile-name-needed", ""),
        ({"name": "county cad"}, "profile-exists", ""),
        ({"columns": ()}, "no-columns", ""),
        (
            {"columns": (ProfileColumn("type", "A"), ProfileColumn("plate", "a"))},
            "duplicate-column",
            "",
        ),
        ({"date_format": "%m/%d"}, "bad-date-format", ""),
        ({"timezone": "Centrl"}, "not-a-time-zone", ""),
        ({"units": (("P1", "x" * 501),)}, "text-too-long", "the limit is 500"),
    ],
)
def test_a_faulty_profile_is_refused(context, changes, code, naming):
    save_profile(context.agency, THEIRS, for_keying=False)
    with refused(code, naming):
        save_profile(
            context.agency, replace(THEIRS, **{"name": "New", **changes}), for_keying=False
        )


def test_mm_is_the_minutes_after_an_hour_and_otherwise_the_month():
    moment = datetime(2026, 3, 4, 0, 7, 9, 120000, tzinfo=ZoneInfo("America/Chicago"))
    formats = (*USUAL_DATE_FORMATS[:6], "hh:mm mm/dd", "yyyy-mm-ddThh:mm:ss.sssZ")
    for one in formats:
        check_date_format(one)
    assert [format_time(moment, one) for one in formats] == [
        *("03/04/2026 00:07:09", "03/04/26 00:07", "3/4/2026 12:07:09 AM"),
        *("2026-03-04 00:07:09", "20260304000709", "04-MAR-2026 00:07"),
        *("00:07 03/04", "2026-03-04T00:07:09.120-0600"),
    ]
