import pytest

from tests.support.shell import cadfallback, failure

INIT = ("init", "--agency", "Exampleton 911", "--position", "a", "--timezone", "America/Chicago")


def test_init_makes_a_store_that_takes_a_call_and_is_never_made_over(tmp_path):
    data = tmp_path / "a folder" / "Peña"
    assert "--user NAME" in failure(cadfallback(data, *INIT))
    assert "Position A of Exampleton 911" in cadfallback(data, "--user", "Lee", *INIT).stdout
    assert '"call": "A-' in cadfallback(data, "run", typed="NEW NOISE").stdout
    assert "already holds" in failure(cadfallback(data, "--user", "Lee", *INIT))


def test_init_says_which_zone_it_took_and_gives_commands_that_make_the_sheets(tmp_path):
    data = tmp_path / "new"
    made = cadfallback(data, "--user", "Lee", *INIT[:-1], "Pacific")
    assert made.stdout == f"Position A of Exampleton 911 is ready in {data}.\n"
    assert "America/Los_Angeles" in made.stderr
    for line in made.stderr.splitlines()[-2:]:
        _, *words, file = line.split()
        assert cadfallback(data, *words, tmp_path / file).returncode == 0
    assert cadfallback(data, "getting-in").stdout.count("is unused") == 2


@pytest.mark.parametrize(
    ("password", "cause"), [("wrong horse", "do not match"), (None, "Set CADFALLBACK_PASSWORD")]
)
def test_without_the_password_nothing_is_run(data, context, password, cause):
    assert cause in failure(cadfallback(data, "run", typed="NEW NOISE\n", password=password))
    assert context.calls.count(False) == 0


def test_a_folder_that_is_not_set_up_says_how_to_start(tmp_path):
    assert "cadfallback init" in failure(cadfallback(tmp_path / "none", "calls"))
    assert list(tmp_path.iterdir()) == []


def test_verify_fails_on_a_tampered_table_and_repair_rebuilds_it(session, data, run):
    run("NEW NOISE")
    session.store.run("DELETE FROM calls")
    result = cadfallback(data, "verify")
    assert (result.returncode, "differs from what the log says" in result.stdout) == (1, True)
    assert "verify --repair" in result.stderr
    assert cadfallback(data, "verify", "--repair").returncode == 0
    assert session.context().calls.count(False) == 1


def test_verify_reports_damage_in_the_middle_of_the_file(data):
    content = bytearray((data / "store.db").read_bytes())
    content[len(content) * 3 // 4] ^= 1
    (data / "store.db").write_bytes(content)
    result = cadfallback(data, "verify")
    assert (result.returncode, "damaged" in result.stderr) == (1, True)
