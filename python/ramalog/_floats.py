"""Results as the binary floats of mpmath and gmpy2, rounded once and with no decimal digits."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ._machine import type_code
from ._messages import Binary, Request, Round
from ._numbers import NEGATIVE_ZERO

# By gmpy2's numbers and mpmath's letters for them.
ROUNDINGS: tuple[Round, ...] = ("nearest", "zero", "ceiling", "floor", "away")
MPMATH_LETTERS = "ndcfu"
# gmpy2 gets this many bits more than its precision.
GUARD_BITS = 32
# Where these are zero at -0, they are -0.
KEEP_SIGN_OF_ZERO = {"calc", "sin", "tan", "asin", "atan", "atan2", "sinh", "tanh", "asinh"}
KEEP_SIGN_OF_ZERO |= {"atanh", "expm1", "log1p", "sqrt", "cbrt", "erf", "floor", "ceil", "lambertw"}

# (m, twos) for m * 2**twos.
Exact = tuple[int, int]
# Computes the results of a request.
Run = Callable[[Request], list[Any]]


class FloatType(NamedTuple):
    """A library's floats under its present settings."""

    precision: int
    round: Round
    values: Callable[[Request, Run], list[Any]]


def mantissa(result: Binary) -> int:
    magnitude = int.from_bytes(result[1], "big")
    return -magnitude if result[0] else magnitude


def float_type(kind: Any) -> FloatType:
    # Whoever passes one of gmpy2's types has imported it.
    gmpy2 = sys.modules.get("gmpy2")
    if gmpy2 is not None and kind is gmpy2.mpfr:
        context = gmpy2.get_context()
        return FloatType(context.precision, ROUNDINGS[context.round], _mpfr_values)
    if isinstance(kind, type) and hasattr(kind, "_mpc_") and hasattr(kind, "context"):
        kind = kind.context.mpf
    if isinstance(kind, type) and hasattr(kind, "_mpf_") and hasattr(kind, "context"):

        def values(request: Request, run: Run) -> list[Any]:
            return [kind((mantissa(result), result[2])) for result in run(request)]

        precision, letter = kind.context._prec_rounding
        return FloatType(precision, ROUNDINGS[MPMATH_LETTERS.index(letter)], values)
    if code := type_code(kind):
        return FloatType(53 if code == "d" else 24, "nearest", lambda request, run: run(request))
    raise TypeError(
        "to must be float, complex, numpy.float64, numpy.float32, mpmath.mpf, mpmath.mpc"
        f" or gmpy2.mpfr, not {kind!r}"
    )


def _subset(request: Request, indices: list[int]) -> tuple[Request, list[int]]:
    """A request that has the values at these indices, and where it has them."""
    if request.is_one_call or request.primes:
        return replace(request, primes=request.primes and indices[-1] + 1), indices
    span = request.span
    arguments = [str(span[0] + i) if span else request.arguments[i] for i in indices]
    return replace(request, arguments=arguments, span=None), list(range(len(indices)))


def _with_guard_bits(request: Request, run: Run, normal: range) -> list[Exact]:
    """For each value, a number that every rounding to the request's bits or fewer takes alike.

    Floats with exponents in `normal` have all their bits.
    """
    longer = replace(request, digits=request.digits + GUARD_BITS, round="nearest")
    values = [(mantissa(result), result[2]) for result in run(longer)]
    # These are floats or ties. A sticky bit must say on which side the value lies, if on any.
    close = [i for i, (m, _) in enumerate(values) if m and m % 2 ** (GUARD_BITS - 1) == 0]
    if not close:
        return values
    subset, places = _subset(longer, close)
    try:
        floors, ceilings = (
            run(replace(subset, round="floor")),
            run(replace(subset, round="ceiling")),
        )
    except ValueError:
        # A value cannot be told from a float. That float is still the nearest.
        unclear = [values[i] for i in close]
        if request.round in ("nearest", "half-up") and all(
            m % 2**GUARD_BITS == 0 and m.bit_length() + twos in normal for m, twos in unclear
        ):
            return values
        raise
    for i, place in zip(close, places, strict=True):
        m, twos = values[i]
        floor, ceiling = ((mantissa(it), it[2]) for it in (floors[place], ceilings[place]))
        values[i] = (4 * m + (floor == values[i]) - (ceiling == values[i]), twos - 2)
    return values


def _mpfr_values(request: Request, run: Run) -> list[Any]:
    """The one rounding is gmpy2's own, with its exponent range, subnormals, flags and traps."""
    gmpy2 = sys.modules["gmpy2"]
    context, plain, values = gmpy2.get_context(), gmpy2.context(), []

    def rounded(context: Any, m: int, twos: int, is_negative: bool) -> Any:
        # A fraction is exact and within the exponent range at any length, as m may not be.
        digits = f"{abs(m):x}"
        exact = gmpy2.mpfr(f"{'-' * is_negative}0.{digits}", 4 * len(digits), 16, plain)
        # All that is far outside the range rounds alike.
        twos = max(context.emin - 8, min(twos + 4 * len(digits), context.emax + 8))
        return context.mul_2exp(exact, twos) if twos >= 0 else context.div_2exp(exact, -twos)

    def mode(m: int, twos: int) -> Round:
        if request.round != "half-up":
            return request.round
        # MPFR lacks it. Only a tie that went toward zero rounds otherwise if a little larger.
        quiet = gmpy2.context(precision=context.precision, subnormalize=context.subnormalize)
        quiet.emin, quiet.emax = context.emin, context.emax
        own, larger = (rounded(quiet, 4 * abs(m) + more, twos - 2, False) for more in (0, 1))
        return "nearest" if m == 0 or own == larger else "away"

    normal = range(context.emin + context.precision, context.emax + 1)
    results, own = _with_guard_bits(request, run, normal), context.round
    zeros = list(request.arguments) if request.function in KEEP_SIGN_OF_ZERO else []
    try:
        for index, (m, twos) in enumerate(results):
            is_negative_zero = m == 0 and zeros[index : index + 1] == [NEGATIVE_ZERO]
            context.round = ROUNDINGS.index(mode(m, twos))
            values.append(rounded(context, m, twos, m < 0 or is_negative_zero))
    finally:
        context.round = own
    return values
