"""Items shared out among groups, and all that is derived from a `by_group` objective.

A `Grouping` holds a solution and prices changes to it. `Exchange` is the one small move, and `RuinAndRecreate` the
large one; `Closeness` tells both where to look. `moves`, `variation` and `graphs` offer them to algorithms.
"""
