"""The Dispatch tab: the card, the calls and the units."""
