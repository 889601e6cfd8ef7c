"""Cities from a table: of `coordinates`, of distances in `matrices`, or of distances between `pairs`."""

from metaopt_tsp._tables.layouts import Layout, cities_in_table

__all__ = ["Layout", "cities_in_table"]
