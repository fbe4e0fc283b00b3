from datetime import date

import pytest
from msgspec.structs import replace

from cadfallback.agency.agreements import (
    Agreement,
    agreements_of,
    deadlines_due,
    partner_meant,
    save_agreement,
)
from tests.support.partners import PINE, sign
from tests.support.refusals import refused


def due(day, **changes):
    deadlines = deadlines_due([replace(PINE, **changes)], date.fromisoformat(day))
    return [(deadline.kind, deadline.is_overdue) for deadline in deadlines]


def test_an_agreement_lists_the_kinds_of_call_accepted_and_the_ways_back_in_order(session):
    sign(session)
    assert agreements_of(session.agency) == [PINE]


def test_the_agreement_renews_yearly():
    far = {"review_on": date(2030, 1, 1)}
    assert due("2027-05-01", **far) == []
    assert due("2027-06-01", **far) == [("renewal", False)]
    assert due("2027-06-02", **far) == [("renewal", True)]
    assert due("2027-06-02", renewed_on=date(2027, 5, 20), **far) == []


def test_the_agreement_is_reviewed_on_a_schedule():
    assert due("2027-02-10") == [("review", False)]
    assert due("2027-03-02") == [("review", True)]


def test_staff_are_trained_within_30_days_of_signing():
    assert due("2026-07-01", trained_on=None) == [("training", False)]
    assert due("2026-07-02", trained_on=None) == [("training", True)]
    assert due("2026-07-02", trained_on=date(2025, 6, 5)) == [("training", True)]
    assert due("2026-07-02") == []


def test_a_missing_date_is_listed_as_missing():
    deadlines = deadlines_due([Agreement("OAK")], date(2026, 12, 21))
    assert [deadline.brief for deadline in deadlines] == ["no date signed", "no review date"]


def test_a_partner_is_known_by_any_start_that_fits_no_other(session):
    sign(session)
    sign(session, key="PIKE", name="Pike Township")
    found = [partner_meant(session.agency, text) for text in ("pin", "pike t", "pi", "")]
    assert [one and one.key for one in found] == ["PINE", "PIKE", None, None]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"key": "two words"}, "bad-partner-name"),
        ({"key": "pine"}, "agreement-exists"),
        ({"key": "OAK", "trained_on": date(2027, 1, 1)}, "date-in-future"),
    ],
)
def test_a_wrong_agreement_is_refused(session, changes, code):
    sign(session)
    with refused(code):
        save_agreement(session.agency, replace(PINE, **changes), is_new=True)
