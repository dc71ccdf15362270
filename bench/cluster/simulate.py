"""Checks the replay against real runs on one and two workers, and scales it to 10^11 digits.

Usage: python bench/cluster/simulate.py [DIGITS], with the package installed. A graph for 10^11
digits is recorded at DIGITS, with the memory and Dask's overhead shrunk alike so that it keeps its
shape. Its bytes are scaled by the digits, and its times by the program's predictions.
"""

import os
import re
import subprocess
import sys
import time
from decimal import Decimal
from typing import Any

from distributed import Client, wait

import ramalog
from local import cluster
from ramalog import _native, _tasks
from ramalog._dask import OVERHEAD, TASK_SHARE
from ramalog._messages import Capacity, Request, Settings
from record import record
from replay import Costs, Replay

TARGET_DIGITS = 10**11
TARGET_MEMORY = 128e9
TARGET_BYTES_PER_SECOND = 10e9 / 8
LOCAL_MEMORY = 1e9
UNITS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": 86400}


def dask_costs(client: Client) -> Costs:
    """From graphs that compute nothing: shuffles, single tasks and one long transfer."""

    def busy() -> float:
        return sum(client.run(time.process_time).values())

    def nothing(*_inputs: object) -> None:
        return None

    side, rounds, tasks = range(16), 10, 0
    start, start_of_workers = time.process_time(), busy()
    for turn in range(rounds):
        graph: dict[Any, Any] = {f"from-{turn}-{i}": (nothing,) for i in side}
        for j in side:
            picks = {f"pick-{turn}-{i}-{j}": (nothing, f"from-{turn}-{i}") for i in side}
            graph |= picks | {f"to-{turn}-{j}": (nothing, *picks)}
        client.get(graph, [f"to-{turn}-{j}" for j in side])
        tasks += len(graph)
    scheduler, worker = (time.process_time() - start) / tasks, (busy() - start_of_workers) / tasks

    start = time.monotonic()
    for turn in range(100):
        client.get({f"a-{turn}": (nothing,), f"b-{turn}": (nothing, f"a-{turn}")}, f"b-{turn}")
    latency = (time.monotonic() - start) / 100 - 2 * (scheduler + worker)

    def made(turn: int) -> _tasks.Parts:
        return _tasks.Parts([bytes([turn]) * 2**18 for _ in range(32)])

    here, there = client.nthreads()
    wait(sources := client.map(made, range(32), workers=[here]))
    start = time.monotonic()
    wait(client.map(nothing, sources, workers=[there]))
    return Costs(scheduler, worker, latency, 32 * 32 * 2**18 / (time.monotonic() - start))


def predicted_seconds(digits: int) -> float:
    options = ["--digits", str(digits), "--threads", "1", "--max-memory", "1000TB", "--dry-run"]
    text = subprocess.check_output(
        [sys.executable, "-m", "ramalog", "log", "10", *options], text=True
    )
    line = next(line for line in text.splitlines() if "time" in line)
    return sum(float(x) * UNITS[unit] for x, unit in re.findall(r"([\d.]+) (\w+)", line))


def main() -> None:
    digits = int(float(sys.argv[1])) if len(sys.argv) > 1 else 5 * 10**7
    start = time.process_time()
    expected: Any = _native.compute(Request("log", ["10"], digits=digits), Settings(threads=1))
    alone = time.process_time() - start
    with cluster(2, LOCAL_MEMORY) as (client, _):
        costs = dask_costs(client)
    print(f"one process: {alone:.1f} s; {costs}")

    def replayed(workers: int, memory: float, costs: Costs, times: float, sizes: float) -> float:
        capacity = Capacity(workers, int(TASK_SHARE * memory / sizes), OVERHEAD / times, workers)
        stages, texts = record(digits, capacity)
        if texts != expected:
            sys.exit("the recorded run gives other digits")
        tasks = [task for stage in stages for task in stage.tasks]
        replay = Replay(workers, costs, times, sizes)
        seconds, work = replay.run(stages), sum(map(replay.seconds, tasks))
        print(
            f"{workers} workers: {len(tasks)} tasks in {len(stages)} stages, working"
            f" {work / times / alone:.2f} times as long as one process;"
            f" {replay.moved:.3g} bytes move"
        )
        if sizes > 1:
            return seconds
        # On loopback the client, the workers and both ends of a transfer share the cores.
        other = len(tasks) * costs.scheduler + 2 * replay.moved / costs.bytes_per_second
        return max(seconds, (work + other) / (os.cpu_count() or 1))

    for workers in (1, 2):
        with cluster(workers, LOCAL_MEMORY) as (client, _):
            start = time.monotonic()
            value = ramalog.log(10, digits=digits, client=client)
            real = time.monotonic() - start
        if value != Decimal(expected[0]):
            sys.exit("the cluster gives other digits")
        seconds = replayed(workers, LOCAL_MEMORY, costs, 1, 1)
        print(f"  real {real:.1f} s, replayed {seconds:.1f} s", flush=True)

    times = predicted_seconds(TARGET_DIGITS) / predicted_seconds(digits)
    costs = costs._replace(bytes_per_second=TARGET_BYTES_PER_SECOND)
    print(f"10^11 digits in one process: {times * alone / 3600:.1f} h")
    for workers in (8, 64, 512):
        seconds = replayed(workers, TARGET_MEMORY, costs, times, TARGET_DIGITS / digits)
        print(f"  simulated {seconds / 60:.0f} min, gain {times * alone / seconds:.1f}", flush=True)


if __name__ == "__main__":
    main()
