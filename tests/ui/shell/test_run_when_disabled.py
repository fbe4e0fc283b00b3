import json

from cadfallback.agency.operators import set_disabled
from cadfallback.agency.people import Operator, Role
from cadfallback.log.keyring import Credential
from tests.support.getting_in import WORDS
from tests.support.shell import start


def test_a_run_that_is_going_takes_calls_and_tells_a_disabled_operator_nothing(session, data, run):
    session.agency.save(Operator("lee", role=Role.DISPATCHER, credential=Credential.new(WORDS)))
    session.update_key_file()
    theirs = run("NEW ASSAULT; 12 Elm St").call
    run(f"HAZARD {theirs.number}; vicious dogs")
    with start(data, "--user", "lee", "run", password=WORDS) as process:

        def ask(line):
            process.stdin.write(f"{line}\n".encode())
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        assert "dogs" in ask("NEW NOISE; 12 Elm St")["warning"]
        set_disabled(session, "lee", True)
        own = ask("NEW FIRE; 12 Elm St")
        assert (own["ok"], own["warning"]) == (True, "Your account is disabled.")
        assert ask(f"LOC {own['call']}; 14 Elm St")["ok"]
        assert ask(f"NOTE {theirs.number}; he has a gun")["ok"]
        assert "disabled" in ask(f"LOC {theirs.number}; 1 Oak St")["error"]
        assert "not told why" in ask("NOTE 999; anything")["error"]
    assert session.context().call(theirs.id).card.location == "12 Elm St"
