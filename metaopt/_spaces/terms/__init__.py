"""What `by_term` gives a vector or a permutation: incremental costs, and a graph with a heuristic."""
