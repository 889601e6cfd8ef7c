"""Orderings, with or without repeats."""
