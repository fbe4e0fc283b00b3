"""Whom to call, who has been tried, who is coming in, and the agency's own plans."""
