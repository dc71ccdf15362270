"""Results and arguments as the floats of gmpy2, mpmath and python-flint."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import pytest
from gmpy2 import mpfr

import flint
import ramalog
import reference

MODES = {"nearest": gmpy2.RoundToNearest, "floor": gmpy2.RoundDown, "ceiling": gmpy2.RoundUp}
MODES |= {"zero": gmpy2.RoundToZero, "away": gmpy2.RoundAwayZero}
FLAGS = ["underflow", "overflow", "inexact", "invalid", "erange", "divzero"]


def outcome(settings, function, *arguments, **options):
    """All that can be seen of a call under a gmpy2 context."""
    with gmpy2.context(**settings) as context:
        try:
            x = function(*arguments, **options)
            result = (f"{x:a}", x.precision, gmpy2.sign(x.rc))
        except ArithmeticError as error:
            result = type(error)
        assert context.round == settings.get("round", gmpy2.RoundToNearest)
        return result, [flag for flag in FLAGS if getattr(context, flag)]


def assert_as_gmpy2(settings, name, *arguments):
    ours = outcome(settings, getattr(ramalog, name), *arguments, to=mpfr)
    assert ours == outcome(settings, getattr(gmpy2, name), *arguments), (name, arguments, settings)


@pytest.mark.parametrize("precision", [2, 53, 64, 3000])
@pytest.mark.parametrize("mode", MODES)
def test_binary_floats_are_those_of_mpfr(precision, mode):
    settings = {"precision": precision, "round": MODES[mode]}
    cases = [("log", 1), ("log", 0.75), ("exp", 10**6), ("exp", -999), ("sqrt", 25), ("tan", 11)]
    for name, x in [*cases, ("cos", 2**-900), ("sin", 2**-1000), ("tanh", 10**6)]:
        assert_as_gmpy2(settings, name, mpfr(x))
        with gmpy2.context(**settings):
            expected = getattr(gmpy2, name)(mpfr(x, 53))
        with mpmath.workprec(precision):
            result = getattr(ramalog, name)(mpfr(x), to=mpmath.mpf, round=mode)
        assert type(result) is mpmath.mpf
        assert reference.fraction(result) == Fraction(*map(int, expected.as_integer_ratio()))


def test_random_contexts():
    generator = reference.generator("contexts")
    for _ in range(reference.cases(2000)):
        name = generator.choice(["exp", "expm1", "log", "sqrt", "sin", "cosh", "atan", "log2"])
        x = mpfr(generator.randint(1, 2 ** generator.randint(0, 12))) / 2 ** generator.randint(
            0, 20
        )
        x *= generator.choice([1] if name in ("log", "log2", "sqrt") else [-1, 1])
        precision, exponent = generator.randint(1, 70), gmpy2.get_exp(getattr(gmpy2, name)(x))
        settings = {
            "precision": precision,
            "round": generator.choice(list(MODES.values())),
            "emin": min(-1, exponent + generator.randint(-precision - 2, 3)),
            "emax": max(1, exponent + generator.randint(-1, 5)),
            "subnormalize": generator.random() < 0.7,
            f"trap_{generator.choice(FLAGS)}": generator.random() < 0.3,
        }
        assert_as_gmpy2(settings, name, x)


@pytest.mark.parametrize("mode", MODES)
def test_the_ends_of_the_exponent_range(mode):
    assert_as_gmpy2({"precision": 200, "emax": 128, "round": MODES[mode]}, "log", 2)
    for x in (10**10, -(10**10)):
        assert_as_gmpy2({"round": MODES[mode]}, "exp", x)
        ours = outcome({}, ramalog.exp, x, to=mpfr, round=mode)
        assert ours == outcome({"round": MODES[mode]}, gmpy2.exp, x)


@pytest.mark.parametrize(
    ("arguments", "options"), [([3, 4, 5, 8], {}), (range(1, 9), {}), (None, {"primes": 3})]
)
def test_exact_values_in_a_list(arguments, options):
    values = ramalog.many("log", arguments, base=2, to=mpfr, **options)
    expected = [gmpy2.log2(x) for x in arguments or [2, 3, 5]]
    assert [(x, x.rc) for x in values] == [(x, x.rc) for x in expected]


def test_the_nearest_float_needs_no_proof_of_exactness():
    text = "1 + sin(exp(-10^9)) - exp(-10^9)"
    assert ramalog.calc(text, to=mpfr) == 1
    with pytest.raises(ValueError):
        ramalog.calc(text, to=mpfr, round="floor")


def test_negative_zero():
    zero = mpfr("-0")
    for (
        name
    ) in "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp expm1 log1p sqrt cbrt".split():  # noqa: SIM905
        assert_as_gmpy2({}, name, zero)
    for mode in MODES.values():
        for point in [(zero, -1), (-zero, -1), (zero, 1), (-zero, 1), (1, zero), (-1, zero)]:
            assert_as_gmpy2({"round": mode}, "atan2", *map(mpfr, point))
    assert ramalog.atan2(Decimal("-0.0"), "-e", digits=3, round="floor") == Decimal("-3.142")
    assert str(ramalog.sin(Decimal("-0"), digits=1)) == "0.0"


@pytest.mark.parametrize("letter", "nfcdu")
def test_mpmath_has_its_own_rounding(letter):
    context = mpmath.mp.clone()
    context._prec_rounding[1] = letter
    for x in (Fraction(1, 2), 2, 3):
        exact = reference.value("log", x, 53)
        expected = mpmath.libmp.from_rational(exact.numerator, exact.denominator, 53, letter)
        assert ramalog.log(x, to=context.mpf)._mpf_ == expected


def test_only_an_exact_arb_is_a_number():
    assert ramalog.log(flint.arb(0.375)) == ramalog.log(flint.fmpq(3, 8)) == ramalog.log("0.375")
    assert ramalog.exp(flint.arb(0)) == 1
    for text, cause in [
        ("nan", "finite"),
        ("inf", "finite"),
        ("2 +/- 0.5", "exact"),
        ("0 +/- 1", "exact"),
    ]:
        with pytest.raises(ValueError, match=cause):
            ramalog.atan(flint.arb(text))
    assert ramalog.sqrt(flint.acb(0, 2)) == (1, 1)
    for ball in (mpmath.iv.mpf([1, 2]), mpmath.iv.mpc([1, 2], 1)):
        with pytest.raises(TypeError):
            ramalog.atan(ball)


def test_half_up_takes_only_ties_away_from_zero():
    ties = ["0.125", "-0.125", "0.135", "0.12499999999999999999999", "sqrt(0.015625)"]
    right = ["0.13", "-0.13", "0.14", "0.12", "0.13"]
    assert [str(ramalog.calc(x, digits=2, round="half-up")) for x in ties] == right
    assert ramalog.many("calc", ties, significant=2, round="half-up") == list(map(Decimal, right))
    for kind, context in [(mpmath.mpf, mpmath.workprec(3)), (mpfr, gmpy2.context(precision=3))]:
        with context:
            values = ramalog.many("calc", [9, -9, 11, "8.9", 10, 0], to=kind, round="half-up")
            assert values == [10, -10, 12, 8, 10, 0]
            assert ramalog.sqrt(81, to=kind, round="half-up") == 10
    with gmpy2.ieee(64):
        assert ramalog.calc("5/2^1075", to=mpfr, round="half-up") == 3 * 5e-324


@pytest.mark.parametrize("bits", [1, 53, 64, 169, 3325])
def test_short_calls_from_and_to_mpf(bits):
    generator = reference.generator(f"mpf {bits}")
    for name in ["log", "exp", "sqrt", "tan", "asinh", "atan2"] * reference.cases(3):
        mode, count = generator.choice(list(MODES)), 1 + (name == "atan2")
        numbers = [generator.getrandbits(generator.choice([2, bits])) + 1 for _ in range(count)]
        with gmpy2.context(precision=bits + 2):
            floats = [mpfr(n) / 2 ** (n.bit_length() - 2) for n in numbers]
        with gmpy2.context(precision=bits, round=MODES[mode]):
            expected = getattr(gmpy2, name)(*floats)
        with mpmath.workprec(bits + 2):
            arguments, expected = [mpmath.mpf(x) for x in floats], mpmath.mpf(expected)
        with mpmath.workprec(bits):
            for given in (arguments, [str(gmpy2.mpq(x)) for x in floats]):
                parts = getattr(ramalog, name)(*given, to=mpmath.mpf, round=mode)._mpf_
                assert parts == expected._mpf_ and type(parts[1]) is mpmath.libmp.MPZ_TYPE
    for name, x in [("log", 0), ("sqrt", -1), ("exp", mpmath.inf), ("exp", 2**70)]:
        with pytest.raises(ValueError):
            getattr(ramalog, name)(mpmath.mpf(x), to=mpmath.mpf)
