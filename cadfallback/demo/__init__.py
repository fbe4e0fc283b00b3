"""Exampleton, the fictional town that `demo` opens."""
