"""Complex functions against mpmath: at random, on and beside cuts, and with unequal parts."""

import mpmath
import pytest

import ramalog
import reference

CIRCULAR = ["sin", "cos", "tan", "sec", "csc", "cot"]
NAMES = ["sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log10"]
NAMES += [form.format(name) for name in CIRCULAR for form in ["{}", "{}h", "a{}", "a{}h"]]
DIGITS = 25


def part(rng):
    """A real number, often at or near a point where some function has a zero, a pole or a cut."""
    near = rng.choice(["0", "0", "1", "-1", "2", "-3", "1/2", "pi/2", "-pi"])
    sign, digits = rng.choice("+-"), rng.randint(1, 999)
    forms = [f"{digits}/97", f"{digits}e-{rng.randint(10, 60)}", f"{digits}e{rng.randint(-2, 2)}"]
    return rng.choice([near, near, f"{near}{sign}{forms[1]}", *(sign + form for form in forms)])


def value(text):
    """The number that `part` wrote."""
    for sign in "+-":
        at = text.find(sign, 1)
        if at > 0 and text[at - 1] != "e":
            return value(text[:at]) + value(text[at:])
    above, _, below = text.partition("/")
    whole = {"pi": +mpmath.pi, "-pi": -mpmath.pi}.get(above) or mpmath.mpf(above)
    return whole / int(below or 1)


def assert_parts(text, truth):
    """Each part has its own significant digits. One that only rounding errors give is zero."""
    for name, right in [("re", truth.real), ("im", truth.imag)]:
        if abs(right) < mpmath.mpf(10) ** -400 * abs(truth) or abs(truth) < 1e-300:
            assert ramalog.calc(f"{name}({text})", digits=DIGITS) == 0, text
        else:
            found = ramalog.calc(f"{name}({text})", significant=DIGITS, round="nearest")
            assert abs(mpmath.mpf(str(found)) / right - 1) < 5.0001 * 10.0**-DIGITS, text


@pytest.mark.parametrize("name", NAMES)
def test_functions(name):
    rng = reference.generator(f"complex {name}")
    with mpmath.workdps(600):
        for _ in range(reference.cases(25)):
            x, y = part(rng), part(rng)
            text = f"{name}({x}+({y})*i)"
            try:
                truth = mpmath.mpc(getattr(mpmath, name)(mpmath.mpc(value(x), value(y))))
            except ZeroDivisionError:
                truth = mpmath.mpc("inf")
            is_pole = not mpmath.isfinite(truth) or (
                abs(truth) > 1e300 and abs(value(x) + value(y)) < 9
            )
            if is_pole and (name, x, y) not in [("acot", "0", "0"), ("acoth", "0", "0")]:
                with pytest.raises(ValueError, match="pole|zero|must not be|needs"):
                    ramalog.calc(f"re({text})", digits=5)
            elif not is_pole:
                assert_parts(text, truth)


def test_powers_and_quotients():
    rng = reference.generator("complex powers")
    with mpmath.workdps(600):
        for _ in range(reference.cases(60)):
            x, y = part(rng), part(rng)
            a, b = (
                rng.choice(["3", "-7", "1/2", "-3/4", "1/3", "pi/2"]),
                rng.choice(["0", "0", "2"]),
            )
            z, w = mpmath.mpc(value(x), value(y)), mpmath.mpc(value(a), value(b))
            if z != 0:
                assert_parts(f"({x}+({y})*i)^({a}+{b}i)", z**w)
                assert_parts(f"({a}+{b}i)/({x}+({y})*i)", w / z)
