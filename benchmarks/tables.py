"""Time and peak memory of reading a CSV table of sections, each size in a process of its own.

python -m benchmarks.tables [--rows 100000 1000000 1100000]
"""

import argparse
import random
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ductwise import InputError
from ductwise.studies.screening.sources import open_source


def time_reading(count: int) -> str:
    """Write a table of `count` rectangles, read it into items, and return a line of the report."""
    sizes = random.Random(count)
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "sections.csv")).open("w") as file:
            file.write("id,type,width (um),height (um),cost\n")
            for k in range(count):
                width, height = sizes.uniform(50, 500), sizes.uniform(50, 500)
                file.write(f"r{k},rectangle,{width:.2f},{height:.2f},{k % 50}\n")
        started = time.perf_counter()
        try:
            outcome = f"{sum(1 for _ in open_source(path, None, {}).items)} items"
        except InputError as refusal:
            outcome = refusal.code
        seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{count:9,} rows: {outcome}, in {seconds:.1f} s and {peak:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000, 1_100_000])
    for count in parser.parse_args().rows:
        with ProcessPoolExecutor(1) as process:
            print(process.submit(time_reading, count).result(), flush=True)


if __name__ == "__main__":
    main()
