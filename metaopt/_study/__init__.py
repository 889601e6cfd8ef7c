"""Studies: what is asked for, the plan that it makes, the executors that run it, and the store that keeps it."""
