"""The metrics and the picture of a finished simulation."""
