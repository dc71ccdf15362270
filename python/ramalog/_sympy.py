"""SymPy's expressions as text."""

import sys
from typing import Any

# By the names of SymPy's classes.
CONSTANTS = {"Pi": "pi", "Exp1": "e", "GoldenRatio": "phi", "ImaginaryUnit": "i"}
CONSTANTS |= {"EulerGamma": "euler", "Catalan": "catalan"}
OPERATORS = {"Add": " + ", "Mul": " * ", "Pow": "^", "UnevaluatedExpr": ""}
FUNCTIONS = {"Abs": "abs", "ceiling": "ceil", "conjugate": "conj", "Mod": "mod"}
FUNCTIONS |= {"RisingFactorial": "poch", "LambertW": "lambertw"}
ALIKE = """exp log sin cos tan sec csc cot asin acos atan asec acsc acot atan2 sinh cosh tanh sech
    csch coth asinh acosh atanh asech acsch acoth gamma factorial binomial harmonic zeta erf erfc
    floor re im arg"""
FUNCTIONS |= {name: name for name in ALIKE.split()}


def is_sympy(x: object) -> bool:
    """Whether it is an expression of SymPy, and more than one of its numbers."""
    # Whoever passes one has imported it.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(x, sympy.Expr) and not (x.is_Rational or x.is_Float)


def sympy_text(x: Any) -> str:
    """The same value in the syntax of `calc`."""
    if x.free_symbols:
        names = ", ".join(sorted(map(str, x.free_symbols)))
        raise ValueError(f"the expression has free symbols: {names}; give them values with subs")
    return _text(x, {})


def _integer(n: int) -> str:
    # Python limits the length of decimal text.
    return str(n) if n.bit_length() < 1000 else hex(n)


def _text(x: Any, bound: dict[Any, str]) -> str:
    """An operand that needs no more brackets. `bound` has the names of the summation variables."""
    name = type(x).__name__
    if x.is_Rational:
        text = _integer(x.p) if x.q == 1 else f"{_integer(x.p)}/{_integer(x.q)}"
        return text if x.q == 1 and x.p >= 0 else f"({text})"
    if x.is_Float:
        negative, mantissa, exponent, _ = x._mpf_
        return f"({'-' * negative}{hex(int(mantissa))}p{exponent})"
    if x in bound:
        return bound[x]
    # A user's own function may have the name of one of SymPy's.
    if str(type(x).__module__).startswith("sympy."):
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in OPERATORS:
            return f"({OPERATORS[name].join(_text(it, bound) for it in x.args)})"
        if name in FUNCTIONS:
            return f"{FUNCTIONS[name]}({', '.join(_text(it, bound) for it in x.args)})"
        if name in ("Sum", "Product"):
            return _series(name == "Sum", x.function, x.limits, bound)
    raise ValueError(f"SymPy's {name} has no counterpart here")


def _series(is_sum: bool, term: Any, limits: Any, bound: dict[Any, str]) -> str:
    """A sum or a product, whose last limits are the outermost."""
    if not limits:
        return _text(term, bound)
    variable, first, last = limits[-1]
    # No hidden variable is needed again, so its name may be used anew.
    name = bound.get(variable, f"k{len(bound)}")
    inner = _series(is_sum, term, limits[:-1], bound | {variable: name})

    def over(first: Any, last: Any) -> str:
        end = "inf" if last.is_infinite and last.is_extended_positive else _text(last, bound)
        return f"{'sum' if is_sum else 'prod'}({name}={_text(first, bound)}, {end}, {inner})"

    if (last - first + 1).is_extended_nonnegative:
        return over(first, last)
    # To SymPy, limits in the wrong order take away the terms between them.
    return f"({over(first, last)} {'-' if is_sum else '/'} {over(last + 1, first - 1)})"
