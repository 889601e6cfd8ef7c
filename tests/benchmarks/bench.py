"""What the benchmark scripts share: the public instances, a choice of parts, and Markdown tables."""

import argparse
import csv
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import metaopt

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def optimum(name):
    for path in DATA.glob("*/optima.csv"):
        for row in csv.DictReader(path.read_text().splitlines()):
            if row["name"] == name:
                return float(row["value"])
    raise KeyError(name)


def tsplib(name):
    return next((DATA / "tsplib").glob(f"{name}.*tsp"))


def load(name):
    """A public instance, by its name in the literature."""
    if name.startswith("5.100-"):
        return metaopt.load_problem("knapsack", DATA / "mkp" / "mknapcb1.txt", index=int(name[-2:]) + 1)
    if (DATA / "qaplib" / f"{name}.dat").exists():
        return metaopt.load_problem("qap", DATA / "qaplib" / f"{name}.dat")
    return metaopt.load_problem("tsp", tsplib(name))


def gap(objective, name):
    return 100 * abs(objective / optimum(name) - 1)


def header(title, *columns):
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main(description, parts, **options):
    """Run the parts that the command line names, or all. Each gets the parsed options."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=", ".join(part.__name__ for part in parts))
    for name, settings in options.items():
        parser.add_argument(f"--{name}", **settings)
    arguments = parser.parse_args()
    if not DATA.is_dir():
        print(f"Skipped: the public instances are not in {DATA}.")
        sys.exit(0)
    for part in parts:
        if not arguments.parts or part.__name__ in arguments.parts:
            part(arguments)


def side_by_side(function, calls):
    """The results of these calls, two at a time."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, *zip(*calls, strict=True)))
