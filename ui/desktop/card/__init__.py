"""The Form One card."""
