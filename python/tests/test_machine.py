"""Machine floats and arrays of them, against gmpy2."""

import math
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy
import pytest

import ramalog
import reference

MODES = {"nearest": gmpy2.RoundToNearest, "floor": gmpy2.RoundDown, "ceiling": gmpy2.RoundUp}
MODES |= {"zero": gmpy2.RoundToZero, "away": gmpy2.RoundAwayZero}
SHARED = """log log2 log10 log1p exp expm1 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh
    acosh atanh sec csc cot sech csch coth gamma erf erfc"""
NAMES = [name for name in SHARED.split() if hasattr(ramalog, name)]
SIZES = [0, math.inf, math.nan, 1, 2, 3, 0.5, 4, 27, 1000, 5e-324, 1e-45, 2.0**-1022, 2.0**-126]
SIZES += [1 - 2**-53, 1 + 2**-52, 31.9, 32, 2.0**15, 2.0**15 - 0.25, 2.0**62, 1.7e308, 3.4e38]
SPECIAL = [sign * float(size) for size in SIZES for sign in (1, -1)]


def expected(name, kind, mode, *arguments):
    """What gmpy2 gives in the format of `kind`, at arguments that need not be of that format."""
    exact = [gmpy2.mpfr(x, 53) for x in arguments]
    context = gmpy2.ieee(numpy.finfo(kind).bits)
    context.round = MODES[mode]
    with gmpy2.context(precision=300, round=gmpy2.RoundToZero) as wide:
        cut = getattr(wide, name)(*exact)
        # A sticky bit makes the second rounding the only one.
        if cut.rc and (cut == 0 or cut.as_mantissa_exp()[0] % 2 == 0):
            cut = gmpy2.next_below(cut) if gmpy2.is_signed(cut) else gmpy2.next_above(cut)
    return kind(float(context.mul(cut, 1)))


def assert_same(ours, theirs, arguments):
    assert ours.dtype == theirs.dtype
    differ = (ours != theirs) | (numpy.signbit(ours) != numpy.signbit(theirs))
    differ &= ~(numpy.isnan(ours) & numpy.isnan(theirs))
    assert [(arguments[i], ours[i], theirs[i]) for i in numpy.flatnonzero(differ)] == []


def doubles(name, count):
    """The special ones, and random ones of all sizes, also where exponentials leave the formats."""
    generator = reference.generator(name)
    numbers = list(SPECIAL)
    for _ in range(reference.cases(count)):
        size = generator.choice(
            [
                generator.uniform(0, 4),
                math.ldexp(generator.random(), generator.randint(-70, 8)),
                math.ldexp(generator.random(), generator.randint(-1080, 1023)),
                generator.uniform(85, 105),
                generator.uniform(700, 750),
            ]
        )
        numbers.append(generator.choice([1, 1, -1]) * size)
    return numbers


@pytest.mark.parametrize("kind", [numpy.float64, numpy.float32])
@pytest.mark.parametrize("name", NAMES)
def test_arrays_are_those_of_gmpy2(name, kind):
    for mode in MODES:
        numbers = doubles(name + mode, 40)
        ours = ramalog.many(name, numpy.array(numbers), to=kind, round=mode)
        assert_same(ours, numpy.array([expected(name, kind, mode, x) for x in numbers]), numbers)


@pytest.mark.parametrize("name", ["pow", "atan2"])
def test_functions_of_two_floats(name):
    generator, numbers = reference.generator(name), doubles(name, 50)
    pairs = [(x, y) for x in SPECIAL[:14] for y in SPECIAL[:14]]
    pairs += [generator.choices(numbers, k=2) for _ in range(reference.cases(300))]
    pairs += [(2.0, -1074.5), (2.0, -1075.0), (3 * 2.0**-538, 2.0), (2.0**27 + 1, 2.0)]
    for mode in MODES:
        ours = [getattr(ramalog, name)(*pair, to=float, round=mode) for pair in pairs]
        theirs = [expected(name, numpy.float64, mode, *pair) for pair in pairs]
        assert_same(numpy.array(ours), numpy.array(theirs), pairs)


def test_a_long_array_on_threads():
    numbers = numpy.linspace(-750, 720, 70_001)
    with gmpy2.ieee(64):
        theirs = numpy.array([float(gmpy2.exp(x)) for x in numbers.tolist()])
    assert_same(ramalog.many("exp", numbers, to=numpy.float64, threads=2), theirs, numbers)


def test_shapes_and_types():
    grid = numpy.array([[1, 4, 9], [16, 25, 36]])
    for numbers in (
        grid,
        grid.astype("f2"),
        grid.astype(">f8"),
        grid.astype("g"),
        grid.astype(str),
    ):
        roots = ramalog.many("sqrt", numbers.T, to=numpy.float32)
        assert (roots.dtype, roots.tolist()) == (numpy.float32, [[1, 4], [2, 5], [3, 6]])
        roots[0, 0] = 0
    for shape in [(), (0,), (2, 0)]:
        assert ramalog.many("exp", numpy.zeros(shape), to=numpy.float64).shape == shape
    masked = ramalog.many("sqrt", numpy.ma.array([4.0, 9.0], mask=[0, 1]), to=numpy.float64)
    assert masked.tolist() == [2, None]
    # No double holds this integer.
    assert ramalog.many("sin", numpy.array([2**60 + 1]), to=float)[0] == gmpy2.sin(2**60 + 1)
    for kind in (float, numpy.float64, numpy.float32):
        assert type(ramalog.pi(to=kind)) is type(ramalog.log(numpy.float32(2), to=kind)) is kind
    assert ramalog.many("log", [1], to=numpy.float32).dtype == numpy.float32


def test_exact_arguments_are_not_rounded_first():
    numbers = ["0.1", 0.1, Fraction(1, 10), "0", -1, Decimal("-0"), "1-pi", 10**400]
    with gmpy2.context(precision=200):
        tenth, huge = (float(gmpy2.log(gmpy2.mpfr(x))) for x in ("0.1", 10**400))
    right = [tenth, math.log(0.1), tenth, -math.inf, math.nan, -math.inf, math.nan, huge]
    assert tenth != right[1]
    for options in ({}, {"verify": True}):
        assert repr(ramalog.many("log", numbers, to=float, **options)) == repr(right)
    assert repr(ramalog.many("sin", [-0.0, math.inf], to=float, verify=True)) == "[-0.0, nan]"
    assert ramalog.many("log", [0.0, 8.0, math.inf], base=0.5, to=float) == [
        math.inf,
        -3,
        -math.inf,
    ]
    assert ramalog.many("log", range(1, 3), base="1/2", to=float) == [0, -1]
    assert (
        ramalog.calc("1 + 2^-53", to=float)
        == 1
        < ramalog.calc("1 + 2^-53", to=float, round="half-up")
    )
    assert ramalog.atan2(-0.0, "-e", to=float) == -math.pi


def test_refusals():
    with pytest.raises(TypeError, match="only one of"):
        ramalog.log(2, digits=5, to=float)
    with pytest.raises(TypeError, match="to must be float"):
        ramalog.log(2, to=numpy.float16)
    with pytest.raises(ValueError, match="other arguments are floats"):
        ramalog.pow("pi", math.inf, to=float)
    with pytest.raises(ValueError, match="round 'up'"):
        ramalog.log(2.0, to=float, round="up")
