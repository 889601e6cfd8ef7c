"""Several spaces side by side. Each keeps its own moves, operators and graph, and sees the others as the objective."""
