"""What the peers compute for each symbol of the library, and for a few expressions."""

import random
from dataclasses import dataclass, replace

Domain = tuple[float, float] | range
"""The reals between two ends, or some integers."""

POSITIVE, ANY, UNIT, LARGE = (0.25, 4.0), (-4.0, 4.0), (-0.95, 0.95), (1.05, 5.0)
ANGLE, PART = (0.1, 1.4), (0.05, 0.95)
DIGITS = (b"0123456789" * 26)[:256]


@dataclass(frozen=True)
class Case:
    text: str
    """As ramalog reads it, with `{x}` and `{y}` for the arguments."""
    domains: tuple[Domain, ...]
    arb: str
    """C that sets the `arb_t` r, or the `acb_t` z, from x and y at precision p. t is spare."""
    mpmath: str
    """Python in mpmath's names."""
    symbol: str = ""
    """The name in the table of symbols, unless this is an expression."""

    most_digits: int = 10**6
    """Beyond these, a full-length argument takes minutes."""

    @property
    def name(self) -> str:
        return self.text.format(x="x", y="y")

    @property
    def is_complex(self) -> bool:
        return "(z," in self.arb

    def draw(self, digits: int, binary: bool) -> list[str]:
        """Fresh arguments with this many digits, in decimal or as C's `%a` writes them."""
        return [_draw(domain, digits, binary) for domain in self.domains]


def _draw(domain: Domain, digits: int, binary: bool) -> str:
    if isinstance(domain, range):
        return str(random.choice(domain))
    start = random.uniform(*domain)
    if not binary:
        return f"{start:.6f}" + random.randbytes(digits - 7).translate(DIGITS).decode()
    bits = round(digits * 3.3219) - 2
    whole = int(abs(start) * 2**20) << (bits - 20) | random.getrandbits(bits - 20)
    return f"{'-' * (start < 0)}0x{whole:x}p-{bits}"


def call(name: str, *domains: Domain, arb: str = "", mpmath: str = "") -> Case:
    """A symbol, by default with the same name in Arb and mpmath."""
    names = ", ".join("xy"[: len(domains)])
    holes = ", ".join(f"{{{x}}}" for x in "xy"[: len(domains)])
    text = f"{name}({holes})" if domains else name
    arb = arb or (f"arb_{name}(r, {names}, p)" if domains else f"arb_const_{name}(r, p)")
    return Case(text, domains, arb, mpmath or (f"{name}({names})" if domains else f"+{name}"), name)


def of_inverse(name: str, domain: Domain, function: str) -> Case:
    return call(name, domain, arb=f"arb_inv(t, x, p); arb_{function}(r, t, p)")


def of_complex(name: str) -> Case:
    arb = f"acb_set_arb_arb(z, x, y); acb_{name}(z, z, p)"
    return Case(f"{name}({{x}} + {{y}}i)", (ANY, POSITIVE), arb, f"{name}(mpc(x, y))")


