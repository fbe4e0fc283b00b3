"""Each printed form and report."""
