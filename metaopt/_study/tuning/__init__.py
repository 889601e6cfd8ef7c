"""Searching for an algorithm's best parameters."""
