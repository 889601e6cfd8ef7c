"""How cars carry passengers under a given assignment, and what that costs."""
