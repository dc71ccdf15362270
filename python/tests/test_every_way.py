"""The same random expressions through every way to compute them, against Arb."""

import ctypes
import math
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import pytest

import flint
import ramalog
import reference

KERNELS = ["ifma", "avx2", "neon", "portable"]
# Each maps positive numbers to positive numbers.
UNARY = {
    "sqrt({})": lambda x: x.sqrt(),
    "cbrt({})": lambda x: x.root(3),
    "log(2+{})": lambda x: (2 + x).log(),
    "exp(-1/(1+{}))": lambda x: (-1 / (1 + x)).exp(),
    "(2+sin({}))": lambda x: 2 + x.sin(),
    "(2+cos({}))": lambda x: 2 + x.cos(),
    "atan({})": lambda x: x.atan(),
    "tanh({})": lambda x: x.tanh(),
    "asinh({})": lambda x: x.asinh(),
    "agm(1,{})": lambda x: x.agm(1),
}
BINARY = {
    "({}+{})": lambda x, y: x + y,
    "({}*{})": lambda x, y: x * y,
    "({}/{})": lambda x, y: x / y,
}
CONSTANTS = {"pi": flint.arb.pi, "e": flint.arb.const_e, "catalan": flint.arb.const_catalan}


def shape(rng, depth):
    """An expression in X, and its value as a function of X."""
    if depth == 0:
        return "X", lambda x: x
    text, inner = shape(rng, depth - 1)
    if depth == 1 or rng.random() < 0.5:
        form, function = rng.choice(list(UNARY.items()))
        return form.format(text), lambda x: function(inner(x))
    form, function = rng.choice(list(BINARY.items()))
    name, constant = rng.choice(list(CONSTANTS.items()))
    return form.format(text, name), lambda x: function(inner(x), constant())


def twins(rng, depth):
    """One expression at two near numbers, which agree modulo 2^61 - 1 and in their first limbs."""
    text, function = shape(rng, depth)
    whole, shift = rng.randint(2, 99), rng.randint(130, 400)
    shifts = shift, shift + 61 * rng.randint(1, 3)
    first, second = (text.replace("X", f"({whole}+2^-{it})") for it in shifts)
    weight = rng.choice([1, -2])

    def value():
        x, y = (function(whole + flint.arb(2) ** -it) for it in shifts)
        return x + weight * y

    return f"{first}+({weight})*{second}", value


def digits(value, places):
    """What Arb gives, cut after `places` places."""
    flint.ctx.prec = int(places * 3.33) + 2000
    x = value()
    text = str((abs(x) * flint.fmpz(10) ** places).floor().unique_fmpz()).zfill(places + 1)
    return f"{'-' if x < 0 else ''}{text[:-places]}.{text[-places:]}"


@pytest.fixture(scope="module")
def in_c():
    """The function that computes by the C library, for each kernel that the processor has."""
    packages = ["-p", "ramalog", "-p", "ramalog-arith", "-p", "ramalog-capi"]
    build = ["cargo", "build", "--quiet", "--all-features", "--lib", "--tests", *packages]
    subprocess.run(build, cwd=reference.ROOT, check=True)
    folder = reference.ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
    name = {"darwin": "libramalog.dylib", "win32": "ramalog.dll"}
    library = ctypes.CDLL(str(folder / name.get(sys.platform, "libramalog.so")))

    def calc(expression, places, kernel):
        text = ctypes.c_char_p()
        arguments = expression.encode(), ctypes.c_uint64(places), 0, 1, 0
        assert library.ramalog_set_kernel(kernel.encode()) == 0
        assert library.ramalog_calc(ctypes.byref(text), *arguments) == 0
        found = text.value.decode()
        library.ramalog_free(text)
        return found

    return calc, [it for it in KERNELS if library.ramalog_set_kernel(it.encode()) == 0]


def program(*words):
    return [sys.executable, "-m", "ramalog", *map(str, words)]


