from datetime import date

import pytest

from cadfallback.agency.people import Role
from cadfallback.directory.document_files import add_file
from cadfallback.directory.documents import documents_of, read_document, remove_document
from cadfallback.errors import StoreFault
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.attached import files_of, spoil, stored_names
from tests.support.plan_documents import write_pdf
from tests.support.positions import demote, exchange, joined
from tests.support.refusals import refused


@pytest.fixture
def pdf(tmp_path):
    return write_pdf(tmp_path / "Backup plan.pdf")


def content_at(session):
    (document,) = documents_of(session.agency)
    return read_document(files_of(session), document)


def test_a_plan_is_stored_encrypted_and_is_read_at_a_position_that_has_only_a_bundle(
    session, pdf, tmp_path, data
):
    assert add_file(session.agency, pdf, "", None) == "Added Backup plan. Review it by 12/21/2027"
    with joined(session, tmp_path / "c", "C") as other:
        with refused("document-not-here"):
            content_at(other)
        write_bundle(session, stick := tmp_path / "stick")
        read_bundle(other, stick)
        assert content_at(other) == (pdf.read_bytes(), True)
    stored = [stick, *(path for path in data.rglob("*") if path.is_file())]
    assert b"red box" in pdf.read_bytes()
    assert [path for path in stored if b"red box" in path.read_bytes()] == []


def test_a_plan_is_reviewed_yearly_and_the_same_file_again_is_no_review(session, pdf, clock):
    add_file(session.agency, pdf, "", date(2027, 1, 5))
    clock.advance(hours=24 * 30)
    assert "is unchanged" in add_file(session.agency, pdf, "", None)
    assert documents_of(session.agency)[0].cells(session.agency)[2] == "01/05/2027 OVERDUE"
    said = add_file(session.agency, write_pdf(pdf, ["Revised"]), "BACKUP PLAN", None)
    assert said == "Replaced BACKUP PLAN. Review it by 01/20/2028"
    assert len(stored_names(session)) == 1


def test_the_old_edition_is_read_until_the_new_one_arrives(session, pdf, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        add_file(other.agency, pdf, "", None)
        old = pdf.read_bytes()
        exchange(session, other)
        add_file(session.agency, write_pdf(pdf, ["Revised"]), "", None, replace=True)
        exchange(session, other)
        assert documents_of(other.agency)[0].cells(other.agency)[-1] == "An older edition"
        assert content_at(other).data == old


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_is_read_however_it_was_saved(session, tmp_path, encoding):
    (path := tmp_path / "plan.txt").write_bytes("Meet at the café\r\nthen call".encode(encoding))
    add_file(session.agency, path, "", None)
    assert content_at(session) == ("Meet at the café\nthen call".encode(), False)


@pytest.mark.parametrize(
    ("spoiled", "code"),
    [
        (lambda path: path.read_bytes()[:1500], "damaged-pdf"),
        (lambda path: b"%PDF-1.4\nnothing\n%%EOF", "damaged-pdf"),
        (lambda path: write_pdf(path, encrypt="secret").read_bytes(), "password-protected"),
        (lambda path: b"PK\x03\x04 a word processor's", "not-a-document"),
        (lambda path: b"<html>Please sign in</html>", "not-a-document"),
        (lambda path: b"", "empty-file"),
    ],
)
def test_what_could_not_be_read_in_an_outage_is_refused_now(session, pdf, spoiled, code):
    pdf.write_bytes(spoiled(pdf))
    with refused(code):
        add_file(session.agency, pdf, "", None)
    assert (documents_of(session.agency), stored_names(session)) == ([], set())


def test_a_damaged_copy_is_discarded_so_that_it_is_fetched_or_added_again(session, pdf):
    add_file(session.agency, pdf, "", None)
    spoil(session, documents_of(session.agency)[0].file)
    with pytest.raises(StoreFault, match="copy of Backup plan is damaged"):
        content_at(session)
    assert len(files_of(session).missing()) == 1
    add_file(session.agency, pdf, "", None)
    assert content_at(session).data == pdf.read_bytes()


def test_anyone_reads_a_plan_and_only_an_administrator_changes_one(session, pdf):
    add_file(session.agency, pdf, "", None)
    demote(session.agency, Role.SUPERVISOR)
    with refused("role-needed"):
        add_file(session.agency, pdf, "Another", None)
    with refused("role-needed"):
        remove_document(session.agency, documents_of(session.agency)[0])
    assert content_at(session).is_pdf


def test_another_document_with_the_same_file_name_replaces_nothing_unasked(session, tmp_path):
    (path := tmp_path / "Plan.txt").write_text("Evacuate by the north door")
    add_file(session.agency, path, "", None)
    path.write_text("Start the generator")
    with refused("document-exists", "another document named Plan"):
        add_file(session.agency, path, "", None)
    assert content_at(session).data == b"Evacuate by the north door"
    add_file(session.agency, path, "", None, replace=True)
    assert content_at(session).data == b"Start the generator"
