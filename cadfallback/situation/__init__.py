"""The summary for an emergency operations center: the wall display and the situation report."""
