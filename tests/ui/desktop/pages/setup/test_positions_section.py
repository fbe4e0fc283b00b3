from cadfallback.agency.positions import own_position
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.network import read_network
from sync.positions.status import (
    SharingStatus,
    Transfer,
    read_status,
    write_status,
)
from tests.support.attached import attach, spoil
from tests.support.positions import exchange, locations, type_at
from tests.ui.desktop.user import choose, click, click_button, press


def test_bundles_are_written_and_read_with_a_button_each(user, add_position, tmp_path):
    other = add_position("C")
    user.elsewhere("NEW FALL; here")
    section = user.open_section("Positions")
    click_button(section, "Write a bundle…")
    user.name_file(tmp_path / "out.cfbundle")
    type_at(other, "NEW FALL; there")
    read_bundle(other, tmp_path / "out.cfbundle")
    write_bundle(other, back := tmp_path / "back.cfbundle")
    (cut := tmp_path / "cut.cfbundle").write_bytes(back.read_bytes()[:-1])
    for file, said in ((cut, "cut.cfbundle is cut short"), (back, "✓ Read back.cfbundle")):
        click_button(section, "Read a bundle…")
        user.name_file(file)
        assert said in section.bundles.job.message.text()
    user.console.live.refresh()
    assert (len(user.calls.pending.items), locations(other)) == (2, ["here", "there"])


def test_set_up_says_which_file_is_coming_and_verifies_it_once_it_has_come(
    session, user, add_position, tmp_path
):
    other = add_position("C")
    file = attach(other, size=2 << 20)
    exchange(session, other)
    section = user.open_section("Positions")
    assert section.files.text().startswith("Waiting for the streets file County (2.0 MiB).")
    write_status(session.folder, SharingStatus(transfer=Transfer(file.key, 1 << 19)))
    user.console.peers.status = read_status(session.folder, 0)
    user.console.live.ticked.emit()
    assert section.files.text() == "Fetching the streets file County (25% of 2.0 MiB)."
    write_bundle(other, tmp_path / "in.cfbundle")
    click_button(section, "Read a bundle…")
    user.name_file(tmp_path / "in.cfbundle")
    user.console.live.ticked.emit()
    assert "Took 1 new file." in section.bundles.job.message.text()
    assert not section.files.isVisible()
    spoil(session, file)
    store = user.open_section("Agency and store")
    click_button(store, "Verify every record")
    user.finish_jobs()
    assert "The streets file County is damaged." in store.job.message.text()


def test_a_position_is_revoked_and_its_call_accepted_in_the_window(session, user, add_position):
    other = add_position("C")
    section = user.open_section("Positions")
    section.grid.selectRow(1)
    click_button(section, "Revoke…")
    click_button(user.workspace.question, "Revoke C")
    assert section.grid.rows[1][2] == "revoked"
    type_at(other, "NEW FALL; late")
    exchange(session, other)
    user.console.live.refresh()
    user.workspace.conflicts.refresh()
    assert "Held from revoked position C" in user.workspace.strip.text.text()
    press("F9")
    click_button(user.calls.conflicts, "Accept")
    assert [call.card.location for call in user.calls.pending.items.values()] == ["late"]


def test_choosing_a_job_puts_its_calls_in_view_and_counts_the_rest(session, user):
    user.elsewhere("NEW NOISE; police", "NEW STRUCTURE FIRE; fire")
    box = user.open_section("Positions").job_box
    choose(box.choice, "Dispatch")
    click(box.disciplines.buttons["fire"])
    assert own_position(session.agency).job_text == "Dispatch: Fire"
    assert [call.card.location for call in user.calls.pending.items.values()] == ["fire"]


def test_typed_addresses_are_checked_and_remembered(session, user):
    section = user.open_section("Network")
    section.editors["connect"].setText("127.0.0.1:99999")
    click_button(section, "Save")
    assert "A port is a number" in section.message.text()
    section.editors["connect"].setText("127.0.0.1; 127.0.0.2:9")
    click_button(section, "Save")
    assert read_network(session.folder).connect == ("127.0.0.1:17911", "127.0.0.2:9")


def test_a_bundle_can_hold_only_what_one_position_lacks(user, session, add_position, tmp_path):
    other = add_position("C")
    write_bundle(other, tmp_path / "from.cfbundle")
    read_bundle(session, tmp_path / "from.cfbundle")
    user.elsewhere("NEW FALL; here")
    section = user.open_section("Positions")
    choose(section.bundles.reader, "Only what position C lacks")
    click_button(section, "Write a bundle…")
    user.name_file(tmp_path / "out.cfbundle")
    assert "only what C lacked" in section.bundles.job.message.text()
    assert read_bundle(other, tmp_path / "out.cfbundle").events < 15
    assert locations(other) == ["here"]
