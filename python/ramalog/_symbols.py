"""A Python function for each function and constant that the library lists."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Any

from . import _machine, _native
from ._complex import PROJECTIONS
from ._compute import compute, configured, encoder
from ._messages import Request
from ._numbers import Complex, encode, is_negative_zero

KEYWORDS = {
    name: parameter.replace(annotation=Parameter.empty)
    for function in (compute, configured)
    for name, parameter in signature(function).parameters.items()
    if parameter.kind == Parameter.KEYWORD_ONLY
}


def _value(name: str, arities: list[int], arguments: tuple[Any, ...], options: Any) -> Any:
    """The value by a request."""
    if 1 in arities and not arguments and "x" in options:
        arguments = (options.pop("x"),)
    if unknown := options.keys() - KEYWORDS.keys():
        raise TypeError(f"{name}() got an unexpected keyword argument '{min(unknown)}'")
    if len(arguments) not in arities:
        counts = " or ".join(map(str, arities)) + (" argument" if arities == [1] else " arguments")
        raise TypeError(f"{name}() takes {counts}, not {len(arguments)}")
    to = options.get("to")
    request = Request(name, list(map(encoder(to), arguments)), len(arguments) != 1)
    # -0 lies below the cut along the negative axis: atan2(-0, x) = -atan2(0, x).
    request.is_negated = name == "atan2" and is_negative_zero(request.arguments[0])
    values = compute(request, **options)
    if _machine.type_code(to):
        return to(values[0])
    return values[0] if values else None


def _function(name: str, forms: list[tuple[list[str], str]]) -> Callable[..., Any]:
    """The function that has these parameters and summaries, the shortest first."""
    short, arities = _native.ShortCall(name, encode, Complex).value, [len(it[0]) for it in forms]

    def function(*arguments: Any, **options: Any) -> Any:
        value = short(arguments, options)
        return _value(name, arities, arguments, options) if value is None else value

    places = [
        Parameter(it, Parameter.POSITIONAL_ONLY, default=Parameter.empty if i < arities[0] else ...)
        for i, it in enumerate(forms[-1][0])
    ]
    if arities == [1]:
        places = [Parameter("x", Parameter.POSITIONAL_OR_KEYWORD)]
    vars(function)["__signature__"] = Signature([*places, *KEYWORDS.values()])
    # Under these names help() shows it, and pickle finds it.
    function.__name__ = function.__qualname__ = name
    function.__module__ = "ramalog"
    function.__doc__ = " ".join(summary for _, summary in forms) + " Keywords: help(ramalog)."
    return function


def _all() -> dict[str, Callable[..., Any]]:
    calc = "The value of an expression, such as 'exp(pi*sqrt(163))', or of one of SymPy."
    symbols = sorted(_native.symbols(), key=lambda it: len(it[2]))
    others = {"calc": calc, **PROJECTIONS}
    functions = {name: _function(name, [(["x"], summary)]) for name, summary in others.items()}
    for name, aliases, _, _ in symbols:
        if name not in functions:
            functions[name] = _function(name, [it[2:] for it in symbols if it[0] == name])
        functions.update(dict.fromkeys(filter(str.isascii, aliases), functions[name]))
    return functions


# By their names and their aliases.
FUNCTIONS = _all()
