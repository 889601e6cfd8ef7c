"""Compiling plain Python classes, across plugins, with a cache on disk.

`struct` lays an object's attributes out in memory that Python and machine code share, and `routine` makes a method
callable from both. `program` parts a class's code from its data, and `request` names all the code of one routine.
`supply` then takes it from the `cache`, or has `backend` build it, and `loader` makes it runnable. Only `backend`
imports Numba.
"""
