"""The Plans tab: the outage, its checklists, whom to call, and staying ready."""
