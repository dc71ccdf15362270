"""The graph of a run on a cluster, with the time and the bytes of each task, from one process."""

import gc
import threading
import time
from dataclasses import dataclass, field

from ramalog import _messages, _native
from ramalog._messages import Capacity, Request, Settings

# The client has answered the end of a stage once it has been idle for this long.
PAUSE_SECONDS = 0.001


@dataclass(slots=True, eq=False)
class Task:
    stage: "Stage"
    inputs: list["Task"]
    name: str
    is_pick: bool
    is_fetched: bool = False
    seconds: float = 0.0
    # What it takes more on a worker, whose allocator gets fresh pages for every long part.
    paging: float = 0.0
    size: int = 0

    def handled_bytes(self) -> int:
        return self.size + sum(source.size for source in self.inputs)


@dataclass(slots=True, eq=False)
class Stage:
    # The client submits it when these have ended.
    after: set["Stage"]
    tasks: list[Task] = field(default_factory=list)


# A list that will hold the parts of a result.
Box = list[bytes]


def _wait_for_client() -> None:
    def others() -> float:
        return time.process_time() - time.thread_time()

    while True:
        before = others()
        time.sleep(PAUSE_SECONDS)
        if others() - before < PAUSE_SECONDS / 20:
            return


class Recorder:
    """An engine that runs one stage at a time, so the last to end is what led to the next."""

    def __init__(self) -> None:
        self.stages: list[Stage] = []
        self.last: set[Stage] = set()
        self.kept: dict[int, tuple[Task, Box]] = {}
        self.waiting: dict[Stage, list[tuple[Task, list[int] | bytes, list[Box], Box]]] = {}
        self.turn = threading.Lock()

    def submit(self, tasks: list[_messages.Task]) -> None:
        stage, steps = Stage(set(self.last)), []
        own: dict[int, tuple[Task, Box]] = {}
        for key, name, keys, is_kept, action in tasks:
            inputs = [own.get(source) or self.kept[source] for source in keys]
            task = Task(stage, [source for source, _ in inputs], name, isinstance(action, list))
            stage.tasks.append(task)
            stage.after.update(it.stage for it in task.inputs if it.stage is not stage)
            own[key] = task, []
            steps.append((task, action, [box for _, box in inputs], own[key][1]))
            if is_kept:
                self.kept[key] = own[key]
        self.waiting[stage] = steps[::-1]
        self.stages.append(stage)

    def fetch(self, keys: list[int]) -> list[bytes]:
        stage = self.kept[keys[0]][0].stage
        with self.turn:
            steps = self.waiting.pop(stage)
            _wait_for_client()
            while steps:
                task, action, boxes, result = steps.pop()
                if isinstance(action, list):
                    result += [boxes[0][index] for index in action]
                else:
                    parts, start = [part for box in boxes for part in box], time.process_time()
                    result += _native.run_task(action, parts, Settings(threads=1))
                    task.seconds = time.process_time() - start
                task.size = sum(map(len, result))
            self.last = {stage}
        for key in keys:
            self.kept[key][0].is_fetched = True
        return [part for key in keys for part in self.kept[key][1]]

    def release(self, key: int) -> None:
        del self.kept[key]


def record(digits: int, capacity: Capacity) -> tuple[list[Stage], object]:
    """The stages of log 10, and its digits."""
    recorder = Recorder()
    # A collection would count as the time of a task.
    gc.disable()
    texts = _native.compute_on(
        recorder, capacity, Request("log", ["10"], digits=digits), Settings()
    )
    gc.enable()
    return recorder.stages, texts
