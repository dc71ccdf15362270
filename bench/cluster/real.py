"""Runs log 10 on three one-thread workers of 500 MB each, and in one process on one thread.

Usage: python bench/cluster/real.py [DIGITS [--faults]], with the package installed. With
--faults, a worker is killed in each phase and one joins midway. All times are processor time.
"""

import filecmp
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from distributed import Worker, WorkerPlugin

import ramalog
from local import Meter, cluster, seconds_by_kind

# The first task of each of these kinds: in the terms, the merges, the division and the output.
PHASES = ["terms", "rows", "root", "digits"]
IDLE_SECONDS = 3


class Killer(WorkerPlugin):  # type: ignore[misc]
    """Kills the worker that is the first to start a task whose kind names a file in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def setup(self, worker: Worker) -> None:
        self.worker = worker

    def transition(self, key: Any, start: str, finish: str, **details: Any) -> None:
        if finish == "executing" and self.worker.data:
            try:
                (self.folder / key.split("-")[0].removeprefix("ramalog_")).unlink()
            except FileNotFoundError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def alone(digits: int, path: Path) -> float:
    command = ["log", "10", "--digits", str(digits), "--threads", "1", "--output", str(path)]
    before = sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "ramalog", "--quiet", *command], check=True)
    return sum(os.times()[2:4]) - before


def with_faults(digits: int, path: Path) -> None:
    with cluster(3, 500e6) as (client, machines):
        for phase in PHASES:
            (path.parent / phase).touch()
        client.register_plugin(Killer(path.parent))

        def join(share: float) -> None:
            if share > 0.5 and len(machines.processes) < 4:
                machines.add()

        ramalog.log(10, digits=digits, client=client, pieces=64, output=path, progress=join)
        killed = [phase for phase in PHASES if not (path.parent / phase).exists()]
        print(f"killed in: {', '.join(killed)}; workers at the end: {len(client.nthreads())}")


def measured(digits: int, path: Path, one_process: float) -> None:
    def read(dask_worker: Any) -> tuple[float, int]:
        meter, usage = dask_worker.plugins["meter"], resource.getrusage(resource.RUSAGE_SELF)
        return time.process_time() - meter.start, usage.ru_maxrss

    with cluster(3, 500e6) as (client, _):
        client.register_plugin(Meter())
        start = time.process_time()
        time.sleep(IDLE_SECONDS)
        print(f"an idle client takes {(time.process_time() - start) / IDLE_SECONDS:.1%} of a core")
        workers, start = set(client.nthreads()), time.process_time()
        ramalog.log(10, digits=digits, client=client, pieces=64, output=path)
        own, readings = time.process_time() - start, client.run(read)
        kinds = seconds_by_kind(client)
    if set(readings) != workers:
        sys.exit("a worker was replaced")
    for kind, times in sorted(kinds.items()):
        print(f"{kind:10} {len(times):6} tasks {sum(times):7.1f} s, the longest {max(times):.2f} s")
    total, longest = sum(map(sum, kinds.values())), max(map(max, kinds.values()))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"one process: {one_process:.1f} s")
    print(f"tasks: {total:.1f} s, {total / one_process:.2f} times that")
    print(f"longest task: {longest / total:.1%} of the tasks' time")
    print(f"client: {own:.1f} s, {own / total:.1%} of the tasks' time; {peak * 1024e-6:.0f} MB")
    print(f"workers, with transfers and spills: {sum(it[0] for it in readings.values()):.1f} s")
    print(f"largest worker: {max(it[1] for it in readings.values()) * 1024e-6:.0f} MB")


def main() -> None:
    digits = int(float(sys.argv[1])) if len(sys.argv) > 1 else 2 * 10**8
    with tempfile.TemporaryDirectory() as folder:
        expected, found = Path(folder, "alone.txt"), Path(folder, "spread.txt")
        one_process, start = alone(digits, expected), time.monotonic()
        if "--faults" in sys.argv:
            with_faults(digits, found)
        else:
            measured(digits, found, one_process)
        if not filecmp.cmp(expected, found, shallow=False):
            sys.exit("the cluster gives other bytes")
        print(f"the same bytes, after {time.monotonic() - start:.0f} s on the clock")


if __name__ == "__main__":
    main()
