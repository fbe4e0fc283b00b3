"""The Desks page, with a file for each side desk."""
