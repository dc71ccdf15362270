import decimal
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy
import pytest

import ramalog
import reference

WIDE = decimal.Context(prec=40, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


class Price(Decimal):
    def __str__(self):
        return f"{self:.1f}"


@pytest.mark.parametrize(
    ("argument", "exact"),
    [
        (numpy.int8(-128), -128),
        (numpy.uint64(2**64 - 1), 2**64 - 1),
        (gmpy2.mpz(-(3**50)), -(3**50)),
        (Fraction(-22, 7), "-22/7"),
        (Fraction(0.1), 0.1),
        (gmpy2.mpq(-22, 7), "-22/7"),
        (Decimal("-1.2500E+2"), -125),
        (Decimal("-0"), 0),
        (Price("0.287"), "0.287"),
        (" -1_000.5e-3\n", "-1.0005"),
        (mpmath.mpf(-0.1), -0.1),
        (mpmath.mpf(3 << 70), 3 << 70),
        (mpmath.mpf(0), 0),
        (gmpy2.mpfr(-0.1), -0.1),
        (gmpy2.mpfr(0), 0),
    ],
    ids=repr,
)
def test_numbers_are_taken_exactly(argument, exact):
    assert ramalog.atan(argument, bits=300) == round(reference.value("atan", exact, 300) * 2**300)


def test_a_numpy_array_is_a_list():
    assert ramalog.many("log", numpy.arange(2, 5), significant=40) == [
        WIDE.ln(n) for n in (2, 3, 4)
    ]


def test_long_numbers_pass_the_limit_on_int_and_str():
    power = 10**6
    expected = round(reference.value("log", "3/7", 99) * power * 2**64)
    assert ramalog.log(gmpy2.mpq(3, 7) ** power, bits=64) == expected
    assert ramalog.log(10**100_000, base=10) == 100_000
    assert ramalog.log("1" + "0" * 100_000, base=10) == 100_000
    with pytest.raises(ValueError, match="above 0"):
        ramalog.log(-(10**100_000))


def test_one_far_digit_counts():
    for x in (Fraction(10**9000 + 1, 10**9000), Decimal("1." + "0" * 8999 + "1")):
        assert ramalog.log(x, significant=3, round="floor") == Decimal("9.99e-9001")


def test_huge_exponents_cost_nothing():
    for x in (Decimal("7e9999999999999999"), Decimal("7e-9999999999999999")):
        assert ramalog.log(x, significant=40) == WIDE.ln(x)
    for power in (10**15, -(10**15)):
        assert ramalog.log(mpmath.ldexp(1, power), base=2) == power


@pytest.mark.parametrize(
    "argument",
    [0.1, 2.0, numpy.float64(2), numpy.float32(2), True, None, b"2", [2]],
    ids=repr,
)
def test_other_types_are_refused(argument):
    with pytest.raises(TypeError, match="float is not taken|must be an int"):
        ramalog.log(argument)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        (Decimal("NaN"), "finite"),
        (Decimal("sNaN"), "finite"),
        (Decimal("-Infinity"), "finite"),
        (mpmath.mpf("inf"), "finite"),
        (mpmath.mpf("nan"), "finite"),
        (gmpy2.mpfr("-inf"), "finite"),
        (gmpy2.mpfr("nan"), "finite"),
        (Decimal("1e999999999999999999"), "exponent"),
        (mpmath.ldexp(1, 10**30), "exponent"),
        ("", "not a number"),
        ("2\ud800", "not a number"),
        ("1,5", "comma"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_what_is_no_number_is_refused(argument, message):
    with pytest.raises(ValueError, match=message):
        ramalog.atan(argument)
