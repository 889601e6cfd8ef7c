"""A building that learns of one event at a time, and poses each decision as a problem."""
