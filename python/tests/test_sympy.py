"""SymPy's expressions, against its own evalf."""

from decimal import Decimal

import pytest
import sympy
from sympy import Rational, Sum, oo, pi, sqrt

import ramalog
from ramalog._sympy import CONSTANTS, FUNCTIONS

j, k = sympy.symbols("j k", integer=True)


def assert_as_sympy(x):
    ours, theirs = ramalog.calc(x, significant=40), Decimal(str(x.doit().evalf(60)))
    assert abs(ours - theirs) <= abs(theirs) * Decimal("1e-39"), x


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"re", "im", "arg", "conjugate"}))
def test_every_function(name):
    x = Rational(7, 3) if name in ("acosh", "acoth", "asec", "acsc") else Rational(3, 7)
    arguments = {"atan2": (x, -2), "binomial": (x, 3), "RisingFactorial": (x, 3), "Mod": (-pi, x)}
    arguments |= {"zeta": (5,), "harmonic": (9, 2), "floor": (-pi,)}
    assert_as_sympy(getattr(sympy, name)(*arguments.get(name, (x,)), evaluate=False))


@pytest.mark.parametrize(
    "x",
    [
        *(getattr(sympy.S, name) for name in CONSTANTS if name != "ImaginaryUnit"),
        sympy.exp(pi * sqrt(163)) - 640320**3,
        -(Rational(2, 3) ** -pi) / (1 - sqrt(2)) ** 3,
        sympy.Pow(-2, 3, evaluate=False) * sympy.Float(-0.1, 70) * pi,
        sympy.log(sympy.Integer(3) ** 20_000 + 1),
        sympy.log(10, 3, evaluate=False),
        sympy.LambertW(Rational(-1, 4), -1),
        Sum(1 / (k * 2**k), (k, 1, oo)),
        Sum(j * k**2, (j, 3, k), (k, 0, 5)),
        sympy.Product(k + pi, (k, 5, 2)),
    ],
    ids=lambda x: type(x).__name__,
)
def test_expressions(x):
    assert_as_sympy(x)


def test_any_function_takes_them():
    assert (
        ramalog.cos(pi / 3, digits=2) == ramalog.many("calc", [sympy.S.Half])[0] == Decimal("0.5")
    )


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (k + j, "free symbols: j, k"),
        (sympy.besselj(0, 1), "besselj has no"),
        (sympy.Function("sin")(1), "sin has no"),
        (oo, "Infinity has no"),
    ],
)
def test_refusals(x, cause):
    with pytest.raises(ValueError, match=cause):
        ramalog.calc(x)
