"""The ways to compute a case, each against its peer. Values that differ end the program."""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cases import CASES, Case

ROUNDS = 3
SHORT_DIGITS = 16

Times = Iterator[tuple[str, float, float]]
"""The names of some ways, with our seconds for a value and the peer's."""


@dataclass(frozen=True)
class Task:
    case: Case
    digits: int
    is_full: bool
    """Whether the arguments are as long as the result."""
    programs: Path
    threads: int
    seconds: float
    """About the time of one run."""

    def draw(self, count: int, binary: bool = False) -> list[list[str]]:
        length = self.digits if self.is_full else SHORT_DIGITS
        return [self.case.draw(length, binary) for _ in range(count)]

    def written(self, arguments: Sequence[str]) -> str:
        return self.case.text.format(**dict(zip("xy", arguments, strict=False)))

    def peer(self, mode: str, precision: int) -> list[str | Path]:
        return [self.programs / "short-peer", mode, str(CASES.index(self.case)), str(precision)]

    def require(self, agree: bool) -> None:
        if not agree:
            sys.exit(f"{self.case.name} at {self.digits} digits: the values differ")


def _run(command: Sequence[str | Path], parts: Sequence[Sequence[str]]) -> tuple[float, bytes]:
    """The seconds and the output of a process for each part. For one thread that is CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(index)) for index in range(len(parts))]
        for path, lines in zip(paths, parts, strict=True):
            path.write_text("".join(line + "\n" for line in lines))
        start, processes = time.perf_counter(), []
        for path in paths:
            with path.open() as source, path.with_suffix(".out").open("w") as sink:
                processes.append(subprocess.Popen(command, stdin=source, stdout=sink))
        ends = [os.wait4(process.pid, 0) for process in processes]
        wall, usage = time.perf_counter() - start, ends[0][2]
        if any(status for _, status, _ in ends):
            sys.exit(f"failed: {' '.join(map(str, command))}, at {parts[0][0][:60]} or later")
        output = b"".join(path.with_suffix(".out").read_bytes() for path in paths)
    is_serial = len(parts) == 1 and ("--threads" not in command or command[-1] == "1")
    return usage.ru_utime + usage.ru_stime if is_serial else wall, output


def _text_to_text(
    task: Task, command: Sequence[str | Path], line: Callable[[list[str]], str], threads: int
) -> tuple[float, float]:
    """Whole processes. The peer gets bare arguments, in one process for each thread."""
    # As many values as a usual function gives in the time, or fewer if the peer is slow.
    count = int(task.seconds / (1.5e-6 + 8e-10 * task.digits**1.6)) + 1
    pilot = [" ".join(it) for it in task.draw(count // 50 + 1)]
    seconds = _run(task.peer("list", task.digits), [pilot])[0]
    count = min(count, int(2 * task.seconds * len(pilot) / max(seconds, 1e-4)) + 1)
    arguments = task.draw(count)
    lines, bare = [line(it) for it in arguments], [" ".join(it) for it in arguments]
    share = math.ceil(count / threads)
    parts = [bare[start : start + share] for start in range(0, count, share)]
    runs = [
        (_run(command, [lines]), _run(task.peer("list", task.digits), parts)) for _ in range(ROUNDS)
    ]
    task.require(all(ours[1] == theirs[1] for ours, theirs in runs))
    own, peer = (min(run[side][0] for run in runs) / count for side in (0, 1))
    return own, peer


def lists(task: Task) -> Times:
    """`ramalog NAME --input` for a function of one argument, and else `ramalog calc --input`."""
    is_unary = bool(task.case.symbol) and len(task.case.domains) == 1
    name = task.case.symbol if is_unary else "calc"
    options = ["--input", "-", "--digits", str(task.digits), "--threads", str(task.threads)]
    line = (lambda it: it[0]) if is_unary else lambda it: f"({task.written(it)})"
    yield (
        "list",
        *_text_to_text(task, [task.programs / "ramalog", name, *options], line, task.threads),
    )


def c_calls(task: Task) -> Times:
    """`ramalog_calc`."""
    command = [*task.peer("library", task.digits), task.programs / "libramalog.so"]
    yield "c", *_text_to_text(task, command, task.written, 1)


def rust_calls(task: Task) -> Times:
    """Warm calls at binary arguments: plain, on a context, and on a context into fixed point."""
    if task.case.is_complex:
        return
    bits, arguments = (
        math.ceil(task.digits * math.log2(10)),
        task.draw(min(200, 8000 // task.digits + 1), True),
    )
    bare = [" ".join(it) for it in arguments]
    lines = bare if task.case.symbol else [task.written(it) for it in arguments]
    command: list[str | Path] = [
        task.programs / "examples/short-calls",
        task.case.symbol or "calc",
        str(bits),
    ]
    times = []
    for _ in range(ROUNDS):
        ours = _run(command, [lines])[1].split()
        theirs = _run(task.peer("calls", bits), [bare])[1].split()
        task.require(ours[:-3] == theirs[:-2])
        times.append([float(it) for it in ours[-3:] + theirs[-2:]])
    plain, context, fixed, peer, converted = map(min, zip(*times, strict=True))
    yield from [("rust", plain, peer), ("context", context, peer), ("fixed", fixed, converted)]


def python_calls(task: Task) -> Times:
    """From text to `Decimal`, and from `mpf` to `mpf`. mpmath always gets its arguments ready."""
    import mpmath

    import ramalog

    def mean(function: Callable[..., Any], lines: Sequence[Sequence[Any]]) -> float:
        start = time.process_time()
        for line in lines:
            function(*line)
        return (time.process_time() - start) / len(lines)

    case, mpmath.mp.dps = task.case, task.digits
    sys.set_int_max_str_digits(0)
    texts = task.draw(min(100, 8000 // task.digits + 1))
    floats = [[mpmath.mpf(x) for x in line] for line in texts]
    names = ", ".join("xy"[: len(case.domains)])
    scope = {**vars(mpmath), "ramalog": ramalog}
    peer = eval(f"lambda {names}: {case.mpmath}", scope)
    # Python takes the base of a logarithm as a keyword.
    start = {"log(x, y)": "log(x, base=y, "}.get(
        case.name, f"{case.symbol}({names}{', ' * bool(names)}"
    )
    sides: list[tuple[str, str, Sequence[Sequence[Any]]]] = [
        ("python", f"{names}: ramalog.{start}digits={task.digits})", texts),
        ("mpf", f"{names}: ramalog.{start}to=mpf)", floats),
    ]
    if not case.symbol:
        lines = [[task.written(it)] for it in texts]
        sides = [("python", f"x: ramalog.calc(x, digits={task.digits})", lines)]
    for way, source, given in sides:
        ours = eval(f"lambda {source}", scope)
        for line, ready in zip(given, floats, strict=True):
            value, expected = ours(*line), peer(*ready)
            value = mpmath.mpc(str(value.real), str(value.imag))
            task.require(
                abs(value - expected) < (1 + abs(expected)) * mpmath.mpf(10) ** (4 - task.digits)
            )
        # Enough calls to start the tables of this length.
        mean(ours, list(given) * (300 // len(given) if task.digits < 5000 else 1))
        rounds = [(mean(ours, given), mean(peer, floats)) for _ in range(ROUNDS)]
        yield way, min(it[0] for it in rounds), min(it[1] for it in rounds)
