"""Vectors of whole numbers, real numbers and choices."""
