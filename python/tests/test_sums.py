"""Random sums and products against direct summation in mpmath."""

from fractions import Fraction

import mpmath
import pytest

import ramalog
import reference

# Each falls fast enough to pay for any two of the factors below.
DECAYS = {
    "1/k!": lambda k: 1 / mpmath.factorial(k),
    "(-40)^k/k!": lambda k: (-40) ** k / mpmath.factorial(k),
    "1/(-300)^k": lambda k: mpmath.mpf(-300) ** -k,
    "(2/7)^(5*k-1)": lambda k: (mpmath.mpf(2) / 7) ** (5 * k - 1),
    "k!^2/(2*k)!/64^k": lambda k: 1 / mpmath.binomial(2 * k, k) / 64**k,
    "sqrt(3)^k/gamma(k+1/3)": lambda k: mpmath.sqrt(3) ** k * mpmath.rgamma(k + mpmath.mpf(1) / 3),
    "(-9*pi)^k/k!": lambda k: (-9 * mpmath.pi) ** k / mpmath.factorial(k),
    "exp(-2*pi*k)": lambda k: mpmath.exp(-2 * mpmath.pi * k),
    "1/gamma(3*k/2+1)": lambda k: mpmath.rgamma(mpmath.mpf(3 * k) / 2 + 1),
    "(2+3i)^k/k!": lambda k: mpmath.mpc(2, 3) ** k / mpmath.factorial(k),
    "(i/200)^k": lambda k: (mpmath.mpc(0, 1) / 200) ** k,
}


def harmonic(n, order):
    return mpmath.fsum(mpmath.mpf(j) ** -order for j in range(1, n + 1))


def factor(rng):
    """The text of a factor, and its value as a function of k."""
    a, b, c = rng.randint(1, 2), rng.randint(0, 9), rng.randint(1, 3)
    third = mpmath.mpf(1) / 3
    return rng.choice(
        [
            (f"({a}*k-{b})^{c}", lambda k: (a * k - b) ** c),
            (f"1/({2 * a}*k-{2 * b + 1})", lambda k: 1 / mpmath.mpf(2 * a * k - 2 * b - 1)),
            (f"(1/(k+{c})-{a}/(k^2+{c}))", lambda k: Fraction(1, k + c) - Fraction(a, k * k + c)),
            (f"(k+pi*{b})", lambda k: k + mpmath.pi * b),
            (f"binomial(k,{b})", lambda k: mpmath.binomial(k, b)),
            (f"binomial({3 * b},{a}*k)", lambda k: mpmath.binomial(3 * b, a * k)),
            (f"binomial(2*k,k-{b})", lambda k: mpmath.binomial(2 * k, k - b)),
            (f"binomial({b}+1/3,k)", lambda k: mpmath.binomial(b + third, k)),
            (f"binomial(-{c},k)", lambda k: (-1) ** k * mpmath.binomial(k + c - 1, k)),
            (f"poch(-{b},k)/k!", lambda k: (-1) ** k * mpmath.binomial(b, k)),
            (f"poch(k-{b},{c})", lambda k: mpmath.fprod(k - b + j for j in range(c))),
            (f"(k+{b})!/k!", lambda k: mpmath.rf(k + 1, b)),
            (f"harmonic({a}*k+{b})", lambda k: harmonic(a * k + b, 1)),
            (
                f"(harmonic(k,{c})-{b}*harmonic({a}*k)+k)",
                lambda k: harmonic(k, c) - b * harmonic(a * k, 1) + k,
            ),
        ]
    )


def assert_close(text, truth, places):
    for part, value in [("re", mpmath.re(truth)), ("im", mpmath.im(truth))]:
        found = ramalog.calc(f"{part}({text})", digits=places, round="nearest")
        assert abs(mpmath.mpf(f"{found:f}") - value) < 0.50001 * mpmath.mpf(10) ** -places, text


def direct(factors, first, last):
    """The sum up to `last`, or until forty terms in a row are negligible."""
    total, small, k = 0, 0, first
    while small < 40 and (last is None or k <= last):
        term = mpmath.fprod(function(k) for _, function in factors)
        total, small, k = total + term, small + 1 if abs(term) < 1e-110 else 0, k + 1
    return total


@pytest.mark.parametrize("places", [12, 90])
def test_random_series(places):
    rng = reference.generator(f"series {places}")
    # Terms of up to 10^280 may cancel.
    with mpmath.workdps(places + 320):
        for _ in range(reference.cases(40)):
            factors = [rng.choice(list(DECAYS.items()))]
            factors += [factor(rng) for _ in range(rng.randint(0, 2))]
            first, last = rng.randint(0, 4), rng.choice([None, None, 8, 17, 60, 5000])
            term = "*".join(f"({text})" for text, _ in factors)
            text = f"sum(k={first}, {last or 'inf'}, {term})"
            assert_close(text, direct(factors, first, last), places)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("sum(k=1,400000,1/k)", lambda: mpmath.harmonic(400000)),
        ("sum(k=1,300,harmonic(k)^2)", lambda: sum(harmonic(k, 1) ** 2 for k in range(1, 301))),
        (
            "sum(k=0,400,binomial(400,k)*(-pi/3)^k)*1e500",
            lambda: (1 - mpmath.pi / 3) ** 400 * 10**500,
        ),
        ("sum(k=-50,50,1/(k^2+1))", lambda: sum(1 / mpmath.mpf(k * k + 1) for k in range(-50, 51))),
        ("sum(k=1,9000,sin(k))", lambda: mpmath.sin(4500) * mpmath.sin(4500.5) / mpmath.sin(0.5)),
        ("sum(k=1,8000,log(k+i))", lambda: mpmath.loggamma(8001 + 1j) - mpmath.loggamma(1 + 1j)),
        ("prod(k=2,300000,1-1/k^2)", lambda: mpmath.mpf(300001) / 600000),
        ("prod(k=1,5000,1+i/k)", lambda: mpmath.rf(1 + 1j, 5000) / mpmath.factorial(5000)),
        (
            "prod(k=1,30,cos(1/2^k))",
            lambda: mpmath.sin(1) / 2**30 / mpmath.sin(mpmath.ldexp(1, -30)),
        ),
        ("sum(j=1,200,sum(k=1,j,1/k)/j)", lambda: (harmonic(200, 1) ** 2 + harmonic(200, 2)) / 2),
        ("sum(j=1,9,suminf(k=0,j^k/k!))", lambda: sum(mpmath.exp(j) for j in range(1, 10))),
    ],
)
def test_long_and_nested_ranges(text, truth):
    with mpmath.workdps(150):
        assert_close(text, truth(), 70)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("suminf(k=1,harmonic(k)/(k*2^k))", lambda: mpmath.pi**2 / 12),
        (
            "suminf(k=1,harmonic(k)^2/(-3)^k)",
            lambda: 0.75 * (mpmath.polylog(2, -1 / mpmath.mpf(3)) + mpmath.log(0.75) ** 2),
        ),
        ("suminf(k=0,(pi+i)^k/k!)", lambda: mpmath.exp(mpmath.pi + 1j)),
        ("suminf(k=1,harmonic(k)/e^k)", lambda: -mpmath.log(1 - 1 / mpmath.e) / (1 - 1 / mpmath.e)),
    ],
)
def test_thousands_of_digits(text, truth):
    with mpmath.workdps(3020):
        assert_close(text, truth(), 3000)
