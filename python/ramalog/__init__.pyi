# Made by scripts/python-stub from the table of symbols.
# ruff: noqa: E501, I001
# mypy: disable-error-code="overload-overlap"
# fmt: off
from decimal import Decimal
from typing import Protocol, SupportsComplex, overload
from typing_extensions import Unpack
from ._numbers import Number
from ._signatures import AnyNumber, DecimalOptions, Float, MachineFloat, Options, Path
from ._numbers import Complex as Complex
from ._records import DigitFile as DigitFile
from ._native import Formula as Formula
from ._search import Relation as Relation
from ._records import continued_fraction as continued_fraction
from ._records import digits_after as digits_after
from ._formulas import evaluate as evaluate
from ._records import forecast as forecast
from ._formulas import formula as formula
from ._formulas import load as load
from ._lists import many as many
from ._formulas import paper as paper
from ._records import record as record
from ._search import relation as relation
from ._search import search as search

__all__ = [
    "Complex", "DigitFile", "Formula", "Relation", "acos", "acosh", "acot", "acoth", "acsc",
    "acsch", "agm", "apery", "arccos", "arccosh", "arccot", "arccoth", "arccsc", "arccsch",
    "arcosh", "arcoth", "arcsch", "arcsec", "arcsech", "arcsin", "arcsinh", "arctan", "arctan2",
    "arctanh", "arg", "arsech", "arsinh", "artanh", "asec", "asech", "asin", "asinh", "atan",
    "atan2", "atanh", "binomial", "calc", "catalan", "cbrt", "ceil", "ceiling", "conj",
    "continued_fraction", "cos", "cosec", "cosech", "cosh", "cot", "cotan", "cotanh", "coth", "csc",
    "csch", "digits_after", "e", "erf", "erfc", "euler", "eulergamma", "evaluate", "exp", "expm1",
    "factorial", "floor", "forecast", "formula", "gamma", "harmonic", "im", "lambertw",
    "lemniscate", "ln", "load", "log", "log10", "log1p", "log2", "many", "mod", "modulo", "paper",
    "phi", "pi", "poch", "pochhammer", "re", "record", "relation", "root", "search", "sec", "sech",
    "sin", "sinh", "sqrt", "tan", "tanh", "zeta", "zeta3"
]
__version__: str

class _Constant(Protocol):
    @overload
    def __call__(self, *, bits: float, **options: Unpack[Options]) -> int: ...
    @overload
    def __call__(self, *, to: type[MachineFloat], **options: Unpack[Options]) -> MachineFloat: ...
    @overload
    def __call__(self, *, to: type[Float], **options: Unpack[Options]) -> Float: ...
    @overload
    def __call__(self, *, output: Path, radix: int = 10, **options: Unpack[DecimalOptions]) -> None: ...
    @overload
    def __call__(self, **options: Unpack[DecimalOptions]) -> Decimal: ...

class _Unary(Protocol):
    @overload
    def __call__(self, x: Number, *, bits: float, **options: Unpack[Options]) -> int: ...
    @overload
    def __call__(self, x: AnyNumber, *, to: type[MachineFloat], **options: Unpack[Options]) -> MachineFloat: ...
    @overload
    def __call__(self, x: Number | SupportsComplex, *, to: type[Float], **options: Unpack[Options]) -> Float: ...
    @overload
    def __call__(self, x: Number, *, output: Path, radix: int = 10, **options: Unpack[DecimalOptions]) -> None: ...
    @overload
    def __call__(self, x: Number, **options: Unpack[DecimalOptions]) -> Decimal: ...
    @overload
    def __call__(self, x: Number | SupportsComplex, **options: Unpack[DecimalOptions]) -> Complex: ...

class _UnaryOrBinary(Protocol):
    @overload
    def __call__(self, x: Number, second: Number = ..., *, bits: float, **options: Unpack[Options]) -> int: ...
    @overload
    def __call__(self, x: AnyNumber, second: AnyNumber = ..., *, to: type[MachineFloat], **options: Unpack[Options]) -> MachineFloat: ...
    @overload
    def __call__(self, x: Number | SupportsComplex, second: Number | SupportsComplex = ..., *, to: type[Float], **options: Unpack[Options]) -> Float: ...
    @overload
    def __call__(self, x: Number, second: Number = ..., *, output: Path, radix: int = 10, **options: Unpack[DecimalOptions]) -> None: ...
    @overload
    def __call__(self, x: Number, second: Number = ..., **options: Unpack[DecimalOptions]) -> Decimal: ...
    @overload
    def __call__(self, x: Number | SupportsComplex, second: Number | SupportsComplex = ..., **options: Unpack[DecimalOptions]) -> Complex: ...

