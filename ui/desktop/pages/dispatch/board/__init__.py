"""The calls and the units, and what can be done to them."""
