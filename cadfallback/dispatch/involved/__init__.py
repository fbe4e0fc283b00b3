"""The people, vehicles and report numbers on a call."""