CASES = [
    *(call(name, POSITIVE) for name in ["log", "log1p", "sqrt"]),
    replace(call("gamma", POSITIVE), most_digits=10**4),
    *(call(name, ANY) for name in ["exp", "expm1", "sin", "cos", "atan", "floor", "ceil"]),
    *(call(name, ANY) for name in ["sinh", "cosh", "tanh", "asinh", "sech"]),
    *(call(name, ANGLE) for name in ["tan", "sec", "csc", "cot", "csch", "coth"]),
    *(call(name, UNIT) for name in ["asin", "acos", "atanh"]),
    call("acosh", LARGE),
    of_inverse("asec", LARGE, "acos"),
    of_inverse("acsc", LARGE, "asin"),
    of_inverse("acot", POSITIVE, "atan"),
    of_inverse("asech", PART, "acosh"),
    of_inverse("acsch", POSITIVE, "asinh"),
    of_inverse("acoth", LARGE, "atanh"),
    call(
        "log2",
        POSITIVE,
        arb="arb_log(r, x, p); arb_const_log2(t, p); arb_div(r, r, t, p)",
        mpmath="log(x, 2)",
    ),
    call("log10", POSITIVE, arb="arb_log(r, x, p); arb_const_log10(t, p); arb_div(r, r, t, p)"),
    call("log", POSITIVE, LARGE, arb="arb_log(r, x, p); arb_log(t, y, p); arb_div(r, r, t, p)"),
    call("cbrt", POSITIVE, arb="arb_root_ui(r, x, 3, p)"),
    call(
        "root",
        POSITIVE,
        range(4, 20),
        arb="arb_root_ui(r, x, WHOLE(y), p)",
        mpmath="root(x, int(y))",
    ),
    call("pow", POSITIVE, ANY, mpmath="x**y"),
    call("abs", ANY, arb="arb_abs(r, x)"),
    call("atan2", ANY, ANY),
    call("agm", POSITIVE, POSITIVE),
    call(
        "mod",
        POSITIVE,
        PART,
        arb="arb_div(t, x, y, p); arb_floor(t, t, p); arb_set(r, x); arb_submul(r, t, y, p)",
        mpmath="x % y",
    ),
    *(call(name, ANY, arb=f"arb_hypgeom_{name}(r, x, p)") for name in ["erf", "erfc"]),
    call("zeta", range(2, 40), arb="arb_zeta_ui(r, WHOLE(x), p)"),
    call("lambertw", POSITIVE, arb="arb_lambertw(r, x, 0, p)"),
    call(
        "lambertw",
        (-0.35, -0.05),
        range(-1, 0),
        arb="arb_lambertw(r, x, 1, p)",
        mpmath="lambertw(x, -1)",
    ),
    call("factorial", range(5, 100), arb="arb_fac_ui(r, WHOLE(x), p)"),
    call("binomial", range(30, 60), range(2, 30), arb="arb_bin_uiui(r, WHOLE(x), WHOLE(y), p)"),
    call("poch", POSITIVE, range(2, 12), arb="arb_rising_ui(r, x, WHOLE(y), p)", mpmath="rf(x, y)"),
    call(
        "harmonic",
        range(10, 1000),
        arb="arb_add_ui(t, x, 1, p); arb_digamma(r, t, p); arb_const_euler(t, p);"
        " arb_add(r, r, t, p)",
    ),
    call(
        "harmonic",
        range(10, 100),
        range(2, 6),
        arb="arb_zero(r); for (slong k = WHOLE(x); k > 0; k--) {"
        " arb_ui_pow_ui(t, k, WHOLE(y), p); arb_inv(t, t, p); arb_add(r, r, t, p); }",
        mpmath="fsum(mpf(k) ** -y for k in range(1, int(x) + 1))",
    ),
    *(call(name) for name in ["pi", "e", "catalan", "euler"]),
    call("zeta3", arb="arb_const_apery(r, p)", mpmath="+apery"),
    call("phi", arb="arb_sqrt_ui(r, 5, p); arb_add_ui(r, r, 1, p); arb_mul_2exp_si(r, r, -1)"),
    call(
        "lemniscate",
        arb="arb_one(r); arb_sqrt_ui(t, 2, p); arb_agm(t, r, t, p); arb_const_pi(r, p);"
        " arb_div(r, r, t, p)",
        mpmath="pi / agm(1, sqrt(2))",
    ),
    *(of_complex(name) for name in ["log", "exp", "sin", "sqrt", "atan"]),
    Case(
        "exp(pi*sqrt({x}))",
        (POSITIVE,),
        "arb_sqrt(r, x, p); arb_const_pi(t, p); arb_mul(r, r, t, p); arb_exp(r, r, p)",
        "exp(pi * sqrt(x))",
    ),
    Case(
        "log({x}) + sin({y})^2/3",
        (POSITIVE, ANY),
        "arb_sin(t, y, p); arb_sqr(t, t, p); arb_div_ui(t, t, 3, p); arb_log(r, x, p);"
        " arb_add(r, r, t, p)",
        "log(x) + sin(y)**2 / 3",
    ),
]
