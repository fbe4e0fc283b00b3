"""Outages: declaring one, recording a move, and grouping activations into outages."""
