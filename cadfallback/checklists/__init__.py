"""The agency's checklists, which are data, and the one engine that runs them all."""
