"""What the benchmarks measure: for each suite its rows, and for each row its commands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from measure import Command
from programs import PEER, PROBE, RAMALOG, TARGET

CONSTANTS = ["log 2", "log 10", "log 3", "log 5", "log 7", "atan 1/239"]
MAIN_JOB = ["log 2", "log 10", "log 11", "atan 1/239", "calc pi", "log --primes 25"]
CLASSICAL = ["pi", "e", "sqrt(2)", "zeta3", "catalan", "euler"]
EXPRESSIONS = [
    "sqrt(2)",
    "2^(1/3)",
    "exp(pi*sqrt(163))",
    "log(pi)",
    "tan(1)",
    "asin(1/3)",
    "cos(pi/7)",
]
KERNEL_FLAGS = {"ifma": "avx512ifma", "avx2": "avx2", "portable": ""}
KERNELS = [name for name, flag in KERNEL_FLAGS.items() if flag in Path("/proc/cpuinfo").read_text()]


@dataclass(frozen=True)
class Row:
    job: str
    size: int
    repeats: int
    commands: dict[str, Command]


@dataclass(frozen=True)
class Suite:
    method: str
    unit: str
    rows: Callable[[], Iterator[Row]]
    ratios: list[tuple[str, str]]
    """Pairs of commands: the speed of the first is given as a multiple of the second's."""
    weighed: tuple[str, ...] = ()
    """The commands whose peak memory is given."""
    predicted: bool = False


def ramalog(job: str, digits: int, *options: str, threads: int = 2) -> Command:
    return Command(
        [RAMALOG, *job.split(), "--digits", digits, "--threads", threads, "-q", *options]
    )


def peer(library: str, job: str, digits: int) -> Command:
    return Command([PEER, library, digits, *job.split()], most_runs=1 if library == "mpfr" else 99)


def gp(job: str, digits: int) -> Command:
    function, argument = job.split()
    script = f"""
        default(realprecision, {digits + 20}); y = {function}({argument});
        print(floor(y), ".", strprintf("%0{digits}d", floor(frac(y) * 10^{digits})))
    """
    return Command(["gp", "-q", "-f", "-s", "2G", "-D", "nbthreads=2"], script, most_runs=1)


def timed(*words: str | int | Path) -> Command:
    return Command(words, in_process=True)


def products() -> Iterator[Row]:
    round_sizes = [8, 16, 32, 64, 100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6]
    past_powers = [2**exponent + 1 for exponent in (7, 9, 11, 14, 16, 18, 20, 21)]
    for limbs in sorted([*round_sizes, *past_powers, 4 * 10**6]):
        commands = {k: timed(PROBE, "product", limbs, k) for k in KERNELS if k != "portable"}
        commands["FLINT"] = timed(PEER, "product", limbs)
        yield Row("product", limbs, 9 if limbs < 10**6 else 5, commands)


def constants() -> Iterator[Row]:
    for digits, repeats in [(10**6, 7), (3_700_000, 3), (10**7, 3), (43_000_000, 1), (10**8, 1)]:
        for job in MAIN_JOB if digits <= 10**7 else MAIN_JOB[:-1]:
            flint = replace(peer("flint", job, digits), most_runs=1 if digits > 10**6 else 99)
            yield Row(job, digits, repeats, {"ramalog": ramalog(job, digits), "FLINT": flint})


def classical() -> Iterator[Row]:
    for digits, repeats in [(10**6, 11), (10**7, 3), (10**8, 1)]:
        for name in [*CLASSICAL, "2*lemniscate"]:
            job = f"calc {name}"
            commands = {"ramalog": ramalog(job, digits)}
            if name in CLASSICAL and (name != "euler" or digits <= 10**7):
                once = name == "euler" and digits == 10**7
                commands["FLINT"] = replace(peer("flint", job, digits), most_runs=1 if once else 99)
            yield Row(job, digits, repeats, commands)


def expressions() -> Iterator[Row]:
    joined, plain = "calc log(2)+log(3)+log(5)", "log 30"
    jobs = [f"calc {text}" for text in EXPRESSIONS]
    digits = 10**5
    for job in jobs:
        ours = timed(PROBE, "cold", digits, *job.split())
        flint = timed(PEER, "flint", digits, *job.split())
        yield Row(job, digits, 31, {"ramalog": ours, "FLINT": flint})
    logs = [timed(PROBE, "cold", digits, *job.split()) for job in (joined, plain)]
    yield Row(joined, digits, 31, {"ramalog": logs[0], plain: logs[1]})
    digits = 10**7
    for job in jobs:
        commands = {"ramalog": ramalog(job, digits), "FLINT": peer("flint", job, digits)}
        is_root = job.removeprefix("calc ") in ("sqrt(2)", "2^(1/3)", "cos(pi/7)")
        yield Row(job, digits, 5 if is_root else 1, commands)
    commands = {"ramalog": ramalog(joined, digits), plain: ramalog(plain, digits)}
    yield Row(joined, digits, 5, commands)


def kernels() -> Iterator[Row]:
    for digits, job in [(10**6, "log 2"), *((10**7, job) for job in CONSTANTS)]:
        commands = {kernel: ramalog(job, digits, "--kernel", kernel) for kernel in KERNELS[-2:]}
        commands |= {"FLINT": peer("flint", job, digits), "MPFR": peer("mpfr", job, digits)}
        if digits <= 10**6:
            commands["PARI/GP"] = gp(job, digits)
        yield Row(job, digits, 3, commands)


