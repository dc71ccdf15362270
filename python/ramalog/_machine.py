"""Results as machine floats and arrays of them. With these, a float is an argument too."""

from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from . import _native
from ._limits import require_memory
from ._messages import Encoded, Request, Settings
from ._numbers import NEGATIVE_ZERO, encode

# Every integer up to this size is a double.
MAX_INTEGER = 2**53
# An array's argument and its value are each held about this many times.
BYTES_PER_DOUBLE = 8 * 5


def type_code(kind: object) -> str | None:
    """The letter of `array` for this type or its parts, if those are machine floats."""
    # Whoever passes one of NumPy's types has imported it.
    numpy = sys.modules.get("numpy")
    if kind in (float, complex) or (numpy and kind in (numpy.float64, numpy.complex128)):
        return "d"
    return "f" if numpy and kind is numpy.float32 else None


def encode_double(x: Any) -> Encoded:
    """As `encode`, but a float is taken, and what a double plainly holds becomes one."""
    numpy = sys.modules.get("numpy")
    if isinstance(x, float) or (type(x) is int and abs(x) <= MAX_INTEGER):
        return float(x)
    if numpy and isinstance(x, numpy.floating):
        is_double = x.itemsize <= 8 or x == 0 or not numpy.isfinite(x)
        return float(x) if is_double else encode(Fraction(*x.as_integer_ratio()))
    if isinstance(x, complex) or (numpy and isinstance(x, numpy.complexfloating)):
        return [_exact(encode_double(part)) for part in (x.real, x.imag)]
    encoded = encode(x)
    return -0.0 if encoded == NEGATIVE_ZERO else encoded


def is_array(arguments: object) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(arguments, numpy.ndarray)


def of_array(numbers: Any) -> Sequence[Encoded]:
    """The elements of one of NumPy's arrays, row by row."""
    numpy = sys.modules["numpy"]
    require_memory(BYTES_PER_DOUBLE * numbers.size, "the array")
    flat, kind = numpy.asarray(numbers).ravel(), numbers.dtype.kind
    if (kind == "f" and flat.itemsize <= 8) or (
        kind in "iu" and ((flat >= -MAX_INTEGER) & (flat <= MAX_INTEGER)).all()
    ):
        return array("d", flat.astype("d", copy=False).tobytes())
    return [encode_double(x) for x in flat]


def as_results(values: Any, arguments: Any, kind: type) -> Any:
    """An array if the arguments or the type are NumPy's, and else a list."""
    if kind in (float, complex) and not is_array(arguments):
        return list(values)
    numpy = sys.modules["numpy"]
    results = numpy.asarray(values, kind)
    if not is_array(arguments):
        return results
    results = results.reshape(arguments.shape)
    return numpy.ma.array(results, mask=arguments.mask) if hasattr(arguments, "mask") else results


def _exact(x: Encoded) -> Encoded:
    if not isinstance(x, float):
        return x
    if not math.isfinite(x):
        raise ValueError(
            f"{x} is taken only by a real function whose other arguments are floats too"
        )
    return encode(Fraction(x))


def values(request: Request, code: str, settings: Settings) -> Sequence[float]:
    """The values. Those at doubles have a faster way, which also knows -0, infinities and NaN."""
    name, arguments, base = request.function, request.arguments, request.base
    arity = len(arguments) if request.is_one_call else 1

    def at_doubles(doubles: array[float]) -> array[float]:
        if isinstance(base, float):
            pairs = array("d", [base]) * (2 * len(doubles))
            pairs[::2] = doubles
            doubles = pairs
        count, data = arity + (base is not None), doubles.tobytes()
        return array(
            code, _native.floats_at(name, count, data, request.round, code == "f", settings)
        )

    def by_request(arguments: Sequence[Encoded]) -> array[float]:
        exact = replace(request, arguments=list(map(_exact, arguments)))
        exact.base = None if base is None else _exact(base)
        return array(code, _native.floats_of(exact, code == "f", settings))

    has_own_base = base is None or (isinstance(base, float) and name == "log" and arity == 1)
    if name == "calc" or request.complex_values or not (arguments and has_own_base):
        return by_request(arguments)
    is_plain = not request.verify and request.formula is None
    if isinstance(arguments, array) and is_plain:
        return at_doubles(arguments)
    floats = {i: x for i, x in enumerate(arguments) if isinstance(x, float)}
    doubles = {i: x for i, x in floats.items() if is_plain or x == 0 or not math.isfinite(x)}
    if request.is_one_call:
        is_direct = doubles and len(floats) == arity
        return at_doubles(array("d", floats.values())) if is_direct else by_request(arguments)
    others = [x for i, x in enumerate(arguments) if i not in doubles]
    direct = iter(at_doubles(array("d", doubles.values())))
    rest = iter(by_request(others) if others else ())
    return array(code, (next(direct if i in doubles else rest) for i in range(len(arguments))))
