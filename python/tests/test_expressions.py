"""Expressions and the functions by name, against mpmath."""

import inspect
import pickle
import pydoc
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest

import ramalog
import reference
from reference import ROUNDINGS

ARITIES = {name: len(parameters) for name, _, parameters, _ in ramalog._native.symbols()}
ARITIES.update(log=1, harmonic=1, lambertw=1)

# Where mpmath has another name, or another branch for negative numbers.
OWN = {
    "abs": abs,
    "log2": lambda x: mpmath.log(x, 2),
    "root": lambda x, n: -mpmath.root(-x, int(n)) if x < 0 and n % 2 else mpmath.root(x, int(n)),
    "cbrt": lambda x: OWN["root"](x, 3),
    "zeta3": lambda: mpmath.zeta(3),
    "lemniscate": lambda: mpmath.pi / mpmath.agm(1, mpmath.sqrt(2)),
}
KNOWN = sorted(name for name in ARITIES if name in OWN or hasattr(mpmath, name))
# These need to know whether an argument is an integer, which mpmath cannot.
OF_INTEGERS = ("floor", "ceil", "binomial", "harmonic", "zeta")
OPERATORS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: a**b,
}


class Unsure(Exception):
    """The reference would be slow, or stands on the edge of a domain."""


def apply(name, *values):
    """The real value of a function or operator; ArithmeticError outside its domain."""
    grows = name in ("^", "exp", "expm1", "sinh", "cosh", "tanh", "gamma", "erf", "erfc")
    grows = grows or name in ("sech", "csch", "coth")
    if any(abs(x) > (300 if grows else 1e300) or 0 < abs(x) < 1e-300 for x in values):
        raise Unsure
    if (name in ("^", "atan2", "agm", "log") and 0 in values) or (
        name == "agm" and min(values) < 0
    ):
        raise Unsure
    function = OPERATORS.get(name) or OWN.get(name) or getattr(mpmath, name)
    try:
        value = +function(*values) if values or name in OWN else +function
    except ValueError:
        raise ArithmeticError from None
    if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
        raise ArithmeticError
    return value


def number(text):
    return text, lambda: mpmath.mpf(Fraction(text).numerator) / Fraction(text).denominator


def call(name, *arguments):
    """An expression is its text, and a function that computes it at mpmath's precision."""
    texts = [text for text, _ in arguments]
    if name in OPERATORS:
        text = name.join(f"({text})" for text in texts)
    else:
        text = f"{name}({', '.join(texts)})" if texts else name
    return text, lambda: apply(name, *(value() for _, value in arguments))


def ratio(generator):
    above, below = generator.randint(-12, 30), generator.choice([1, 1, 2, 3, 4, 7, 10, 1009])
    return number(f"{above}/{below}")


def leaf(generator):
    hair = number(f"{generator.choice('+-')}{generator.randint(1, 9)}e-{generator.randint(5, 60)}")
    quarters = call("*", call("pi"), number(f"{generator.randint(-4, 4)}/2"))
    n, angle = generator.randint(0, 9), generator.choice([1, 18, 30, 45, 60, 90, 100])
    mantissa, twos = generator.getrandbits(generator.choice([8, 300])), generator.randint(-9, 0)
    return generator.choice(
        [
            *[ratio(generator) for _ in range(5)],
            number(f"{generator.random():.{generator.randint(1, 30)}f}"),
            call(generator.choice([name for name in KNOWN if ARITIES[name] == 0])),
            # Beside the zeros and poles of the functions.
            hair,
            call("+", number(generator.choice(["1", "-1"])), hair),
            call("+", quarters, hair),
            (f"{n}!", lambda: mpmath.factorial(n)),
            (f"{angle} deg", lambda: mpmath.pi * angle / 180),
            (
                f"{mantissa:#x}p{twos - mantissa.bit_length()}",
                lambda: mpmath.ldexp(mantissa, twos - mantissa.bit_length()),
            ),
        ]
    )


def expression(generator, depth):
    if depth == 0:
        return leaf(generator)

    def part():
        return expression(generator, generator.randrange(depth))

    names = [name for name in KNOWN if ARITIES[name] > 0 and name not in OF_INTEGERS]
    name = generator.choice([*OPERATORS] * 4 + names)
    if name == "gamma":
        return call(name, ratio(generator))
    if name == "factorial":
        return call(name, number(str(generator.randint(0, 40))))
    if name == "root":
        return call(name, part(), number(str(generator.randint(2, 9))))
    if name == "^" and generator.random() < 0.6:
        return call(name, part(), ratio(generator))
    count = generator.randint(1, 2) if name == "log" else ARITIES.get(name, 2)
    return call(name, *(part() for _ in range(count)))


def settled(value):
    """The value to 250 digits as a Fraction, or None outside the domain."""
    results = []
    for digits in (700, 900):
        with mpmath.workdps(digits):
            try:
                result = value()
                apply("abs", result)
                results.append(reference.fraction(result))
            except ArithmeticError:
                results.append(None)
    low, high = results
    if low != high and (None in results or abs(low - high) > abs(high) / 10**250):
        raise Unsure
    return high


