"""How long an outage's calls are kept, and erasing them afterward."""
