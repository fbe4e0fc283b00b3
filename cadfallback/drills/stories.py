"""What made-up callers say, for drills and the demo."""

import random
from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.model.card import Card

VAGUE_PLACES: Final = ("behind the old depot", "the gravel lot by the creek", "the water tower")
_FIRST_NAMES: Final = ("Pat", "Lee", "Sam", "Robin", "Alex", "Jamie", "Chris", "Dana")
_LAST_NAMES: Final = ("Example", "Sample", "Madeup", "Notreal", "Fictional")

STORIES: Final = (
    (Card(type="CRASH INJURY", injury=True), "A van hit a pole. The driver has a cut on the head."),
    (Card(type="LARCENY"), "Bicycle taken from the porch overnight."),
    (Card(type="NOISE"), "Loud music next door for the past hour."),
    (Card(type="PARKING"), "Blue pickup is blocking a driveway."),
    (Card(type="CHEST PAIN"), "Man, 68, awake and sweating. Door is unlocked."),
    (Card(type="ALARM"), "Rear door motion. Keyholder is 15 minutes away."),
    (Card(type="SUSPICIOUS"), "Someone is trying car doors in the lot."),
    (Card(type="DOMESTIC", in_progress=True, weapon=True), "Shouting. Caller saw a knife."),
    (Card(type="FALL", injury=True), "Woman, 81, fell in the kitchen and cannot get up."),
    (Card(type="ANIMAL"), "Three goats loose in the road."),
    (Card(type="GAS LEAK", hazard=True), "Strong smell of gas in the basement."),
    (Card(type="WELFARE"), "Neighbor has not been seen for three days."),
    (Card(type="STRUCTURE FIRE", hazard=True), "Smoke from the garage. Everyone is out."),
    (Card(type="VANDALISM"), "Shop window broken during the night."),
    (Card(type="FIRE ALARM"), "Smoke detector on the second floor, no smoke seen."),
)
"""The demo refers to these by their indexes."""

MORE_STORIES: Final = (
    (Card(type="CRASH"), "Two cars, nobody hurt. Both have pulled over."),
    (Card(type="WIRES DOWN", hazard=True), "A line is down across the sidewalk, and sparking."),
    (Card(type="ROAD HAZARD"), "A tree has come down over both lanes."),
    (Card(type="RESCUE", in_progress=True), "A car is stuck in rising water, with two inside."),
    (Card(type="CO ALARM"), "Detector is sounding. A generator is running in the garage."),
    (Card(type="UTILITY"), "Water is coming up through a manhole."),
    (Card(type="BREATHING"), "Woman, 74, short of breath. Her oxygen machine has stopped."),
    (Card(type="FIGHT", in_progress=True), "Five or six people are fighting outside."),
    (Card(type="DISTURBANCE"), "A customer is shouting at the staff and will not leave."),
    (Card(type="OVERDOSE"), "Man in his twenties, hard to wake, breathing slowly."),
    (Card(type="ROBBERY", weapon=True), "Clerk held up a minute ago. Gray hood, left on foot."),
    (Card(type="BURGLARY"), "Came home to a forced back door. Nobody is inside."),
    (Card(type="STOLEN VEHICLE"), "White sedan gone from the driveway since last night."),
    (Card(type="STROKE"), "Man, 77, with slurred speech for the past ten minutes."),
    (Card(type="VEHICLE FIRE", hazard=True), "Flames under the hood. The driver is out."),
    (Card(type="FRAUD"), "A card was used in another state. Caller wants a report."),
)


def with_fictional_caller(card: Card, chance: random.Random) -> Card:
    return replace(
        card,
        caller_name=f"{chance.choice(_FIRST_NAMES)} {chance.choice(_LAST_NAMES)}",
        # 555-0100 to 555-0199 are set aside for fiction.
        caller_phone=f"(555) 555-01{chance.randrange(100):02d}",
        came_in_on="911 voice",
    )
