"""Checklists are data. One engine runs them all."""