@pytest.mark.parametrize("places", [30, 300, 6000])
def test_short_and_in_memory(places, in_c):
    rng, (calc, kernels) = reference.generator(f"every way {places}"), in_c
    cases = [twins(rng, rng.randint(1, 4)) for _ in range(reference.cases(40))]
    expected = [digits(value, places) for _, value in cases]
    for kernel in kernels:
        for (text, _), truth in zip(cases, expected, strict=True):
            assert f"{ramalog.calc(text, digits=places, kernel=kernel):f}" == truth, text
            assert calc(text, places, kernel) == truth, text
        command = program("calc", "-i", "-", "-d", places, "--kernel", kernel)
        lines = "\n".join(text for text, _ in cases)
        done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
        assert done.stdout.split() == expected


def ball(x: Fraction) -> flint.arb:
    return flint.arb(flint.fmpq(x.numerator, x.denominator))


def argument(rng: random.Random, size: float) -> tuple[str, Callable[[], flint.arb]]:
    """A positive number near `size`: a rational whose numbers have 2 to 300 bits, or a long one."""
    bits = rng.choice([2, 6, 11, 16, 22, 26, 31, 40, 52, 58, 63, 70, 300, 0, 0, 0, 0])
    below = rng.choice([1 << bits, rng.getrandbits(bits) + 2]) if bits else 1000
    x = Fraction(int(Fraction(size) * below) + 1, below) if size > 1e-3 else Fraction(size)
    if bits:
        return f"{x}", lambda: ball(x)
    return f"{x}*sqrt(101)/10", lambda: ball(x) * flint.arb(101).sqrt() / 10


def erfc(x: flint.arb) -> flint.arb:
    """For x > 0. Arb's own gives only a bound where x is large and not exact."""
    if x < 1000:
        return x.erfc()
    return (x * x).hypgeom_u(0.5, 0.5) / (x * x).exp() / flint.arb.pi().sqrt()


def special(rng: random.Random, name: str, count: int) -> tuple[str, Callable[[], flint.arb]]:
    """A call of a special function, at a size where its method changes for `count` digits."""
    bits, sign = count * 3.33 + 30, rng.choice([1, -1])
    anywhere = rng.choice([rng.uniform(0, 1), rng.uniform(1, 9), 2 ** rng.uniform(-1000, 0)])
    if name == "gamma":
        sizes = [anywhere, anywhere, bits / rng.uniform(1, 6), 2 ** rng.uniform(3, 49)]
        text, x = argument(rng, rng.choice(sizes))
        if text.isdigit():
            sign = 1
        return f"gamma({sign}*{text})", lambda: (sign * x()).gamma()
    if name == "factorial":
        n = int(rng.choice([bits**2 / 1600 * rng.uniform(0.5, 1.5), 2 ** rng.uniform(0, 49)]))
        return f"{n}!", flint.arb(n + 1).gamma
    if name in ("erf", "erfc"):
        sizes = [anywhere, (bits * rng.uniform(0, 0.1)) ** 0.5, (bits * rng.uniform(0.2, 1)) ** 0.5]
        far = [2 ** rng.uniform(3, 26)] if name == "erfc" else []
        text, x = argument(rng, rng.choice(sizes + far))
        sign = 1 if far and rng.random() < 0.8 else sign
        if name == "erfc" and sign > 0:
            return f"erfc({text})", lambda: erfc(x())
        return f"{name}({sign}*{text})", lambda: getattr(sign * x(), name)()
    if name == "lambertw":
        branch, place = rng.choice([0, -1]), rng.choice(["gap", "negative", "positive"])
        if place == "gap":
            text, x = argument(rng, 2 ** -rng.choice([rng.uniform(3, 9), rng.uniform(9, 400)]))
            return f"lambertw({text}-1/e,{branch})", lambda: (x() - flint.arb(-1).exp()).lambertw(
                branch
            )
        if place == "negative":
            text, x = argument(rng, rng.choice([anywhere, 2 ** rng.uniform(0, 1000)]))
            return f"lambertw(-1/(e+{text}),{branch})", lambda: (
                -1 / (flint.arb.const_e() + x())
            ).lambertw(branch)
        text, x = argument(rng, rng.choice([anywhere, 2 ** rng.uniform(0, 1000)]))
        return f"lambertw({text})", lambda: x().lambertw()
    if name == "zeta":
        euler = bits / math.log2(bits**2 / 1024 + bits) * rng.uniform(0.7, 1.4)
        n = int(rng.choice([rng.uniform(2, 12), rng.uniform(2, 80), euler + 2, 2 * bits]))
        n = n if count < 5000 or n % 2 == 0 or n > euler else n % 16 + 2
        n = n if rng.random() < 0.8 else 1 - 2 * n
        return f"zeta({n})", lambda: flint.arb(n).zeta()
    assert name == "harmonic"
    text, x = argument(rng, rng.choice([rng.uniform(0, 9), 2 ** rng.uniform(3, 70)]))
    s = rng.choice([1, 1, 2, 3, 10, 200])
    if s == 1:
        return f"harmonic({text})", lambda: (x() + 1).digamma() + flint.arb.const_euler()
    return f"harmonic({text}, {s})", lambda: flint.arb(s).zeta() - flint.arb(s).zeta(x() + 1)


