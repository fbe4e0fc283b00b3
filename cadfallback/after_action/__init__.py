"""How an outage went, worked out from its records."""
