"""Checks the replay against real runs on one and two workers, and scales it to 10^11 digits.

Usage: python bench/cluster/simulate.py [DIGITS], with the package installed. The real runs have
DIGITS digits. A graph for 10^11 digits is recorded at SHRUNK_DIGITS, with the memory and Dask's
overhead shrunk alike so that it keeps its shape, and its bytes are scaled up. Its tasks are too
short to time. So each takes what its kind took for a byte at DIGITS, with the arithmetic in that
raised as the program predicts for longer numbers.
"""

import os
import re
import subprocess
import sys
import time
from typing import Any

from distributed import Client, wait

from local import Meter, cluster, seconds_by_kind
from ramalog import _native, _tasks
from ramalog._dask import OVERHEAD, TASK_SHARE
from ramalog._messages import Capacity, Request, Settings
from ramalog._stages import Stages
from record import Stage, Task, record
from replay import Costs, Replay

TARGET_DIGITS = 10**11
TARGET_MEMORY = 128e9
TARGET_BYTES_PER_SECOND = 10e9 / 8
SHRUNK_DIGITS = 5 * 10**7
# The real runs have tasks so small that products take the passes, and workers that spill nothing.
LOCAL_TASK_MEMORY, LOCAL_MEMORY = 330_000_000, 8e9
UNITS = {"ms": 1e-3, "s": 1.0, "h": 3600.0}
# A range of terms gives about a byte for each digit that it adds.
LEAVES = ("terms", "digits")
SERIES, PRODUCTS = ["log", "10"], ["sqrt", "2", "--radix", "16"]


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


def growth(job: list[str], short: int, long: int) -> float:
    """The predicted time of a digit of `job` at `long` digits, over that at `short`."""

    def predicted(digits: int) -> float:
        options = ["--digits", str(digits), "-j", "1", "--max-memory", "1000TB", "--dry-run"]
        text = subprocess.check_output([sys.executable, "-m", "ramalog", *job, *options], text=True)
        figure, unit = re.findall(r"predicted time: (\S+) (\S+)", text)[0]
        return float(figure) * UNITS[unit] / digits

    return predicted(long) / predicted(short)


def tasks_of(stages: list[Stage], name: str = "") -> list[Task]:
    return [task for stage in stages for task in stage.tasks if name in ("", task.name)]


def enlarge(stages: list[Stage], timed: list[Stage], digits: int) -> None:
    """Gives a shrunk graph its true bytes, and times from the graph `timed` at `digits`."""
    for task in tasks_of(stages):
        task.size *= TARGET_DIGITS // SHRUNK_DIGITS
    leaves = [max(task.size for task in tasks_of(graph, "terms")) for graph in (timed, stages)]
    factors = growth(PRODUCTS, digits, TARGET_DIGITS), growth(SERIES, *leaves)
    for name in {task.name for task in tasks_of(stages) if not task.is_pick}:
        if not (known := tasks_of(timed, name)):
            sys.exit(f"the timed run has no task of the kind {name}: choose more digits")
        handled = sum(task.handled_bytes() for task in known)
        rate = factors[name in LEAVES] * sum(task.seconds for task in known) / handled
        paging = sum(task.paging for task in known) / handled
        for task in tasks_of(stages, name):
            task.seconds, task.paging = rate * task.handled_bytes(), paging * task.handled_bytes()


def alone(digits: int) -> tuple[float, Any]:
    start = time.process_time()
    texts = _native.compute(Request("log", ["10"], digits=digits), Settings(threads=1))
    return time.process_time() - start, texts


def checked(workers: int, digits: int, costs: Costs, expected: list[str]) -> list[Stage]:
    """The graph of a real run, whose time is printed beside that of its replay."""
    capacity = Capacity(workers, LOCAL_TASK_MEMORY, OVERHEAD, workers)
    request = Request("log", ["10"], digits=digits)
    with cluster(workers, LOCAL_MEMORY) as (client, _):
        client.register_plugin(Meter())
        start = time.monotonic()
        found = _native.compute_on(Stages(client), capacity, request, Settings())
        real, measured = time.monotonic() - start, seconds_by_kind(client)
    stages, texts = record(digits, capacity)
    if not found == texts == expected:
        sys.exit("the cluster gives other digits")
    # Each kind of task gets the time that it took on the workers.
    for name in {task.name for task in tasks_of(stages) if not task.is_pick}:
        factor = sum(measured[name]) / sum(task.seconds for task in tasks_of(stages, name))
        for task in tasks_of(stages, name):
            task.paging = (factor - 1) * task.seconds
    replay, tasks = Replay(workers, costs), tasks_of(stages)
    seconds, work = replay.run(stages), sum(map(replay.seconds, tasks))
    # On loopback the client, the workers and both ends of a transfer share the cores.
    work += len(tasks) * costs.scheduler + 2 * replay.moved / costs.bytes_per_second
    seconds = max(seconds, work / (os.cpu_count() or 1))
    print(f"{workers} workers: real {real:.1f} s, replayed {seconds:.1f} s", flush=True)
    return stages


def main() -> None:
    digits = int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**8
    seconds, expected = alone(digits)
    with cluster(2, LOCAL_MEMORY) as (client, _):
        costs = dask_costs(client)
    print(f"one process: {seconds:.1f} s; {costs}")
    _, timed = (checked(workers, digits, costs, expected) for workers in (1, 2))

    one_process = seconds * growth(SERIES, digits, TARGET_DIGITS) * TARGET_DIGITS / digits
    print(f"10^11 digits in one process: {one_process / 3600:.1f} h", flush=True)
    scale, expected = TARGET_DIGITS // SHRUNK_DIGITS, alone(SHRUNK_DIGITS)[1]
    for workers in (8, 64, 512):
        room = int(TASK_SHARE * TARGET_MEMORY / scale)
        stages, texts = record(SHRUNK_DIGITS, Capacity(workers, room, OVERHEAD / scale, workers))
        if texts != expected:
            sys.exit("the recorded run gives other digits")
        enlarge(stages, timed, digits)
        replay = Replay(workers, costs._replace(bytes_per_second=TARGET_BYTES_PER_SECOND))
        seconds, tasks = replay.run(stages), tasks_of(stages)
        print(
            f"{workers} workers: {seconds / 60:.0f} min, gain {one_process / seconds:.1f};"
            f" {len(tasks)} tasks work {sum(map(replay.seconds, tasks)) / one_process:.2f} times"
            f" as long as one process; {replay.moved / 1e12:.1f} TB move",
            flush=True,
        )


if __name__ == "__main__":
    main()
