"""Many values in one call."""

# The first overload that fits is the likeliest: most arguments are real.
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, SupportsComplex, overload

from . import _machine, _native
from ._complex import PROJECTIONS
from ._compute import compute, encoder
from ._limits import BYTES_PER_VALUE, count, require_memory
from ._messages import Request
from ._numbers import Complex, Number
from ._signatures import Array, DecimalOptions, Float, MachineFloat, Options, Path

if TYPE_CHECKING:
    from typing_extensions import Unpack

MAX_PRIMES = 100_000

# The names of the functions of one argument, by all their spellings.
UNARY = {name: name for name in ("calc", *PROJECTIONS)} | {
    spelling: name
    for name, aliases, parameters, _ in _native.symbols()
    if len(parameters) == 1
    for spelling in (name, *aliases)
}


@overload
def many(
    function: str,
    arguments: Iterable[Number] | None = None,
    *,
    primes: int | None = None,
    bits: float,
    **options: Unpack[Options],
) -> list[int]: ...
@overload
def many(
    function: str, arguments: Array, *, to: type[MachineFloat], **options: Unpack[Options]
) -> Any: ...
@overload
def many(
    function: str,
    arguments: Iterable[Number | complex] | None = None,
    *,
    primes: int | None = None,
    to: type[MachineFloat],
    **options: Unpack[Options],
) -> Sequence[MachineFloat]: ...
@overload
def many(
    function: str,
    arguments: Iterable[Number | SupportsComplex] | None = None,
    *,
    primes: int | None = None,
    to: type[Float],
    **options: Unpack[Options],
) -> list[Float]: ...
@overload
def many(
    function: str,
    arguments: Iterable[Number] | None = None,
    *,
    primes: int | None = None,
    output: Path,
    radix: int = 10,
    **options: Unpack[DecimalOptions],
) -> None: ...
@overload
def many(
    function: str,
    arguments: Iterable[Number] | None = None,
    *,
    primes: int | None = None,
    **options: Unpack[DecimalOptions],
) -> list[Decimal]: ...
@overload
def many(
    function: str, arguments: Iterable[Number | SupportsComplex], **options: Unpack[DecimalOptions]
) -> list[Complex]: ...
def many(
    function: str,
    arguments: Any = None,
    *,
    primes: int | None = None,
    **options: Any,
) -> Any:
    """The values of a function at many arguments, which share their series.

    The function is named by a str: one of one argument, or "calc".
    With primes=n in place of arguments: the logarithms of the first n primes, or atan(b/a) for
    the first n Gaussian primes a+bi. With to=numpy.float64 or numpy.float32, an array gives one of
    the same shape. Other keywords: help(ramalog).
    """
    to: Any = options.get("to")
    request = request_for(function, arguments, primes, to)
    values = compute(request, **options)
    if _machine.type_code(to):
        return _machine.as_results(values, arguments, to)
    return values if request.output is None else None


def request_for(
    function: str, arguments: Iterable[Number] | None, primes: int | None, to: object = None
) -> Request:
    """The values at the arguments, or at the first primes."""
    if not isinstance(function, str) or function not in UNARY:
        raise ValueError(f"function must be one of {', '.join(map(repr, UNARY))}")
    function = UNARY[function]
    if primes is not None and arguments is None:
        return Request(function, [], primes=count("primes", primes, 1, MAX_PRIMES))
    if primes is not None or arguments is None:
        raise TypeError("give either arguments or primes")
    if isinstance(arguments, str | bytes) or not isinstance(arguments, Iterable):
        raise TypeError(f"arguments must be a list or the like, not {type(arguments).__name__}")
    if _machine.type_code(to) and _machine.is_array(arguments):
        return Request(function, _machine.of_array(arguments))
    if isinstance(arguments, range) and arguments:
        first, last = arguments[0], arguments[-1]
        if abs(last - first) >= 10**12 * abs(arguments.step):
            raise ValueError("a range may hold at most 1e12 integers")
        if function == "log" and arguments.step == 1 and first > 0 and last < 2**64:
            return Request(function, [], span=(first, last))
    require_memory(BYTES_PER_VALUE * operator.length_hint(arguments), "the list of arguments")
    return Request(function, list(map(encoder(to), arguments)))