def rounded(x, mode, keyword, count):
    scale = Fraction(2 if keyword == "bits" else 10) ** count
    if keyword == "significant" and x:
        top = len(str(abs(x.numerator))) - len(str(x.denominator))
        scale /= Fraction(10) ** (top + (abs(x) >= Fraction(10) ** top))
    units = ROUNDINGS[mode](x * scale)
    return units if keyword == "bits" else units / scale


def check(text, value, mode, keyword, count):
    """Compares one call with the reference, and says whether that decided all its digits."""
    options = {keyword: count, "round": mode}
    try:
        exact = settled(value)
    except Unsure:
        return False
    try:
        result = Fraction(ramalog.calc(text, **options))
    except ValueError as error:
        result = str(error)
    if exact is None:
        assert isinstance(result, str), (text, options)
        return False
    hair = abs(exact) / 10**240
    allowed = {rounded(x, mode, keyword, count) for x in (exact - hair, exact, exact + hair)}
    is_clear = len(allowed) == 1 and exact != 0
    is_right = not is_clear if isinstance(result, str) else min(allowed) <= result <= max(allowed)
    assert is_right, (text, options, result)
    return is_clear


@pytest.mark.parametrize("mode", ROUNDINGS)
def test_random_expressions(mode):
    generator, compared = reference.generator(mode), 0
    for _ in range(reference.cases(120)):
        text, value = expression(generator, generator.randint(1, 4))
        keyword = generator.choice(["digits", "significant", "significant", "bits"])
        compared += check(text, value, mode, keyword, generator.choice([1, 2, 17, 50, 120]))
    assert compared > reference.cases(30)


@pytest.mark.parametrize("name", KNOWN)
def test_every_function_by_its_name(name):
    x = "7/5" if name in ("acosh", "acoth", "acsc", "asec") else "5/7"
    x = {"factorial": "30", "zeta": "5"}.get(name, x)
    arguments = [[], [x], ["22/7", "3"]][ARITIES[name]]
    exact, function = settled(call(name, *map(number, arguments))[1]), getattr(ramalog, name)
    for mode in ROUNDINGS:
        for keyword in ("digits", "significant", "bits"):
            result = function(*map(Fraction, arguments), round=mode, **{keyword: 40})
            assert Fraction(result) == rounded(exact, mode, keyword, 40)
    if len(arguments) == 1:
        assert ramalog.many(name, arguments * 2) == [function(*arguments)] * 2
    assert pickle.loads(pickle.dumps(function)) is function
    inspect.signature(function).bind(*arguments, digits=5)
    assert "help(ramalog)" in pydoc.render_doc(function)


@pytest.mark.parametrize(
    ("name", "point"),
    [(name, "0") for name in ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh")]
    + [(name, "0") for name in ("expm1", "log1p", "log", "sqrt", "cbrt")]
    + [(name, "1") for name in ("log", "log2", "log10", "acos", "asin", "acosh", "atanh")]
    + [("log1p", "-1"), ("sin", "pi"), ("tan", "pi"), ("cos", "pi/2"), ("tan", "pi/2")],
)
def test_beside_zeros_and_poles(name, point):
    half = call("/", call("pi"), number("2"))
    center, compared = {"pi": call("pi"), "pi/2": half}.get(point) or number(point), 0
    for hair in ("1.2345e-9", "-1.2345e-9", "7e-70", "-7e-70"):
        for mode in ROUNDINGS:
            compared += check(*call(name, call("+", center, number(hair))), mode, "significant", 30)
    assert compared >= 10


def test_arguments_may_be_expressions():
    assert ramalog.log("2^127-1") == ramalog.log(2**127 - 1)
    assert ramalog.log("pi^3", base="pi", round="nearest") == 3
    assert ramalog.many("calc", ["sqrt(2)^2", Fraction(1, 4), "0x1.8p1"]) == [2, 0.25, 3]
    assert ramalog.root(3**7000, 7000) == 3
    assert ramalog.atan2("sqrt(3)", 1) == ramalog.calc("pi/3")
    assert ramalog.ln is ramalog.log


def test_errors_name_their_cause():
    for text, cause in [
        ("2pi", r"2\*pi"),
        ("sqrt(-1)", "sqrt"),
        ("1/(2-2)", "zero|0"),
        ("f(1)", "f"),
    ]:
        with pytest.raises(ValueError, match=cause):
            ramalog.calc(text)
    with pytest.raises(TypeError, match="2 arguments"):
        ramalog.atan2(1)


def test_a_star_import_leaves_builtins_alone():
    names = {}
    exec("from ramalog import *", names)
    assert names["sqrt"](4) == Decimal(2) and "abs" not in names
    assert "sqrt" in pydoc.render_doc(ramalog, renderer=pydoc.plaintext)
