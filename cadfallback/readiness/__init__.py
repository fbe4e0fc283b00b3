"""Whether this laptop and its center are ready for an outage, and what to do if not."""
