"""What the mouse can do to a call, a unit or the outage, from any page."""
