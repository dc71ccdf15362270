"""Formulas: that of a computation, those of files and of the paper, and their values."""

import hashlib
import json
import os
from collections.abc import Iterable
from typing import Any

from . import _native
from ._compute import compute
from ._limits import MAX_DIGITS, count, optional_count
from ._lists import request_for
from ._messages import Request
from ._native import Formula
from ._numbers import Number
from ._signatures import Path

CONSTANTS = {
    spelling: name
    for name, aliases, parameters, _ in _native.symbols()
    if not parameters
    for spelling in (name, *aliases)
}


def formula(
    function: str,
    arguments: Number | Iterable[Number] | None = None,
    *,
    primes: int | None = None,
    digits: float = 10**8,
    bit_limit: int | None = None,
) -> Formula:
    """The formula by which one or more values are computed to this many digits.

    The function is named as for many(), or is a constant. With "calc", arguments are expressions.
    With bit_limit, the fastest whose coefficients have fewer bits: y-cruncher needs 64.
    """
    if isinstance(function, str) and function in CONSTANTS:
        if arguments is not None or primes is not None:
            raise TypeError(f"{function} takes no arguments")
        request = Request(CONSTANTS[function], [], is_one_call=True)
    elif arguments is None or (isinstance(arguments, Iterable) and not isinstance(arguments, str)):
        request = request_for(function, arguments, primes)
    else:
        request = request_for(function, [arguments], primes)
    if request.size() == 0:
        raise ValueError("a formula needs at least one argument")
    request.digits = count("digits", digits, 0, MAX_DIGITS)
    return _native.plan(request, optional_count("bit_limit", bit_limit, 1, 4096))


def load(path: Path, *, digits: float = 10**8) -> Formula:
    """The formula in a file: ramalog's JSON, y-cruncher's .cfg, or a .pi file of machin-like.org.

    One that does not give the values it names is refused. The logarithms and constants in a
    y-cruncher file get the series that are the fastest at this many digits.
    """
    return _native.load(os.fsdecode(path), count("digits", digits, 0, MAX_DIGITS))


def paper() -> dict[str, Formula]:
    """The 20 formulas of Jorge Zuniga's paper, by their places there, such as "Eq. 26"."""
    return dict(_native.paper())


def evaluate(formula: Formula, **options: Any) -> list[Any] | None:
    """The values of a formula, by its own series. Keywords: help(ramalog)."""
    if not isinstance(formula, Formula):
        raise TypeError(f"formula must be a Formula, not {type(formula).__name__}")
    # An argument for each value gives the request its size, and tells its checkpoint from others.
    document = json.loads(formula.export("json"))
    series = [{**entry, "seconds": 0} for entry in document["series"]]
    identity = [series, document.get("coefficients"), document.get("values")]
    checksum = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).digest()
    request = Request("eval", [int.from_bytes(checksum[:7], "little")] * formula.count)
    values = compute(request, formula=formula, **options)
    return values if request.output is None else None
