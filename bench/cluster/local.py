"""A Dask cluster on loopback, and a meter for its tasks."""

import contextlib
import logging
import time
from collections.abc import Iterator
from typing import Any

import dask.config
from distributed import Client, LocalCluster, Worker, WorkerPlugin


@contextlib.contextmanager
def cluster(workers: int, memory: float) -> Iterator[Client]:
    """A client of one-thread workers. The scheduler runs in this process."""
    with (
        # Otherwise a worker that is down again 15 s after an earlier death is not restarted.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=int(memory),
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.ERROR,
        ) as local,
        Client(local) as client,
    ):
        yield client


class Meter(WorkerPlugin):  # type: ignore[misc]
    """Notes the processor time of each task: that of all threads but the worker's event loop."""

    name = "meter"

    def setup(self, worker: Worker) -> None:
        self.tasks: list[tuple[str, float]] = []
        self.start = time.process_time()
        self.before = 0.0

    def transition(self, key: Any, start: str, finish: str, **details: Any) -> None:
        now = time.process_time() - time.thread_time()
        if finish == "executing":
            self.before = now
        elif start == "executing":
            self.tasks.append((key.split("-")[0].removeprefix("ramalog_"), now - self.before))
