"""A unit's history has what it did on its calls and between them."""

from cadfallback.dispatch.units.history import unit_history


def test_a_history_has_steps_remarks_places_and_posts_newest_first(run, context, clock):
    lines = (
        "ON E1 E2|NEW FIRE; 1 Elm St|D 1 E1 E2|ER E1|ER E2|AR E1 E2; smoke showing|AT E1; rear|"
        "NOTE 1; from the caller|NOTE E1; knocked down|CL E1|POST E1; 7|HOME E1|OUT E1; fuel"
    )
    for line in lines.split("|"):
        clock.advance(minutes=1)
        run(line)
    texts = [one.text for one in unit_history(context, "E1", 20)]
    assert [text for text in texts if text != "E1 available"] == [
        "E1 out of service: fuel",
        "E1 no longer covers a station",
        "E1 moved to cover Station 7",
        "E1 clear (B-001)",
        "E1: knocked down (B-001)",
        "E1 at rear (B-001)",
        "E1, E2: smoke showing (B-001)",
        "E1 on scene (B-001)",
        "E1 en route (B-001)",
        "E1 dispatched (B-001)",
    ]
    assert [one.text for one in unit_history(context, "E1", 3)] == texts[:3]


def test_what_was_taken_back_is_left_out_and_a_corrected_time_counts(run, context, clock):
    run("ON P1", "OUT P1", "UNDO", "NEW NOISE", "D 1 P1")
    clock.advance(minutes=9)
    run("AR P1", "IC P1", "UNDO", "@14:35 AR P1")
    history = unit_history(context, "P1", 9)
    assert [(context.minute_text(one.entry.at), one.entry.text) for one in history] == [
        ("14:35", "P1 on scene"),
        ("14:30", "P1 dispatched"),
        ("14:30", "P1 available"),
    ]


def test_only_the_last_few_calls_are_read(run, context, clock):
    run("ON P1")
    for _ in range(15):
        clock.advance(minutes=1)
        run("STOP P1; Elm St", "CL P1; WARNING")
    history = unit_history(context, "P1", 4)
    assert [one.call.short_number for one in history] == ["B-015"] * 3 + ["B-014"]
