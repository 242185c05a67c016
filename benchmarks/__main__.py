"""Print the timings as Markdown tables: `python -m benchmarks [TABLE ...]`."""

import argparse
import os
import platform
from importlib.metadata import version

from benchmarks import (
    barrier,
    dapo,
    episodes,
    page_python,
    pages,
    playground,
    projection,
    regret,
    sandbox,
    scaling,
    starting,
    tables,
    workers,
)
from benchmarks.timing import print_table

TABLES = {
    "projection": projection,
    "tables": tables,
    "episodes": episodes,
    "barrier": barrier,
    "dapo": dapo,
    "workers": workers,
    "starting": starting,
    "scaling": scaling,
    "playground": playground,
    "pages": pages,
    "page-python": page_python,
    "sandbox": sandbox,
    "regret": regret,
}


def main() -> None:
    """Measure the tables that were named, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    names = parser.parse_args().tables or list(TABLES)
    if unknown := [name for name in names if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]!r}. Choose from {', '.join(TABLES)}.")
    libraries = ", ".join(f"{n} {version(n)}" for n in ("numpy", "numba", "cvxpy", "clarabel"))
    print(f"{os.cpu_count()} CPUs, Python {platform.python_version()}, {libraries}")
    for name in names:
        print_table(name.capitalize(), TABLES[name].HEADER, TABLES[name].rows())


if __name__ == "__main__":
    main()
