import pytest

from cadfallback.agency.operators import reset_password
from cadfallback.agency.passwords import checked_password, one_time_password
from cadfallback.agency.people import Operator
from cadfallback.log import keyring
from cadfallback.session.creating import set_up
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.refusals import refused

NAMES = "rlee", "Robin Lee", "Exampleton 911"


@pytest.mark.parametrize(
    ("code", "naming", "passwords"),
    [
        ("password-too-short", "8 characters", ["", "xq7!vb2"]),
        (
            "password-weak",
            "most common",
            ["password", "Baseball", "P@ssw0rd2026!", "i love you", "Summer2026"],
        ),
        ("password-weak", "most common", ["ｐａｓｓｗｏｒｄ", "trustno1", "baseballbaseball"]),
        (
            "password-weak",
            "a repeat or a run",
            ["        ", "abababab", "34567890", "hjkl6789", "zyxwvuts", "x" * 999],
        ),
        (
            "password-weak",
            "your name",
            ["Exampleton911", "robin lee", "rleerobin!", "dispatch1", "CAD Fallback"],
        ),
    ],
)
def test_short_and_common_passwords_are_refused(code, naming, passwords):
    for password in passwords:
        with refused(code, naming):
            checked_password(password, *NAMES)


def test_a_password_may_be_plain_words_of_any_length():
    essay = " ".join(map(str, range(100_000)))
    good = [
        PASSWORD,
        "longenough",
        "robin sings at noon",
        "évier marteau",
        "lone \ud800 half",
        essay,
    ]
    for password in (*good, *(one_time_password() for _ in range(50))):
        assert checked_password(password, *NAMES) == password


def test_the_first_administrator_cannot_have_a_common_one_either(tmp_path):
    answers = {"agency": "Exampleton", "position": "A", "timezone": "UTC", "administrator": "pat"}
    with refused("password-weak", "most common"):
        set_up(tmp_path / "new", password="password1", **answers)
    assert not (tmp_path / "new").exists()


def test_a_common_password_that_is_already_in_use_keeps_working(session, data):
    session.agency.save(
        Operator(OPERATOR, credential=keyring.Credential.new("password")), ["credential"]
    )
    session.update_key_file()
    with sign_in(data, OPERATOR, "password") as again, refused("password-weak", "most common"):
        reset_password(again, OPERATOR, "password")
