import json

import pytest

from cadfallback.agency.agency import Audited
from cadfallback.dispatch.calls.corrections import strike_note
from cadfallback.outages.outage import outages_of
from cadfallback.partners.records import PartnerNotice
from sync.cad.handback.closing import checks_for
from sync.cad.handback.ledger import Ledger
from tests.support.eido import faults_in
from tests.support.exports import documents_in, export, rows_of
from tests.support.partners import sign
from tests.support.pdfs import pages_of
from tests.support.refusals import refused
from ui.shared import printouts

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; for=PINE; note=Side door"

FORMATS = ("pdf", "csv", "eido")


@pytest.fixture(autouse=True)
def pine(session):
    sign(session)


@pytest.fixture
def sent(context, tmp_path):
    """All that the partner gets, with the manifest and the files' names, as one text."""

    def sent(name):
        path = export(context, name, tmp_path / name, partner="PINE")
        files = [*(path.iterdir() if path.is_dir() else [path]), tmp_path / f"{name}.manifest.json"]
        texts = (
            " ".join(pages_of(one)) if name == "pdf" and one == path else one.read_text("utf-8")
            for one in files
        )
        return " ".join((*texts, *(one.name for one in files)))

    return sent


def unmet(context):
    checks = checks_for(context, Ledger(context), outages_of(context.agency, False)[-1], {})
    return [check.text for check in checks if not check.is_met]


@pytest.mark.parametrize("name", FORMATS)
def test_afterward_the_other_center_gets_the_records_of_its_own_calls_only(
    run, sent, session, context, name
):
    sign(session, key="OAK", name="")
    run("NEW NOISE; 1 Secret St", "NEW NOISE; 2 Secret St; for=OAK", NEW)
    run("NORELAY 3", "CALLBACK 3; Still there", "RELAY 3; Lee")
    text = sent(name)
    for theirs in ("9 Far Rd", "Side door", "Radio MA-1: no answer", "Still there", "0150: Lee"):
        assert theirs in text
    assert [ours for ours in ("Secret", "OAK", "-001", "-002") if ours in text] == []
    audits = [e.change for e in context.journal.latest(9) if isinstance(e.change, Audited)]
    assert audits == [Audited("export", f"{name} to {name}: taken for PINE")]


@pytest.mark.parametrize(
    "commands",
    [
        "MERGE 1 2|SET 2; for=PINE",
        "MERGE 1 2|UNDO|SET 2; for=PINE",
        "MERGE 1 2|SET 2; for=PINE|NEW FALL; 9 Far Rd; for=PINE|MERGE 2 3",
        "SET 1; for=PINE|SET 2; for=PINE|MERGE 2 1|SET 1; for=",
        "SET 2; for=PINE|ON P1|D 2 P1|D! 1 P1|NOTE 2; Not the same as b-261221-001",
        "SET 2; for=PINE|HAZARD 1; Secret|BOLO STOLEN; Secret; plate=X12|SET 2; plate=X12|HIT 2",
        "PERSON 1; patient; Secret|VEHICLE 1; Secret; plate=SECRET2|MARK 1; Secret"
        "|COMMAND 1; Secret|REPNO 1; fire; SECRET3|REPNO 1; police; SECRET4"
        "|MERGE 1 2|SET 2; for=PINE",
        "SET 2; for=PINE|ON P1|D 2 P1|AT P1; by b-261221-001|MARK 2; as b-261221-001"
        "|PERSON 2; suspect; as b-261221-001|VEHICLE 2; as b-261221-001",
    ],
    ids=[
        "merged",
        "undone",
        "twice",
        "into ours",
        "pulled",
        "hazard and broadcast",
        "people merged",
        "named",
    ],
)
def test_nothing_of_our_call_goes_out_through_theirs(run, sent, commands):
    run("NEW NOISE; 9 Far Rd; name=Secret; plate=SECRET; note=Secret", "NEW FALL; 9 Far Rd")
    run(*commands.split("|"))
    for text in (sent(name).lower() for name in FORMATS):
        assert "9 far rd" in text
        assert [ours for ours in ("secret", "b-001", "261221-001") if ours in text] == []


def test_nor_does_a_note_of_ours_that_was_copied_there_and_struck(context, run, sent):
    call = run("NEW NOISE; 9 Far Rd; note=Secret", "NEW FALL; 9 Far Rd", "MERGE 1 2").call
    strike_note(context, call.id, next(note.id for note in call.notes if "Secret" in note.text))
    run("SET 2; for=PINE")
    assert [name for name in FORMATS if "secret" in sent(name).lower()] == []


def test_each_eido_is_valid_and_names_the_partner_as_its_owner(run, context, tmp_path):
    run("ON M1", NEW, NEW, "MERGE 2 1", "D 1 M1", "RELAY 1; <Lee>", "HANGUP; 555-0102")
    documents = documents_in(export(context, "eido", tmp_path / "out", partner="PINE"))
    assert [faults_in(document) for document in documents] == [[], [], []]
    owners = (a for a in documents[0]["agencyComponent"] if a["incidentOwningAgencyIndicator"])
    assert [json.loads(one["agencyJcard"])[1][1][3] for one in owners] == ["Pine County 911"]


def test_with_no_call_of_the_partners_nothing_is_written(run, context, tmp_path):
    run("NEW NOISE", NEW, "UNDO")
    with refused("no-calls"):
        export(context, "csv", tmp_path / "out", partner="PINE")
    assert list(tmp_path.glob("*out*")) == []


def test_a_partners_call_is_owed_to_our_cad_only_if_a_unit_of_ours_went(run, context, tmp_path):
    run("ON M1", NEW, NEW, "D 2 M1", "NEW NOISE")
    assert [entry.state for entry in Ledger(context).of(None)] == ["needless", "waiting", "waiting"]
    export(context, "csv", tmp_path / "theirs", partner="PINE")
    owed = rows_of(export(context, "csv", tmp_path / "owed", not_sent=True))
    assert [(row["number"][-1], row["partner"]) for row in owed] == [("2", "PINE"), ("3", "")]
    assert len(rows_of(export(context, "csv", tmp_path / "all"))) == 3


def test_closing_an_outage_warns_of_what_a_partner_is_still_owed(run, context, tmp_path):
    run("COVER", NEW, "ENDOUTAGE")
    assert unmet(context)[-1] == (
        "Pine County 911: 1 call not passed on, 1 record not sent, "
        "not told of the return to normal."
    )
    export(context, "pdf", tmp_path / "early", partner="PINE")
    run("RELAY 1; Lee", "NORMAL; Lee")
    export(context, "csv", tmp_path / "copy", is_copy=True, partner="PINE")
    assert unmet(context) == ["Pine County 911: 1 record not sent."]
    export(context, "csv", tmp_path / "rest", partner="PINE", not_sent=True)
    assert unmet(context) == []


def test_the_written_notice_of_a_disclosure_names_the_call_and_the_cause(run, context, tmp_path):
    run(NEW, "DISCLOSE 1; District court, subpoena 26-114")
    with (tmp_path / "notice.pdf").open("wb") as stream:
        printouts.disclosure_notice(context, *context.agency.records.all(PartnerNotice)).write(
            stream
        )
    (page,) = pages_of(tmp_path / "notice.pdf")
    assert all(words in page for words in ("Pine County 911", "B-261221-001", "subpoena 26-114"))
