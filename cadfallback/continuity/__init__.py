"""Outages and drills."""
