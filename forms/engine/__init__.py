"""Lays out rows of cells as PDF pages, and draws PDF pages as pictures."""
