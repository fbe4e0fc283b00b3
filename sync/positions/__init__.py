"""Replication between positions, over the network and by bundle file."""