def small() -> Iterator[Row]:
    for digits in (10**3, 10**4, 10**5):
        for job in CONSTANTS:
            ours = timed(PROBE, "cold", digits, *job.split())
            flint = timed(PEER, "flint", digits, *job.split())
            yield Row(job, digits, 51, {"ramalog": ours, "FLINT": flint})


def many() -> Iterator[Row]:
    primes = ["log --primes 13", "log --primes 25", "atan --primes 13"]
    jobs = [(job, digits) for digits in (10**6, 10**7) for job in primes]
    jobs += [("log 16290047", 10**7), ("log 999983/1013", 10**6), ("log --range 2..10000", 10**4)]
    for job, digits in jobs:
        commands = {"ramalog": ramalog(job, digits), "FLINT": peer("flint", job, digits)}
        yield Row(job, digits, 7 if digits < 10**7 else 3, commands)


def elementary() -> Iterator[Row]:
    cases = [(10**4, 1, 11), (10**4, 50, 5), (10**5, 50, 3), (10**6, 1, 3), (10**7, 1, 1)]
    for digits, calls, repeats in cases:
        for function in ("exp", "log", "sin", "atan"):
            job = (function, digits, calls)
            commands = {"ramalog": timed(PROBE, "elementary", *job)}
            commands["FLINT"] = timed(PEER, "elementary", *job)
            if calls > 1:
                unreduced = timed(PROBE, "unreduced", *job)
                commands["unreduced"] = replace(unreduced, most_runs=1 if digits > 10**4 else 99)
            name = f"{function}, {calls} calls" if calls > 1 else function
            yield Row(name, digits, repeats, commands)


def threads() -> Iterator[Row]:
    for digits, repeats in [(10**6, 21), (10**7, 9), (10**8, 1)]:
        commands = {"1 thread": ramalog("log 2", digits, threads=1)}
        yield Row("log 2", digits, repeats, commands | {"2 threads": ramalog("log 2", digits)})


def long() -> Iterator[Row]:
    job, digits = "log 2", 10**8
    saving = ramalog(job, digits, "--checkpoint", str(TARGET / "checkpoint"))
    commands = {
        "ramalog": ramalog(job, digits),
        "checkpoints": saving,
        "unchecked": ramalog(job, digits, "--no-checks"),
        "500 MB": replace(ramalog(job, digits, "--max-memory", "500MB"), most_runs=3),
        "resumed": replace(saving, killed_at=0.7, most_runs=3),
    }
    yield Row(job, digits, 7, commands)


def huge() -> Iterator[Row]:
    for job in CONSTANTS[:2]:
        yield Row(job, 10**9, 1, {"ramalog": ramalog(job, 10**9)})


WHOLE_PROCESS = "Whole process with decimal output, two threads."
AGAINST_FLINT = [("ramalog", "FLINT")]
BOTH = ("ramalog", "FLINT")

SUITES = {
    "products": Suite(
        "One product of two random numbers, one thread, against `flint_mpn_mul`.",
        "Limbs",
        products,
        [("ifma", "FLINT"), ("avx2", "FLINT")],
    ),
    "constants": Suite(
        f"{WHOLE_PROCESS} Above 10^6 digits FLINT runs once, and above 10^7 all do.",
        "Digits",
        constants,
        AGAINST_FLINT,
        BOTH,
        predicted=True,
    ),
    "classical": Suite(
        f"{WHOLE_PROCESS} At 10^8 digits each side runs once, as does FLINT for euler at 10^7.",
        "Digits",
        classical,
        AGAINST_FLINT,
        BOTH,
        predicted=True,
    ),
    "expressions": Suite(
        "Two threads, with decimal output. At 10^5 digits in process from a cold start, and at 10^7"
        " the whole process, where all but the roots run once.",
        "Digits",
        expressions,
        [*AGAINST_FLINT, ("ramalog", "log 30")],
    ),
    "kernels": Suite(
        f"{WHOLE_PROCESS} MPFR and PARI/GP run once.",
        "Digits",
        kernels,
        [("avx2", "FLINT"), ("portable", "MPFR")],
    ),
    "small": Suite(
        "In process, from a cold start to decimal text, two threads. FLINT's threads are started"
        " before the clock.",
        "Digits",
        small,
        AGAINST_FLINT,
    ),
    "many": Suite(WHOLE_PROCESS, "Digits", many, AGAINST_FLINT, BOTH),
    "elementary": Suite(
        "In process, from a cold start, two threads, on random full-length arguments in [0, 2)."
        " Calls are made one by one. Unreduced is ramalog with no primes kept between calls.",
        "Digits",
        elementary,
        [*AGAINST_FLINT, ("ramalog", "unreduced")],
    ),
    "threads": Suite(
        "Whole process with decimal output.", "Digits", threads, [("2 threads", "1 thread")]
    ),
    "long": Suite(
        f"{WHOLE_PROCESS} Resumed is the run after one that was killed at 70% of its time.",
        "Digits",
        long,
        [(name, "ramalog") for name in ("checkpoints", "unchecked", "500 MB", "resumed")],
        ("ramalog", "500 MB"),
    ),
    "huge": Suite(WHOLE_PROCESS, "Digits", huge, [], ("ramalog",), predicted=True),
}
