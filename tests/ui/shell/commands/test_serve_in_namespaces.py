"""`serve` as it comes, on switches with no gateway, no DHCP and no names."""

# ruff: noqa: F811
from pathlib import Path

from sync.positions.network import PORT
from tests.support.laptops import agree, room  # noqa: F401
from tests.support.loopback import wait_until
from tests.support.namespaces import lab  # noqa: F401


def plugged_into(lab, switch, address):
    host = lab.host()
    host.cable(switch, address)
    return host


def test_positions_on_a_bare_switch_find_each_other_and_one_whose_cable_comes_late(lab, room):
    b, c, late = room.founder, room.enrolled("C"), room.enrolled("D")
    switch, unplugged = lab.switch(), lab.host()
    cable = unplugged.cable(switch, "169.254.90.3/16", plugged=False)
    at_late = late.serve_in(unplugged)
    at_late.says("is serving")
    # Until it listens, on loopback alone, the cable would not be late.
    sockets = Path(f"/proc/{at_late.process.pid}/net/tcp")
    wait_until(lambda: f":{PORT:04X} " in sockets.read_text())
    b.serve_in(plugged_into(lab, switch, "169.254.3.1/16"))
    c.serve_in(plugged_into(lab, switch, "169.254.200.2/16"))
    b.type("NEW NOISE; 1 Elm St")
    late.type("NEW NOISE; 2 Oak St")
    c.gets("1 Elm St")
    assert (late.places, at_late.has_said("in touch")) == (["2 Oak St"], False)
    cable.plug()
    for each in (b, c, late):
        each.gets("1 Elm St", "2 Oak St")


def test_a_partition_heals_with_every_call_kept_and_a_unit_sent_twice_listed_on_both_sides(
    lab, room
):
    room.founder.type("ON P1")
    b, c = room.founder, room.enrolled("C")
    here, there = lab.switch(), lab.switch()
    trunk = here.cable(there)
    at_b = b.serve_in(plugged_into(lab, here, "10.9.0.1/24"))
    at_c = c.serve_in(plugged_into(lab, there, "10.9.0.2/24"))
    at_b.says("Position C is in touch.")
    at_c.says("Position B is in touch.")
    trunk.unplug()
    numbers = [
        b.run("NEW NOISE; 1 Elm St", "D LAST P1"),
        c.run("NEW NOISE; 2 Oak St", "D LAST P1"),
    ]
    at_b.says("Position C is out of touch.")
    at_c.says("Position B is out of touch.")
    assert (b.places, c.places) == (["1 Elm St"], ["2 Oak St"])
    trunk.plug()
    agree(b, c)
    assert b.places == c.places == ["1 Elm St", "2 Oak St"]
    (conflict,) = b.listed("conflicts")
    assert (conflict["kind"], conflict["units"]) == ("unit-on-two-calls", ["P1"])
    assert sorted(conflict["calls"]) == numbers
    assert c.listed("conflicts") == [conflict]


def test_one_typed_address_links_two_sites_that_cannot_discover_each_other(lab, room):
    laptops = b, c, d, e = room.founder, *map(room.enrolled, "CDE")
    router, hosts = lab.host(), []
    router.forward()
    for site in (1, 2):
        switch = lab.switch()
        router.cable(switch, f"10.9.{site}.254/24")
        for number in (1, 2):
            hosts.append(plugged_into(lab, switch, f"10.9.{site}.{number}/24"))
            hosts[-1].ip("route", "add", "10.9.0.0/16", "via", f"10.9.{site}.254")
    at_b = b.serve_in(hosts[0])
    c.serve_in(hosts[1], "--connect", "10.9.2.1")
    d.serve_in(hosts[2])
    e.serve_in(hosts[3])
    at_b.says("Position E is in touch through C.")
    b.type("NEW NOISE; 1 Elm St")
    e.type("NEW NOISE; 2 Oak St")
    for each in laptops:
        each.gets("1 Elm St", "2 Oak St")
