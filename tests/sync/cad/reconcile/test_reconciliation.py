import pytest

from cadfallback.agency.profiles import Profile
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.handback.handover import record_in_cad
from cadfallback.outages.outage import outages_of
from sync.cad.exports.profiles import BUILT_IN, save_profile
from sync.cad.reconcile.findings import side_by_side

STREETS = ("Alder", "Birch", "Cedar", "Dogwood", "Fir", "Juniper", "Maple", "Poplar")


@pytest.fixture
def take(run, clock):
    def take(time, what, *units):
        clock.set(f"2026-12-21T{time}:00-06:00")
        call = run(f"NEW {what}").call
        if units:
            run(f"ON {' '.join(units)}", f"D {call.number} {' '.join(units)}")
        return run(f"CLOSE {call.number}; GOA").call

    return take


@pytest.fixture
def close_pair(take):
    return take("15:00", "FALL; 12 Elm St", "M1"), take("15:02", "FALL; 12 Elm St", "M2")


@pytest.fixture
def evening(take):
    """A call at each hour from 15:00, and the street of each."""
    for hour, street in enumerate(STREETS, 15):
        take(f"{hour}:00", f"{('FALL', 'FIRE')[hour % 2]}; 7 {street} St", f"M{hour % 2}")
    return list(enumerate(STREETS, 15))


def test_calls_are_sorted_into_the_four_groups(take, against):
    take("15:00", "FALL; 12 Elm St")
    take("15:10", "FIRE; Oak Ave / 4th St")
    take("15:20", "NOISE; 9 Pine Rd")
    found = against(
        "C1,@15:03,12 ELM STREET,FALL,,",
        "C2,@15:40,Fourth & Oak,FIRE,,",
        "C3,@15:21,80 Ash Ct,NOISE,,",
        "C4,2026-12-01 15:20,5 Yew Ct,NOISE,,",
    )
    assert (found.matched, found.review, found.missing) == ({1: "C1"}, {2: ["C2"]}, [3])
    assert (found.cad_only, len(found.whole.outside)) == (["C3"], 1)
    assert found[2].reason == "The time differs"


def test_when_one_of_a_close_pair_was_left_out_neither_takes_the_row(close_pair, against):
    found = against("C1,@15:00,12 Elm St,FALL,,")
    assert (found.matched, found.review) == ({}, {1: ["C1"], 2: ["C1"]})


def test_the_units_tell_a_close_pair_apart(close_pair, against):
    found = against("C1,@15:00,12 Elm St,FALL,m-02,")
    assert (found.matched, found.missing) == ({2: "C1"}, [1])


def test_one_unit_of_two_does_not_tell_a_close_pair_apart(take, against):
    take("15:00", "FALL; 12 Elm St", "M1")
    take("15:02", "FALL; 12 Elm St", "M1", "E1")
    assert against("C1,@15:00,12 Elm St,FALL,M1,").matched == {}


def test_a_call_keyed_twice_goes_to_review(take, against):
    take("15:00", "FALL; 12 Elm St")
    found = against("C1,@15:00,12 Elm St,FALL,,", "C2,@15:01,12 Elm St,FALL,,")
    assert (found.review, found.cad_only) == ({1: ["C1", "C2"]}, [])


@pytest.mark.parametrize(
    "row",
    [
        "C1,@15:00,12 Elm St,FALL,E9,",
        "C1,@15:00,12 Elm St,BURGLARY,,",
        "C1,@15:00,14 Elm St,FALL,M1,",
        "C1,@15:00,Exampleton Mall,FALL,M1,",
        "C1,@15:06,12 Elm St,FALL,M1,",
        "C1,2026-12-22 15:00,12 Elm St,FALL,,",
    ],
)
def test_a_row_that_differs_in_one_way_is_offered_and_not_matched(take, against, row):
    take("15:00", "FALL; 12 Elm St", "M1")
    assert against(row).review == {1: ["C1"]}


@pytest.mark.parametrize(
    "typed", ["B-261221-002", "b261221002", "ref B 261221 2 per sgt", "#B-261221-0002."]
)
def test_our_number_in_any_column_settles_a_close_pair(close_pair, against, typed):
    header = "Incident No,Received,Address,Nature,User field 3"
    found = against(f"C1,@15:00,12 Elm St,FALL,{typed}", header=header)
    assert (found.matched, found.missing) == ({2: "C1"}, [1])


def test_our_number_matches_a_call_that_has_its_keying_time(take, against):
    take("15:00", "FALL; 12 Elm St")
    assert against("C1,@21:47,12 Elm St,FALL,,from B-261221-001").matched == {1: "C1"}


def test_a_number_mentioned_in_another_calls_notes_matches_nothing(close_pair, against):
    assert against("C1,@15:02,12 Elm St,FALL,,related to B-261221-001").matched == {}
    assert against("C1,@15:02,80 Ash Ct,FALL,,caller of B-261221-001").matched == {}
    assert against("C1,@15:02,80 Ash Ct,FALL,,B-261221-001").matched == {}


def test_a_mistyped_number_does_not_hide_the_call_that_it_names(take, against):
    take("15:00", "FALL; 12 Elm St")
    take("15:30", "FALL; 9 Pine Rd")
    found = against("C1,@15:00,12 Elm St,FALL,,B-261221-002")
    assert (found.matched, found.missing) == ({1: "C1"}, [2])


