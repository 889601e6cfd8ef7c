"""From a study as its author states it to loaded instances, configured algorithms and jobs."""
