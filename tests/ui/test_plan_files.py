from datetime import date

import pytest

from cadfallback.agency.people import Role
from cadfallback.continuity.directory.documents import (
    documents_of,
    read_document,
    remove_document,
)
from cadfallback.errors import Refused, StoreFault
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.attached import files_of, spoil, stored_names
from tests.support.plan_documents import write_pdf
from tests.support.positions import demote, exchange, joined
from ui.plan_files import add_file


@pytest.fixture
def pdf(tmp_path):
    return write_pdf(tmp_path / "Backup plan.pdf")


def content_at(station):
    (document,) = documents_of(station.agency)
    return read_document(files_of(station), document)


def test_a_plan_is_stored_encrypted_and_is_read_at_a_position_that_has_only_a_bundle(
    station, pdf, tmp_path, data
):
    assert add_file(station.agency, pdf, "", None) == "Added Backup plan. Review it by 12/21/2027"
    with joined(station, tmp_path / "c", "C") as other:
        with pytest.raises(Refused, match="has not reached this position"):
            content_at(other)
        write_bundle(station, stick := tmp_path / "stick")
        read_bundle(other, stick)
        assert content_at(other) == (pdf.read_bytes(), True)
    stored = [stick, *(path for path in data.rglob("*") if path.is_file())]
    assert b"red box" in pdf.read_bytes()
    assert [path for path in stored if b"red box" in path.read_bytes()] == []


def test_a_plan_is_reviewed_yearly_and_the_same_file_again_is_no_review(station, pdf, clock):
    add_file(station.agency, pdf, "", date(2027, 1, 5))
    clock.advance(hours=24 * 30)
    assert "is unchanged" in add_file(station.agency, pdf, "", None)
    assert documents_of(station.agency)[0].cells(station.agency)[2] == "01/05/2027 OVERDUE"
    said = add_file(station.agency, write_pdf(pdf, ["Revised"]), "BACKUP PLAN", None)
    assert said == "Replaced BACKUP PLAN. Review it by 01/20/2028"
    assert len(stored_names(station)) == 1


def test_the_old_edition_is_read_until_the_new_one_arrives(station, pdf, tmp_path):
    with joined(station, tmp_path / "c", "C") as other:
        add_file(other.agency, pdf, "", None)
        old = pdf.read_bytes()
        exchange(station, other)
        add_file(station.agency, write_pdf(pdf, ["Revised"]), "", None, replace=True)
        exchange(station, other)
        assert documents_of(other.agency)[0].cells(other.agency)[-1] == "An older edition"
        assert content_at(other).data == old


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_is_read_however_it_was_saved(station, tmp_path, encoding):
    (path := tmp_path / "plan.txt").write_bytes("Meet at the café\r\nthen call".encode(encoding))
    add_file(station.agency, path, "", None)
    assert content_at(station) == ("Meet at the café\nthen call".encode(), False)


@pytest.mark.parametrize(
    ("spoiled", "cause"),
    [
        (lambda path: path.read_bytes()[:1500], "is a damaged PDF"),
        (lambda path: b"%PDF-1.4\nnothing\n%%EOF", "is a damaged PDF"),
        (lambda path: write_pdf(path, encrypt="secret").read_bytes(), "protected by a password"),
        (lambda path: b"PK\x03\x04 a word processor's", "neither a PDF nor plain text"),
        (lambda path: b"<html>Please sign in</html>", "neither a PDF nor plain text"),
        (lambda path: b"", "is empty"),
    ],
)
def test_what_could_not_be_read_in_an_outage_is_refused_now(station, pdf, spoiled, cause):
    pdf.write_bytes(spoiled(pdf))
    with pytest.raises(Refused, match=cause):
        add_file(station.agency, pdf, "", None)
    assert (documents_of(station.agency), stored_names(station)) == ([], set())


def test_a_damaged_copy_is_discarded_so_that_it_is_fetched_or_added_again(station, pdf):
    add_file(station.agency, pdf, "", None)
    spoil(station, documents_of(station.agency)[0].file)
    with pytest.raises(StoreFault, match="copy of Backup plan is damaged"):
        content_at(station)
    assert len(files_of(station).missing()) == 1
    add_file(station.agency, pdf, "", None)
    assert content_at(station).data == pdf.read_bytes()


def test_anyone_reads_a_plan_and_only_an_administrator_changes_one(station, pdf):
    add_file(station.agency, pdf, "", None)
    demote(station.agency, Role.SUPERVISOR)
    with pytest.raises(Refused, match="administrator"):
        add_file(station.agency, pdf, "Another", None)
    with pytest.raises(Refused, match="administrator"):
        remove_document(station.agency, documents_of(station.agency)[0])
    assert content_at(station).is_pdf


def test_another_document_with_the_same_file_name_replaces_nothing_unasked(station, tmp_path):
    (path := tmp_path / "Plan.txt").write_text("Evacuate by the north door")
    add_file(station.agency, path, "", None)
    path.write_text("Start the generator")
    with pytest.raises(Refused, match="another document named Plan"):
        add_file(station.agency, path, "", None)
    assert content_at(station).data == b"Evacuate by the north door"
    add_file(station.agency, path, "", None, replace=True)
    assert content_at(station).data == b"Start the generator"
