"""The searches for formulas and for integer relations."""

import operator
import warnings
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

from . import _native
from ._limits import MAX_DIGITS, count, limited, optional_count
from ._messages import Query
from ._numbers import Number, encode, magnitude

if TYPE_CHECKING:
    from distributed import Client

MAX_BASE = 96
MAX_BITS = 4096
MAX_TERMS = 8
MAX_VALUES = 100


def search(
    base: Iterable[SupportsIndex] | Iterable[tuple[SupportsIndex, SupportsIndex]] | None = None,
    *,
    primes: int | None = None,
    value: str | int | Fraction | Decimal | None = None,
    terms: int | None = None,
    atan: bool = False,
    bits: int | None = None,
    method: Literal["exact", "brute", "milp", "lll"] = "exact",
    objective: Literal["cost", "time", "lehmer"] = "cost",
    digits: float = 10**7,
    time_limit: float = 60,
    seed: int = 0,
    samples: int | None = None,
    scale: int | None = None,
    power_bits: int | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
    client: "Client | None" = None,
    pieces: int | None = None,
) -> _native.Formula:
    """The best n series for the logarithms of n multiplicatively independent integers.

    base        the integers, or with atan pairs (a, b) for the Gaussian primes a+bi
    primes      in place of a base: this many primes, or with atan Gaussian primes
    value       in place of a base: one value, for which the search chooses the bases. It is "pi",
                a rational for its logarithm, or "log(x)", "atan(x)" or "atanh(x)"
    terms       with a value: the most series, by default 5
    bits        the bit length of every coefficient stays below this: 64, or as a value needs
    objective   the paper's cost, the predicted time to compute `digits` digits, or with a value
                Lehmer's measure
    time_limit  seconds, after which the best formula so far is returned with a warning
    seed, samples, scale    settings of the method "lll"
    power_bits, tolerance   bounds of the methods "brute" and "milp"
    client      a dask.distributed Client, whose workers run the exact search to its end
    pieces      how many tasks the workers get
    """
    if sum(subject is not None for subject in (base, primes, value)) != 1:
        raise TypeError("give either a base, primes or a value")
    if isinstance(value, float | bool) or (value is not None and atan):
        raise TypeError("a value is a str or an exact number, and takes no atan")
    if not (isinstance(method, str) and isinstance(objective, str)):
        raise TypeError("method and objective must be given as str")
    query = Query(
        base=[] if base is None else _parts(base, atan),
        primes=optional_count("primes", primes, 1, MAX_BASE),
        value=None if value is None else str(value),
        terms=optional_count("terms", terms, 1, MAX_TERMS),
        atan=bool(atan),
        bits=optional_count("bits", bits, 1, MAX_BITS),
        method=method,
        objective=objective,
        digits=count("digits", digits, 1, MAX_DIGITS),
        time_limit=_seconds(time_limit),
        seed=count("seed", seed, 0, 2**64 - 1),
        samples=optional_count("samples", samples, 1, 2**32 - 1),
        scale=optional_count("scale", scale, 1, 250),
        power_bits=optional_count("power_bits", power_bits, 1, MAX_BITS),
        tolerance=None if tolerance is None else float(tolerance),
    )
    settings = limited(threads, None)
    if client is not None:
        from . import _dask

        return _dask.search(client, query, settings, pieces)
    if pieces is not None:
        raise TypeError("pieces needs a client")
    return _native.search(query, settings)


class Relation(list[int]):
    """The coefficients of an integer relation: coprime, and the first that is not 0 is positive."""

    proven: bool
    """Whether an exact identity proves it. Otherwise it is only numerical."""
    digits: int
    """The decimal places of the values that confirm it."""


def relation(
    values: Iterable[Number],
    *,
    max_coefficient: float = 1e30,
    digits: float | None = None,
    time_limit: float = 60,
    threads: int | None = None,
) -> Relation | None:
    """Integers m with m[0] * values[0] + m[1] * values[1] + ... == 0, for 2 to 100 values.

    None means that all coefficients up to max_coefficient, at most 1e100, are excluded by a proof.
    If the time limit or the digits end the search earlier, a warning says what is excluded.

    digits      the values are right to only this many places, as rounded numbers are
    time_limit  in seconds
    """
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"values must be a list or the like, not {type(values).__name__}")
    words, proven, places, shortfall = _native.relation(
        [encode(x) for x in islice(values, MAX_VALUES + 1)],
        float(max_coefficient),
        optional_count("digits", digits, 0, MAX_DIGITS),
        _seconds(time_limit),
        limited(threads, None),
    )
    if shortfall is not None:
        warnings.warn(shortfall, RuntimeWarning, stacklevel=2)
    if words is None:
        return None
    found = Relation(map(int, words))
    found.proven, found.digits = proven, places
    return found


def _seconds(time_limit: float) -> float:
    if not time_limit >= 0:
        raise ValueError("time_limit must be at least 0 seconds")
    return float(time_limit)


def _parts(base: Iterable[Any], atan: bool) -> list[bytes]:
    """The integers of the base, or the two parts of each pair in turn."""
    entries = list(islice(base, MAX_BASE + 1))
    if len(entries) > MAX_BASE:
        raise ValueError(f"a base may have at most {MAX_BASE} entries")
    if atan:
        if not all(isinstance(entry, tuple | list) and len(entry) == 2 for entry in entries):
            raise TypeError("with atan, a base holds pairs (a, b) for the Gaussian primes a+bi")
        entries = [part for entry in entries for part in entry]
    parts = [operator.index(entry) for entry in entries]
    if any(part < 0 for part in parts):
        raise ValueError("the integers of a base must be positive")
    return [magnitude(part) for part in parts]
