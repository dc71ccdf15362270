"""Complex arguments and results, against mpmath."""

import pickle
from decimal import Decimal

import gmpy2
import mpmath
import numpy
import pytest
import sympy

import ramalog
import reference
from ramalog import Complex

NAMES = ["log", "exp", "sqrt", "sin", "tan", "asin", "acos", "atan", "cosh", "acosh", "atanh"]


@pytest.mark.parametrize("name", NAMES)
def test_each_part_is_rounded_once(name):
    generator, ours = reference.generator(name), getattr(ramalog, name)
    for bits in [53, 169] * reference.cases(3):
        z = complex(*(generator.uniform(-3, 3) * generator.choice([1, 1, 1e-9]) for _ in "ab"))
        with mpmath.workprec(600):
            wide = getattr(mpmath, name)(z)
        with mpmath.workprec(bits):
            values = [
                ours(mpmath.mpc(z), to=mpmath.mpc),
                ours(gmpy2.mpc(z), to=mpmath.mpc, threads=1),
            ]
            assert [it._mpc_ for it in values] == [(+wide)._mpc_] * 2, z
        assert ours(z, to=complex) == complex(wide)


def test_decimal_results():
    z = Complex(Decimal("0.80471"), Decimal("-1.10714"))
    for x in ("1-2i", 1 - 2j, mpmath.mpc(1, -2), Complex(1, -2), 1 - 2 * sympy.I):
        assert ramalog.log(x, digits=5) == ramalog.log(x, digits=5, verify=True) == z
    assert (str(z), complex(z)) == ("0.80471-1.10714i", 0.80471 - 1.10714j)
    assert str(pickle.loads(pickle.dumps(ramalog.sqrt(2j, digits=1)))) == "1.0+1.0i"
    assert ramalog.sqrt(-0.25 + 0j, bits=3) == (0, 4)
    assert ramalog.many("sqrt", [4, "2i", "sin(pi/2)"]) == [2, (1, 1), 1]
    assert ramalog.log(-1, base=1j) == ramalog.pow(1j, 0, complex=True)._replace(real=2)


def test_real_values_of_complex_arguments():
    for options in ({}, {"threads": 1}, {"to": float}, {"to": mpmath.mpf}, {"to": complex}):
        values = [f(3 + 4j, **options) for f in (ramalog.abs, ramalog.re, ramalog.im)]
        assert values == [5, 3, 4]
    assert ramalog.arg(-1) == ramalog.pi() and ramalog.conj(1j) == (0, -1)


def test_real_arguments_taken_as_complex():
    assert ramalog.sqrt(-4, complex=True) == (0, 2)
    assert ramalog.sqrt(-4.0, to=complex) == ramalog.sqrt(-4, to=mpmath.mpc) == 2j
    assert ramalog.many("log", range(1, 2), to=complex) == [0j]
    roots = ramalog.many("sqrt", numpy.array([[-4], [2j]]), to=numpy.complex128)
    assert (roots.dtype, roots.tolist()) == (numpy.complex128, [[2j], [1 + 1j]])


def test_a_file_has_the_text_of_the_program(tmp_path):
    ramalog.many("sqrt", ["-2i", 4, "2i"], digits=1, output=tmp_path / "roots")
    assert (tmp_path / "roots").read_text() == "1.0-1.0i\n2.0\n1.0+1.0i\n"


def test_refusals():
    with pytest.raises(TypeError, match="the part 0.1 is not taken"):
        ramalog.log(0.1 + 2j)
    for kind in (float, mpmath.mpf, gmpy2.mpfr):
        with pytest.raises(ValueError, match="to=complex"):
            ramalog.log(1j, to=kind)
    for call in (
        lambda: ramalog.sqrt(-1),
        lambda: ramalog.log(0j),
        lambda: ramalog.digits_after(1j, 5),
    ):
        with pytest.raises(ValueError):
            call()
