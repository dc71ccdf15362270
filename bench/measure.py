"""Runs commands in turn, compares their outputs and prints the times as Markdown."""

import contextlib
import hashlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from programs import ROOT

UNITS = {"ms": 1e-3, "s": 1.0, "h": 3600.0, "MB": 1e6, "GB": 1e9, "TB": 1e12}


@dataclass(frozen=True)
class Command:
    """One way to do a job. It prints the result on stdout."""

    words: Sequence[str | int | Path]
    stdin: str = ""
    in_process: bool = False
    """The command times itself, and prints the seconds on stderr."""
    most_runs: int = sys.maxsize
    killed_at: float = 0.0
    """If set, a run is first killed at this share of its time, and the run after it is timed."""


@dataclass(frozen=True)
class Result:
    seconds: float
    peak_bytes: int
    digest: str
    ending: str
    messages: str = ""


def run(command: Command) -> Result:
    """Runs the command once, with its output in a temporary file."""
    words = [str(word) for word in command.words]
    if command.killed_at:
        seconds = command.killed_at * run(replace(command, killed_at=0.0)).seconds
        with contextlib.suppress(subprocess.TimeoutExpired):
            subprocess.run(words, stdout=subprocess.DEVNULL, timeout=seconds)
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        # A direct child would inherit the peak memory of this process.
        process = subprocess.run(
            ["time", "--format=%M", *words],
            input=command.stdin.encode(),
            stdout=output,
            stderr=subprocess.PIPE,
        )
        seconds = time.perf_counter() - start
        *messages, kilobytes = process.stderr.decode().splitlines()
        if process.returncode != 0:
            sys.exit("\n".join([f"failed: {' '.join(words)}", *messages]))
        output.seek(0)
        digest, ending = hashlib.sha256(), b""
        while block := output.read(1 << 20):
            digest.update(block)
            ending = (ending + block)[-32:]
    if command.in_process:
        seconds = float(messages[-1])
    last, said = ending.decode().rstrip(), "\n".join(messages)
    return Result(seconds, 1024 * int(kilobytes), digest.hexdigest(), last, said)


def prediction(command: Command) -> tuple[float, float]:
    """The seconds and the peak bytes that ramalog's `--dry-run` gives."""
    report = subprocess.check_output([*map(str, command.words), "--dry-run"], text=True)
    figures = re.findall(r"predicted (?:time|memory): (.*)", report)
    seconds, peak_bytes = (quantity(figure) for figure in figures)
    return seconds, peak_bytes


def quantity(text: str) -> float:
    """The seconds or bytes of a figure that ramalog prints."""
    return sum(float(n) * UNITS[unit] for n, unit in re.findall(r"([\d.]+) (\S+)", text))


def reference_ending(job: str, digits: int) -> str:
    """The decimals that end at this place according to outside sources, or none."""
    table = "constant" if job.startswith("calc ") else "reference"
    rows = (ROOT / f"tests/data/{table}-endings.tsv").read_text().splitlines()
    key = f"{job.removeprefix('calc ')}\t{digits}\t"
    return next((row.removeprefix(key) for row in rows if row.startswith(key)), "")


def compare(commands: dict[str, Command], repeats: int, ending: str = "") -> dict[str, Result]:
    """The median run of each command, from alternating runs.

    Stops the program unless all outputs are equal and end in `ending`.
    """
    runs: dict[str, list[Result]] = {name: [] for name in commands}
    first = None
    for repeat in range(repeats):
        for name, command in commands.items():
            if repeat < command.most_runs:
                result = run(command)
                first = first or result
                if result.digest != first.digest or not result.ending.endswith(ending):
                    words = " ".join(map(str, command.words))
                    expected = ending or first.ending
                    sys.exit(f"outputs differ: {words} ends {result.ending}, expected {expected}")
                runs[name].append(result)
    return {name: _median(results) for name, results in runs.items()}


def _median(results: list[Result]) -> Result:
    seconds = statistics.median(result.seconds for result in results)
    peak_bytes = max(result.peak_bytes for result in results)
    return Result(seconds, peak_bytes, results[0].digest, results[0].ending)


def duration(seconds: float) -> str:
    """Three significant digits, with a unit."""
    for unit, size in [("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3)]:
        if seconds < 999.5 * size:
            return f"{seconds / size:#.3g}".rstrip(".") + f" {unit}"
    return f"{seconds:#.3g}".rstrip(".") + " s" if seconds < 999.5 else f"{seconds:.0f} s"


def print_row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_heading(cells: Sequence[str]) -> None:
    print_row(cells)
    print_row("---" for _ in cells)
