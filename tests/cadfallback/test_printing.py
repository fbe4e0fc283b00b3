import pytest

from cadfallback.agency.agency import Audited
from cadfallback.printing import PdfKind, Printout, save_printout
from tests.support.refusals import refused


def printout(kind, name):
    return Printout(kind, name, "file", lambda stream: stream.write(name.encode()))


def audited_printing(session):
    journal = session.context().journal
    changes = (event.change for event in journal.latest(journal.last_arrival))
    return {one.detail for one in changes if isinstance(one, Audited) and one.action == "print"}


@pytest.fixture
def save(session, tmp_path):
    def save(kind, name):
        path = tmp_path / "out.pdf"
        save_printout(session, False, printout(kind, name), path, replace=False)
        return path.read_text()

    return save


def test_a_saved_printout_is_audited_and_a_refused_one_is_not(session, save):
    save(PdfKind.AFTER_ACTION, "report of outage 1")
    with refused("would-replace"):
        save(PdfKind.AFTER_ACTION, "report of outage 2")
    assert audited_printing(session) == {"report of outage 1"}


def test_the_next_of_a_series_replaces_the_last_although_its_name_differs(save):
    save(PdfKind.SHIFT_REPORT, "shift report: days")
    assert save(PdfKind.SHIFT_REPORT, "shift report: nights") == "shift report: nights"


@pytest.mark.parametrize("kind", [PdfKind.BLANKS, PdfKind.PASSWORD_SLIPS, PdfKind.UNSENT_CARD])
def test_what_cannot_be_made_again_is_never_replaced(save, kind):
    save(kind, "the same name")
    with refused("would-replace"):
        save(kind, "the same name")
