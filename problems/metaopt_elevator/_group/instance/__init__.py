"""What is to be solved: the settings, the building, its traffic, and the timeline of calls and failures."""
