"""The construction graphs and the moves that metaheuristics search an assignment with."""
