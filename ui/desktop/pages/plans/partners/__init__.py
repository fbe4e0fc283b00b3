"""The relay queue, and the partners with their agreements."""
