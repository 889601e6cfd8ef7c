"""Subsets, of any count or of a given one."""
