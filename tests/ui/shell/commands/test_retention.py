import json

from cadfallback.outages.outage import outages_of
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger


def test_an_outage_is_erased_only_when_that_is_confirmed(shell_among, context, run, clock):
    clock.set("2020-01-01T10:00:00-06:00")
    run("NEW FALL; 1 Elm St", "CLOSE 1; GOA", "CAD 1; 20-1", "ENDOUTAGE")
    close_outage(
        context, Ledger(context), outages_of(context.agency, False)[0], {}, despite_warnings=True
    )
    shell = shell_among({})

    def state(*more):
        return [
            (one["state"], one["calls"])
            for one in json.loads(shell("retention --json", *more).stdout)
        ]

    assert state("--days", 36_500) == [("kept", 1)]
    assert "from 30 to" in shell("retention --days 1").stderr
    assert state("--days", 365) == [("due", 1)]
    assert state("--hold", 1, "Case 1") == [("held", 1)]
    assert state("--lift", 1) == [("due", 1)]
    assert "add --confirm" in shell("retention --erase 1").stderr
    assert state() == [("due", 1)]
    assert state("--erase", 1, "--confirm") == [("erased", 0)]
    for report in ("after-action", "reconciliation-report"):
        assert "have been erased" in shell(f"{report} --out report.pdf").stderr
    assert "Retention has erased" in shell("verify").stdout
