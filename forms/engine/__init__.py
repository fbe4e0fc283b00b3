"""Lays out rows of cells as PDF pages."""
