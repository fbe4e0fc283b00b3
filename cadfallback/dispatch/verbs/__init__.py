"""The verbs of the dispatch language that work calls and units."""