class _Binary(Protocol):
    @overload
    def __call__(self, first: Number, second: Number, /, *, bits: float, **options: Unpack[Options]) -> int: ...
    @overload
    def __call__(self, first: AnyNumber, second: AnyNumber, /, *, to: type[MachineFloat], **options: Unpack[Options]) -> MachineFloat: ...
    @overload
    def __call__(self, first: Number | SupportsComplex, second: Number | SupportsComplex, /, *, to: type[Float], **options: Unpack[Options]) -> Float: ...
    @overload
    def __call__(self, first: Number, second: Number, /, *, output: Path, radix: int = 10, **options: Unpack[DecimalOptions]) -> None: ...
    @overload
    def __call__(self, first: Number, second: Number, /, **options: Unpack[DecimalOptions]) -> Decimal: ...
    @overload
    def __call__(self, first: Number | SupportsComplex, second: Number | SupportsComplex, /, **options: Unpack[DecimalOptions]) -> Complex: ...

abs: _Unary
"""The absolute value of x."""
acos: _Unary
"""The arccosine of x, in radians."""
acosh: _Unary
"""The inverse hyperbolic cosine of x."""
acot: _Unary
"""The inverse cotangent atan(1/x), in radians, which is pi/2 at 0."""
acoth: _Unary
"""The inverse hyperbolic cotangent atanh(1/x)."""
acsc: _Unary
"""The inverse cosecant asin(1/x), in radians."""
acsch: _Unary
"""The inverse hyperbolic cosecant asinh(1/x)."""
agm: _Binary
"""The arithmetic-geometric mean of a and b."""
apery: _Constant
"""Apéry's constant, the sum of 1/k^3."""
arccos: _Unary
"""The arccosine of x, in radians."""
arccosh: _Unary
"""The inverse hyperbolic cosine of x."""
arccot: _Unary
"""The inverse cotangent atan(1/x), in radians, which is pi/2 at 0."""
arccoth: _Unary
"""The inverse hyperbolic cotangent atanh(1/x)."""
arccsc: _Unary
"""The inverse cosecant asin(1/x), in radians."""
arccsch: _Unary
"""The inverse hyperbolic cosecant asinh(1/x)."""
arcosh: _Unary
"""The inverse hyperbolic cosine of x."""
arcoth: _Unary
"""The inverse hyperbolic cotangent atanh(1/x)."""
arcsch: _Unary
"""The inverse hyperbolic cosecant asinh(1/x)."""
arcsec: _Unary
"""The inverse secant acos(1/x), in radians."""
arcsech: _Unary
"""The inverse hyperbolic secant acosh(1/x)."""
arcsin: _Unary
"""The arcsine of x, in radians."""
arcsinh: _Unary
"""The inverse hyperbolic sine of x."""
arctan: _Unary
"""The arctangent of x, in radians."""
arctan2: _Binary
"""The angle of the point (x, y), in radians above -pi and up to pi."""
arctanh: _Unary
"""The inverse hyperbolic tangent of x."""
arg: _Unary
"""The angle of x, in radians above -pi and up to pi."""
arsech: _Unary
"""The inverse hyperbolic secant acosh(1/x)."""
arsinh: _Unary
"""The inverse hyperbolic sine of x."""
artanh: _Unary
"""The inverse hyperbolic tangent of x."""
asec: _Unary
"""The inverse secant acos(1/x), in radians."""
asech: _Unary
"""The inverse hyperbolic secant acosh(1/x)."""
asin: _Unary
"""The arcsine of x, in radians."""
asinh: _Unary
"""The inverse hyperbolic sine of x."""
atan: _Unary
"""The arctangent of x, in radians."""
atan2: _Binary
"""The angle of the point (x, y), in radians above -pi and up to pi."""
atanh: _Unary
"""The inverse hyperbolic tangent of x."""
binomial: _Binary
"""The binomial coefficient n! / (m! (n - m)!), which is 0 for a negative integer m."""
calc: _Unary
"""The value of an expression, such as 'exp(pi*sqrt(163))', or of one of SymPy."""
catalan: _Constant
"""Catalan's constant, the sum of (-1)^k / (2k + 1)^2."""
cbrt: _Unary
"""The real cube root of x."""
ceil: _Unary
"""The least integer that is at least x."""
ceiling: _Unary
"""The least integer that is at least x."""
conj: _Unary
"""The complex conjugate of x."""
cos: _Unary
"""The cosine of x radians."""
cosec: _Unary
"""The cosecant of x radians."""
cosech: _Unary
"""The hyperbolic cosecant of x."""
cosh: _Unary
"""The hyperbolic cosine of x."""
cot: _Unary
"""The cotangent of x radians."""
cotan: _Unary
"""The cotangent of x radians."""
cotanh: _Unary
"""The hyperbolic cotangent of x."""
coth: _Unary
"""The hyperbolic cotangent of x."""
csc: _Unary
"""The cosecant of x radians."""
csch: _Unary
"""The hyperbolic cosecant of x."""
e: _Constant
"""Euler's number, the base of the natural logarithm."""
erf: _Unary
"""The error function of x: 2/sqrt(pi) times the integral of exp(-t^2) from 0 to x."""
erfc: _Unary
"""1 - erf(x), to full relative accuracy for large x."""
euler: _Constant
"""The Euler-Mascheroni constant, the limit of 1 + 1/2 + ... + 1/n - log n."""
eulergamma: _Constant
"""The Euler-Mascheroni constant, the limit of 1 + 1/2 + ... + 1/n - log n."""
exp: _Unary
"""The exponential of x."""
expm1: _Unary
"""exp(x) - 1, to full relative accuracy near 0."""
factorial: _Unary
"""The factorial of n, which is gamma(n + 1); also written n!."""
floor: _Unary
"""The greatest integer that is at most x."""
gamma: _Unary
"""The gamma function of x."""
harmonic: _UnaryOrBinary
"""The harmonic number 1 + 1/2 + ... + 1/n, for any real n above -1. The harmonic number of order s, 1 + 1/2^s + ... + 1/n^s."""
im: _Unary
"""The imaginary part of x."""
lambertw: _UnaryOrBinary
"""Lambert's W: the w of at least -1 for which w exp(w) = x. Lambert's W on branch k: for k = -1, the w of at most -1 for which w exp(w) = x."""
lemniscate: _Constant
"""The lemniscate constant, pi / agm(1, sqrt 2)."""
ln: _UnaryOrBinary
"""The natural logarithm of x. The logarithm of x to base b."""
log: _UnaryOrBinary
"""The natural logarithm of x. The logarithm of x to base b."""
log10: _Unary
"""The logarithm of x to base 10."""
log1p: _Unary
"""log(1 + x), to full relative accuracy near 0."""
log2: _Unary
"""The logarithm of x to base 2."""
mod: _Binary
"""x - y floor(x/y), which has the sign of y; also written x%y."""
modulo: _Binary
"""x - y floor(x/y), which has the sign of y; also written x%y."""
phi: _Constant
"""The golden ratio, (1 + sqrt 5) / 2."""
pi: _Constant
"""Pi, the ratio of a circle's circumference to its diameter."""
poch: _Binary
"""The rising factorial a (a + 1) ... (a + n - 1), which is gamma(a + n) / gamma(a)."""
pochhammer: _Binary
"""The rising factorial a (a + 1) ... (a + n - 1), which is gamma(a + n) / gamma(a)."""
pow: _Binary
"""x to the power y, also written x^y."""
re: _Unary
"""The real part of x."""
root: _Binary
"""The real n-th root of x."""
sec: _Unary
"""The secant of x radians."""
sech: _Unary
"""The hyperbolic secant of x."""
sin: _Unary
"""The sine of x radians."""
sinh: _Unary
"""The hyperbolic sine of x."""
sqrt: _Unary
"""The square root of x."""
tan: _Unary
"""The tangent of x radians."""
tanh: _Unary
"""The hyperbolic tangent of x."""
zeta: _Unary
"""Riemann's zeta function of an integer n."""
zeta3: _Constant
"""Apéry's constant, the sum of 1/k^3."""
