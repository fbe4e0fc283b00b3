import json

from tests.support.shell import cadfallback, failure


def test_an_outage_is_handed_back_and_closed_from_the_shell(data):
    def listed(*arguments):
        return json.loads(cadfallback(data, *arguments, "--json").stdout)

    cadfallback(data, "run", typed="NEW NOISE; a\nNEW FALL; b\nCAD 1; 26-100\n")
    assert [call["cad_number"] for call in listed("calls")] == ["26-100", None]
    assert [call["number"][-3:] for call in listed("catch-up")] == ["002"]
    assert "1 call not yet" in failure(cadfallback(data, "outages", "--end", "--close", "last"))
    cadfallback(data, "run", typed="WAIVE 2; test\n")
    assert "--despite-warnings" in failure(cadfallback(data, "outages", "--close", "1"))
    (outage,) = listed("outages", "--close", "1", "--despite-warnings")
    assert (outage["status"], outage["calls"]["entered"], outage["calls"]["waived"]) == (
        "closed",
        1,
        1,
    )
