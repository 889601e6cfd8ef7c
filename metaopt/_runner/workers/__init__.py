"""One run on several cores: a search in each process, and the best solutions passed between them.

The calling process is the `team`'s leader, and searches too. Each other is a `member`, at the far end of a `link`.
"""
