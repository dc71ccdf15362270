"""Arguments, taken exactly and in time linear in their length."""

import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, SupportsIndex

from ._limits import require_memory
from ._messages import Encoded
from ._sympy import is_sympy, sympy_text

MAX_BINARY_EXPONENT = 2**55
# Reading and checking an argument takes about this many times its size.
COPIES = 8
# The -0 of Decimal and gmpy2. It is zero, but for atan2 and the sign of a float result.
NEGATIVE_ZERO = (True, b"", b"\x01", 0)


class Ratio(Protocol):
    """Such as Fraction and gmpy2's mpq."""

    @property
    def numerator(self) -> Any: ...
    @property
    def denominator(self) -> Any: ...


class BinaryFloat(Protocol):
    """Such as mpmath's mpf, gmpy2's mpfr and python-flint's arb."""

    @property
    def _mpf_(self) -> Any: ...


class Symbolic(Protocol):
    """An expression of SymPy."""

    @property
    def free_symbols(self) -> Any: ...


class Complex(NamedTuple):
    """A complex value, each part rounded by itself: two Decimals, or with `bits` two ints."""

    real: Decimal
    imag: Decimal

    def __str__(self) -> str:
        return f"{self.real}{self.imag:+}i"

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)


Number = SupportsIndex | Ratio | Decimal | str | BinaryFloat | Symbolic


def magnitude(n: int) -> bytes:
    """The little-endian bytes of |n|."""
    length = (n.bit_length() + 7) // 8
    require_memory(COPIES * length, "an argument")
    return abs(n).to_bytes(length, "little")


def encode(x: Any) -> Encoded:
    """The number as the extension module takes it."""
    # The commonest come first, since a short call takes only microseconds.
    if type(x) is int and -(2**63) <= x < 2**63:
        return x
    if type(x) is str and len(x) < 10_000 and x.isascii():
        return x
    if isinstance(x, Decimal):
        if x.is_zero() and x.is_signed():
            return NEGATIVE_ZERO
        x = _decimal_text(x)
    elif is_sympy(x):
        x = sympy_text(x)
    if isinstance(x, str):
        require_memory(COPIES * len(x), "an argument")
        # Lone surrogates have no UTF-8 form. Replaced, they are refused as any other stray sign.
        return x if x.isascii() else x.encode(errors="replace").decode()
    if isinstance(x, float):
        raise TypeError(
            f"a float is not taken, since 0.1 is not a tenth: pass '{x}' for the decimal,"
            f" or Fraction({x}) for the binary value; with to=float it is that"
        )
    if isinstance(x, complex):
        return [_decimal_part(float(part)) for part in (x.real, x.imag)]
    return _binary(x)


def _decimal_part(x: float) -> Encoded:
    """A part of Python's complex, if it is the very number that it is written as."""
    text = _decimal_text(Decimal(repr(x)))
    if Fraction(text) != x:
        raise TypeError(
            f"a complex with the part {x} is not taken, since that float is not the decimal:"
            f" pass text such as '{x}+2i', or an mpmath.mpc for the binary value"
        )
    return text


def is_negative_zero(x: Encoded) -> bool:
    return x == NEGATIVE_ZERO or (isinstance(x, float) and str(x) == "-0.0")


def _binary(x: Any) -> Encoded:
    if not isinstance(x, bool):
        if hasattr(x, "__index__"):
            return _ratio(operator.index(x), 1)
        if hasattr(x, "_mpf_"):
            return _binary_float(x)
        if hasattr(x, "numerator") and hasattr(x, "denominator"):
            return _ratio(operator.index(x.numerator), operator.index(x.denominator))
        if isinstance(x, Complex) or hasattr(x, "_mpc_") or type(x).__name__ == "mpc":
            return [encode(x.real), encode(x.imag)]
    raise TypeError(f"an argument must be an int, Fraction, Decimal or str, not {type(x).__name__}")


def _decimal_text(x: Decimal) -> str:
    if not x.is_finite():
        raise ValueError(f"an argument must be finite, not {x}")
    # A subclass may print itself rounded.
    return Decimal.__str__(x)


def _ratio(above: int, below: int, twos: int = 0) -> Encoded:
    return (above < 0) != (below < 0), magnitude(above), magnitude(below), twos


def _binary_float(x: Any) -> Encoded:
    negative, mantissa, exponent, _ = map(int, x._mpf_)
    # A ball gives only its midpoint there. Infinities and NaN have a mantissa of zero.
    is_ball = hasattr(x, "rad")
    if not (x.is_finite() if is_ball else mantissa != 0 or x == 0):
        raise ValueError(f"an argument must be finite, not {x}")
    if is_ball and not x.is_exact():
        raise ValueError(f"an argument must be exact, not {x}; .mid() gives its midpoint")
    if mantissa == 0:
        return NEGATIVE_ZERO if hasattr(x, "is_signed") and x.is_signed() else _ratio(0, 1)
    if abs(exponent) > MAX_BINARY_EXPONENT:
        raise ValueError("a binary exponent may be at most 2**55 in size")
    return _ratio(-mantissa if negative else mantissa, 1, exponent)
