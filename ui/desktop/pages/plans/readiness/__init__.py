"""The Readiness section of Plans."""
