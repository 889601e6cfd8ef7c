"""From a user's function to the one cost that searches lower.

`parts` holds the forms that an objective may take, and `calls` the compiled ways to call each. `scorer` adds the parts
up, with the weights that `penalties` keeps for constraints, and hands good solutions to the `archive`.
"""
