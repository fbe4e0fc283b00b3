import pytest

from cadfallback.agency.agency import Settings
from cadfallback.agency.editing import save_settings
from cadfallback.agency.profiles import Profile, ProfileColumn
from cadfallback.time_zones import zone_meant
from sync.cad.exports.profiles import checked_profile
from tests.support.refusals import refused

MEANT = {
    "America/Los_Angeles": "Pacific|pacific time|PST|PDT|Pacific Time (US & Canada)|Seattle|CA"
    "|Portland, OR|los angeles|Exampleton, California| america/los angeles ",
    "America/New_York": "Eastern|EST|EDT|Eastern Standard Time|Portland, Maine|Georgia|Norfolk"
    "|Washington DC|Exampleton, West Virginia",
    "America/Chicago": "Central|CST|Central Daylight Time|Austin, TX|St. Louis|Exampleton LA",
    "America/Denver": "Mountain|MDT|El Paso, Texas|Boise",
    "America/Phoenix": "Arizona|Tucson|AZ",
    "America/Anchorage": "Alaska|AKST|Juneau",
    "Pacific/Honolulu": "Hawaii|HST|Pacific/Honolulu",
    "America/Puerto_Rico": "San Juan|Puerto Rico",
    "UTC": "UTC|utc|Zulu",
    "US/Pacific": "US/Pacific",
    "Etc/GMT+5": "Etc/GMT+5",
    "Europe/London": "europe/london",
}


@pytest.mark.parametrize("zone", MEANT)
def test_what_people_type_reaches_the_zone_that_they_meant(zone):
    typed = MEANT[zone].split("|")
    assert {text: zone_meant(text).key for text in typed} == dict.fromkeys(typed, zone)


@pytest.mark.parametrize(
    ("typed", "code", "naming"),
    [
        ("MST", "ambiguous-time-zone", "America/Denver.* or .*America/Phoenix"),
        ("Mountain Standard Time", "ambiguous-time-zone", "America/Denver.* or .*America/Phoenix"),
        ("Portland", "ambiguous-time-zone", ""),
        ("Exampleton, Texas", "ambiguous-time-zone", "America/Chicago.* or .*America/Denver"),
        ("Davis", "ambiguous-time-zone", "Antarctica/Davis, type that in full"),
        ("UTC-5", "not-a-time-zone", ""),
        ("Pacific/", "not-a-time-zone", ""),
        ("../zone", "not-a-time-zone", ""),
        ("", "not-a-time-zone", ""),
    ],
)
def test_it_asks_where_it_cannot_tell(typed, code, naming):
    with refused(code, naming):
        zone_meant(typed)


def test_the_settings_and_an_export_profile_store_the_full_name(session):
    save_settings(session.agency, "Exampleton", "EST")
    profile = checked_profile(
        Profile("", name="A", columns=(ProfileColumn("type"),), timezone="Eastern")
    )
    assert session.agency.settings.timezone == profile.timezone == "America/New_York"


def test_a_fixed_offset_that_is_already_stored_stays_one():
    assert Settings("", timezone="EST").zone.key == "EST"
