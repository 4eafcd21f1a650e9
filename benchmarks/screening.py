"""`ductwise screen` on two workers, against one process and at scale.

python -m benchmarks.screening [--rows 10000] [--large 100000]
"""

import argparse
import contextlib
import json
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

import ductwise
from benchmarks.loopback import COMMAND, megabytes
from benchmarks.mixed_sections import mixed_sections

LOOSE_TOLERANCE = 1e-2
WARM_UP_ROWS = 34
MOST_ROWS_IN_ONE_PROCESS = 3400


def single_process_rate(count: int) -> float:
    """Return the rows per second of a plain loop over `solve`."""
    sections = list(mixed_sections(count))
    for section in sections[:WARM_UP_ROWS]:
        ductwise.solve(section)
    started = time.perf_counter()
    for section in sections:
        ductwise.solve(section)
    return count / (time.perf_counter() - started)


def command_rate(count: int, tolerance: float) -> float:
    """Return the rows per second of the whole command, with its start, checkpoint and CSV."""
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "sections.jsonl"), Path(folder, "rows.csv")
        with table.open("w") as file:
            file.writelines(json.dumps({"section": s}) + "\n" for s in mixed_sections(count))
        flags = ["--workers", "2", "--tolerance", str(tolerance), "--data-dir", folder]
        main_peak = worker_peak = 0.0
        started = time.perf_counter()
        process = psutil.Popen([*COMMAND, "screen", table, "--output", output, *flags])
        while process.poll() is None:
            with contextlib.suppress(psutil.Error, subprocess.TimeoutExpired):
                main_size, worker_size = megabytes(process)
                main_peak = max(main_peak, main_size)
                worker_peak = max(worker_peak, worker_size)
                process.wait(0.5)
        seconds = time.perf_counter() - started
        assert process.returncode == 0 and output.read_bytes().count(b"\n") == count + 1
    print(
        f"{count:7} rows to {tolerance:g}: {count / seconds:5.0f} rows/s, "
        f"{1e3 * seconds / count:.2f} ms a row; "
        f"at most {main_peak:.0f} MB, {worker_peak:.0f} MB in a worker"
    )
    return count / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--large", type=int, default=100_000, help="0 leaves this part out")
    options = parser.parse_args()
    # One process is timed before and after, because the machine's speed drifts.
    before = single_process_rate(min(options.rows, MOST_ROWS_IN_ONE_PROCESS))
    rate = command_rate(options.rows, 1e-6)
    after = single_process_rate(min(options.rows, MOST_ROWS_IN_ONE_PROCESS))
    print(f"One process: {before:.0f} rows/s before, {after:.0f} after")
    print(f"Share of twice that: {rate / (before + after):.0%}")
    if options.large:
        command_rate(options.rows, LOOSE_TOLERANCE)
        command_rate(options.large, LOOSE_TOLERANCE)


if __name__ == "__main__":
    main()
