import json

import pytest
from msgspec.structs import replace

from cadfallback.errors import StoreFault
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.keyring import Credential, Keyring, read_keyring, write_keyring
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.refusals import refused
from tests.support.shell import cadfallback

DAMAGE = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-20]),
    "not text": lambda path: path.write_bytes(b"\xff\x00" * 99),
    "one digit": lambda path: path.write_bytes(path.read_bytes().replace(b'n":1', b'n":7')),
}


@pytest.fixture
def folder(data):
    return DataFolder(data)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("copy", [0, 1])
def test_one_damaged_copy_is_mended_from_the_other(folder, copy, damage):
    keyring, content = read_keyring(folder), folder.key_files[copy].read_bytes()
    DAMAGE[damage](folder.key_files[copy])
    assert read_keyring(folder) == keyring
    assert folder.key_files[copy].read_bytes() == content


def test_a_damaged_format_number_in_one_copy_locks_nobody_out(folder):
    keyring, path = read_keyring(folder), folder.key_files[0]
    path.write_bytes(path.read_bytes().replace(b'"format":1', b'"format":3'))
    assert read_keyring(folder) == keyring


def test_two_damaged_copies_are_reported_with_the_remedy(folder):
    for path in folder.key_files:
        DAMAGE["cut short"](path)
    with pytest.raises(StoreFault, match=r"Both copies.*cadfallback restore"):
        read_keyring(folder)


def test_a_key_file_from_a_newer_version_is_left_alone(folder):
    newer = json.dumps({"format": 2, "sha256": digest(b"[]").hex(), "keyring": []})
    folder.key_files[0].write_text(newer)
    with pytest.raises(StoreFault, match="from a newer"):
        read_keyring(folder)
    assert folder.key_files[0].read_text() == newer


def test_after_a_crash_between_the_two_copies_the_later_counts(folder):
    old, later = folder.key_files[0].read_bytes(), replace(read_keyring(folder), generation=2)
    write_keyring(folder, later)
    folder.key_files[0].write_bytes(old)
    assert read_keyring(folder) == later


@pytest.mark.parametrize(("user", "password"), [(OPERATOR, "wrong horse"), ("lee", PASSWORD)])
def test_a_wrong_password_and_a_wrong_name_get_the_same_answer(folder, user, password):
    with refused("wrong-password"):
        read_keyring(folder).unlock(user, password)


def test_a_password_opens_the_store_however_the_keyboard_spells_its_accents(founded):
    credential = Credential.new("contrase\u00f1a")
    keyring = Keyring.holding(founded[1], {"lee": credential}, 2)
    assert keyring.unlock("lee", "contrasen\u0303a") == founded[1]


def test_each_guess_at_a_password_takes_600_000_rounds(tmp_path):
    """In a process of its own, since this one is told to make do with fewer."""
    words = "--agency", "Exampleton", "--position", "A", "--timezone", ZONE
    cadfallback(tmp_path / "new", "--user", OPERATOR, "init", *words)
    assert read_keyring(DataFolder(tmp_path / "new")).slots[OPERATOR].credential.rounds >= 600_000
