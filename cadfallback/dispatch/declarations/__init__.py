"""The types in which a feature declares its verbs, alerts, conflicts and readiness checks."""