def test_a_number_that_contradicts_time_and_place_goes_to_review(take, against):
    take("15:00", "FALL; 12 Elm St")
    found = against("C1,@18:20,9 Pine Rd,FIRE,,B-261221-001")
    assert found.review == {1: ["C1"]}
    assert found[1].reason.startswith("Our number is in CAD, but the time differs")


def test_a_merged_duplicate_is_not_missing_and_its_number_finds_the_survivor(run, against):
    run("NEW FALL; 12 Elm St", "NEW FALL; 12 Elm St", "MERGE 2 1")
    run("NEW TEST; 1 Ash Ct", "CLOSE 3; ENTERED IN ERROR")
    found = against("C1,@21:47,12 Elm St,FALL,,B-261221-002")
    assert (found.matched, found.missing, found.review) == ({1: "C1"}, [], {})


def test_a_recorded_cad_number_settles_a_close_pair(context, close_pair, against):
    record_in_cad(context, close_pair[1], "c-1")
    found = against("C1,@15:00,12 Elm St,FALL,,")
    assert (found.matched, found.missing) == ({2: "C1"}, [1])


def test_a_recorded_number_that_is_absent_or_another_calls_is_flagged(context, take, against):
    record_in_cad(context, take("15:00", "FALL; 12 Elm St"), "C7")
    record_in_cad(context, take("16:00", "FIRE; 9 Pine Rd"), "C3")
    take("17:00", "NOISE; 80 Ash Ct")
    found = against("C2,@16:00,9 Pine Rd,FIRE,,", "C3,@17:00,80 Ash Ct,NOISE,,")
    assert found.review == {1: [], 2: ["C2"], 3: ["C3"]}
    assert [found[counter].reason for counter in (1, 2, 3)] == [
        "It was recorded as C7, which is not in the file",
        "It was recorded as C3, which is another call",
        "C3 fits it, but was recorded as the number of B-261221-002",
    ]


def test_a_steady_offset_is_allowed_for_and_reported(evening, against):
    found = against(*(f"C{hour},@{hour - 2}:53,7 {street} St,,," for hour, street in evening))
    assert len(found.matched) == len(evening)
    assert "CAD's times run 1 h 7 min behind ours. That was allowed for." in found.whole.notes


def test_the_true_time_is_found_in_a_column_beside_the_keying_time(evening, against):
    rows = (f"C{h},@23:{h * 7 % 60:02d},7 {street} St,@{h}:01" for h, street in evening)
    found = against(*rows, header="Incident No,Received,Address,Actual")
    assert len(found.matched) == len(evening)
    assert "'Actual'" in found.whole.notes[0]


def test_a_row_received_after_its_dispatch_is_compared_by_the_dispatch(take, against):
    take("15:00", "FALL; 12 Elm St", "M1")
    header = "Incident No,Received,Address,Unit,Dispatched"
    assert against("C1,@21:47,12 Elm St,M1,@15:01", header=header).matched == {1: "C1"}


@pytest.mark.parametrize("clue", ["31A,", ",ALPHA"])
def test_cads_codes_are_learned_from_the_other_matches(evening, take, against, clue):
    take("23:00", "FALL; 12 Elm St", "M0")
    take("23:01", "FIRE; 12 Elm St", "M1")
    codes = ("31A,ALPHA", "69D,BRAVO")
    rows = (f"C{hour},@{hour}:00,7 {street} St,{codes[hour % 2]}," for hour, street in evening)
    found = against(*rows, f"C99,@23:01,12 Elm St,{clue},")
    assert (found.matched[9], found.missing) == ("C99", [10])


def test_the_keying_profiles_codes_need_no_learning(context, take, against):
    take("15:00", "FALL; 12 Elm St", "M1")
    codes = {"types": (("FALL", "17B"),), "units": (("M1", "RESCUE"),)}
    profile = Profile("", name="Ours", columns=BUILT_IN.columns, **codes)
    assert against("C1,@15:00,12 Elm St,17B,RESCUE,").matched == {}
    save_profile(context.agency, profile, for_keying=True)
    assert against("C1,@15:00,12 Elm St,17B,RESCUE,").matched == {1: "C1"}


def test_another_outages_calls_keep_their_rows_and_are_not_listed(context, take, against, clock):
    take("15:00", "FALL; 12 Elm St")
    clock.advance(minutes=5)
    end_outage(context)
    take("15:30", "FIRE; 9 Pine Rd")
    found = against("C1,@15:00,12 Elm St,FALL,,", outage=outages_of(context.agency, False)[1])
    assert (found.matched, found.missing, found.cad_only) == ({}, [2], [])


def test_the_fields_that_differ_are_marked(context, take, against):
    take("15:00", "FALL; 12 Elm St", "M1")
    finding = against("C1,@15:02,12 ELM STREET,fall,E9,")[1]
    lines = side_by_side(finding.call, finding.candidates[0], context.agency.zone)
    marks = {line.label: line.verdict for line in lines if line.verdict}
    assert marks == {"Received": "≈", "Location": "≈", "Type": "=", "Units": "≠"}
    assert finding.candidates[0].differs == ["units"]


def test_a_unit_that_only_staged_or_reached_its_patient_differs_in_nothing(run, clock, against):
    run("ON E1 M1", "NEW FALL; 1 Elm St", "D 1 E1 M1")
    clock.advance(minutes=9)
    run("STAGE E1; Oak St", "PT M1", "CL E1 M1; GOA")
    found = against('26-1,@14:30,1 Elm St,FALL,"E1, M1",')
    assert (found.matched, list(found[1].candidates[0].differs)) == ({1: "26-1"}, [])
