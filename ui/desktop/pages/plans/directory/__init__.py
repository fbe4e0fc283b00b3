"""The directory, the staff recall and the plan documents."""