def assert_nearest(text: str, printed: str, value: Callable[[], flint.arb], count: int) -> None:
    """That `printed` is within half a unit of its last place, which is digit number `count`."""
    mantissa, _, exponent = printed.partition("e")
    whole, _, fraction = mantissa.partition(".")
    assert len((whole + fraction).lstrip("-0")) == count, text
    flint.ctx.prec = int(count * 3.33) + 1500
    scaled = value() * flint.arb(10) ** (len(fraction) - int(exponent or 0))
    assert abs(scaled - flint.fmpz(whole + fraction)) < 0.5 + flint.arb(2) ** -40, text


SPECIAL = ["gamma", "factorial", "erf", "erfc", "lambertw", "zeta"]
# Digits and cases. They lie on both sides of the precisions at which a method changes.
LENGTHS = {1: 40, 17: 150, 60: 150, 190: 80, 700: 60, 2300: 20, 5200: 6}
HARMONIC = [("harmonic", *length) for length in LENGTHS.items() if length[0] < 1000]
LONG = [("gamma", 12_000, 2), ("gamma", 12_500, 2), ("erfc", 14_000, 5), ("erf", 80_000, 3)]
LONG += [("lambertw", 50_000, 3), ("zeta", 19_000, 4), ("zeta", 20_000, 4)]


@pytest.mark.parametrize(
    ("name", "count", "cases"),
    [(name, *length) for name in SPECIAL for length in LENGTHS.items()] + HARMONIC + LONG,
)
def test_special_functions(name: str, count: int, cases: int) -> None:
    rng = reference.generator(f"{name} {count}")
    calls = [special(rng, name, count) for _ in range(reference.cases(cases))]
    lines = "\n".join(text for text, _ in calls)
    for options in [[], ["--verify"]] if count < 10_000 else [[]]:
        command = program("calc", "-i", "-", "--significant", count, *options)
        done = subprocess.run(command, input=lines, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        for (text, value), printed in zip(calls, done.stdout.split(), strict=True):
            assert_nearest(text, printed, value, count)


def saves(folder):
    return set(Path(folder).glob("*.p[ia]*"))


@pytest.mark.parametrize("limit", ["1GB", "15MB"])
def test_killed_and_resumed_in_memory_and_on_disk(limit, in_c, tmp_path):
    rng, kernels, places = reference.generator("every way, long"), in_c[1], 1_200_000
    for _ in range(max(1, reference.SCALE // 10)):
        text, value = twins(rng, 2)
        options = ["-d", places, "-j", 1, "--max-memory", limit, "--swap", "disk", "-o", "out"]
        options += ["--checkpoint", "saves", "--checkpoint-every", 0, "--time"]
        for kills_left in [3, 2, 1, 0]:
            before = saves(tmp_path / "saves")
            kernel = rng.choice(kernels) if kills_left else "auto"
            command = program("calc", text, *options, "--kernel", kernel)
            run = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
            while kills_left and run.poll() is None and saves(tmp_path / "saves") <= before:
                time.sleep(0.01)
            if kills_left:
                time.sleep(rng.random() / 4)
                run.kill()
            notes = run.communicate()[1]
        assert run.returncode == 0 and ("with swap" in notes) == (limit == "15MB"), notes
        assert (tmp_path / "out").read_text().strip() == digits(value, places), text
        (tmp_path / "out").unlink()
