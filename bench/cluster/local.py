"""A Dask cluster on loopback, and a meter for its tasks."""

import contextlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster, Worker, WorkerPlugin

# Dask's threads for tasks, and those that the library starts.
TASK_THREADS = ("Dask-Default-Threads", "Dummy")


class Machines:
    """Workers of one thread. Each has its own `dask worker` process, which restarts it."""

    def __init__(self, address: str, memory: float) -> None:
        self.command = [sys.executable, "-m", "dask", "worker", address, "--no-dashboard"]
        self.command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        self.command += ["--nthreads", "1", "--memory-limit", str(int(memory))]
        self.processes: list[subprocess.Popen[bytes]] = []

    def add(self) -> None:
        settings = {"PYTHONPATH": str(Path(__file__).parent), "DASK_LOGGING__DISTRIBUTED": "error"}
        self.processes.append(subprocess.Popen(self.command, env=os.environ | settings))

    def close(self) -> None:
        for process in self.processes:
            process.terminate()
            process.wait()


@contextlib.contextmanager
def cluster(workers: int, memory: float) -> Iterator[tuple[Client, Machines]]:
    """A client and its workers. The scheduler runs in this process."""
    with (
        LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.ERROR,
        ) as local,
        Client(local) as client,
        contextlib.closing(Machines(local.scheduler_address, memory)) as machines,
    ):
        for _ in range(workers):
            machines.add()
        client.wait_for_workers(workers, timeout=60)
        yield client, machines


def _task_seconds() -> float:
    """The processor time of a worker, without Dask's threads for messages, transfers and spills."""
    others = (it for it in threading.enumerate() if not it.name.startswith(TASK_THREADS))
    clocks = (time.pthread_getcpuclockid(it.ident) for it in others if it.ident)
    return time.process_time() - sum(map(time.clock_gettime, clocks))


class Meter(WorkerPlugin):  # type: ignore[misc]
    """Notes the processor time of each task."""

    name = "meter"

    def setup(self, worker: Worker) -> None:
        self.tasks: list[tuple[str, float]] = []
        self.start = time.process_time()
        self.before = 0.0

    def transition(self, key: Any, start: str, finish: str, **details: Any) -> None:
        now = _task_seconds()
        if finish == "executing":
            self.before = now
        elif start == "executing":
            self.tasks.append((key.split("-")[0].removeprefix("ramalog_"), now - self.before))


def seconds_by_kind(client: Client) -> dict[str, list[float]]:
    """What the meters of all workers have noted."""
    kinds = defaultdict(list)
    for tasks in client.run(lambda dask_worker: dask_worker.plugins["meter"].tasks).values():
        for kind, seconds in tasks:
            kinds[kind].append(seconds)
    return kinds
