"""Cities from a table: of `coordinates`, of distances in `matrices`, or of distances between `pairs`."""

from metaopt_tsp._tables.layouts import cities_in_table

__all__ = ["cities_in_table"]
